// Tells MSW's handlers from route maps. features/msw makes their rules.
import { type Fields, isObject, toList } from '../../common/index.ts'
import type { MswHandler } from '../api/index.ts'

/** MSW's handlers have these two methods. A route map cannot, because each of its keys holds a slash. */
export const isMswHandler = (value: unknown): value is MswHandler =>
  isObject(value) && typeof value.parse === 'function' && typeof value.predicate === 'function'

/** Whether it is a handler, or a list that holds one. */
export const holdsMswHandlers = (value: unknown): boolean => toList(value).flat().some(isMswHandler)

/** The items of the `mocks` option, with each run of handlers as one list. */
export function groupMswHandlers<Item>(items: readonly (Item | MswHandler)[]): (Item | MswHandler[])[] {
  const groups: (Item | MswHandler[])[] = []
  let run: MswHandler[] | undefined
  for (const item of items) {
    if (!isMswHandler(item)) groups.push(item)
    else if (run && groups.at(-1) === run) run.push(item)
    else groups.push((run = [item]))
  }
  return groups
}

/** What `setupWorker` and `setupServer` give. */
const isSetup = (value: unknown): value is { listHandlers(): unknown[] } =>
  isObject(value) && typeof value.listHandlers === 'function'

/** The handlers in all of a module's exports, in the order of those. Empty if a route map is its default. */
export function exportedHandlers(namespace: Fields): unknown[] {
  const main = namespace.default
  // A CommonJS module's exports are also its default. A route's key holds a slash.
  const mayHold = (name: string): boolean =>
    main === undefined || (!name.includes('/') && isObject(main) && main[name] === namespace[name])
  const values = isSetup(main) ? [main] : Object.keys(namespace).flatMap((it) => (mayHold(it) ? [namespace[it]] : []))
  const lists = values.map((value) => (isSetup(value) ? value.listHandlers() : toList(value))).filter(holdsMswHandlers)
  return [...new Set(lists.filter((list) => !lists.some((other) => gathers(other, list))).flat())]
}

/** A list that holds another and more says in which order the handlers go. */
function gathers(whole: readonly unknown[], part: readonly unknown[]): boolean {
  return whole.length > part.length && part.every((handler) => whole.includes(handler))
}
