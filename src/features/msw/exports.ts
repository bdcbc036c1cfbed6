// Finds the handlers of a module that does not export them as `handlers` or as its default.
import { type Fields, isObject, toList } from '../../common/index.ts'
import { holdsMswHandlers } from '../../core/index.ts'

/** What `setupWorker` and `setupServer` give. */
const isSetup = (value: unknown): value is { listHandlers(): unknown[] } =>
  isObject(value) && typeof value.listHandlers === 'function'

/** The handlers in all its exports, in the order of those. Empty if a route map is its default. */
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
