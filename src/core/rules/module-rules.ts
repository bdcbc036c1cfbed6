// A mock module's exports, to rules, whether it was loaded from a folder or came in a bundle.
import { isObject, markOf, MockyardError } from '../../common/index.ts'
import { type Case, reply, type Reply } from '../api/index.ts'
import { at, compileRoute, compileRouteMap } from './compile.ts'
import { holdsMswHandlers } from './msw-handlers.ts'
import type { CompileContext, Rule } from './rule.ts'

/** What the name of the module's file says. A `route map` holds its own keys. */
export interface NamedRoute extends Pick<Case, 'status' | 'scenario' | 'template'> {
  kind: string
  key: string
}

/** As MSW's users write it. A route map as the default export goes first, but a CommonJS module's exports are its default. */
export function exportsHandlers({ default: main, handlers }: Record<string, unknown>): boolean {
  if (!Array.isArray(handlers) || (handlers.length > 0 && !holdsMswHandlers(handlers))) return false
  return main === undefined || (isObject(main) && main.handlers === handlers)
}

export function moduleRules(name: NamedRoute, namespace: Record<string, unknown>, context: CompileContext): Rule[] {
  if (name.kind === 'route map' && exportsHandlers(namespace))
    return context.compileHandlers(namespace.handlers as unknown[], context)
  if (!('default' in namespace)) {
    const fix = 'Add one, or start its name with _ if it is a helper.'
    throw new MockyardError('BAD_FILE', `It has no default export. ${fix}`, { source: context.source })
  }
  const value = namespace.default
  if (name.kind === 'route map') return compileRouteMap(value, context)
  const own = at(name.key, context)
  if (markOf(value) === 'rules') {
    return compileRoute(name.key, value, own).map((rule) => ({ ...rule, scenario: name.scenario }))
  }
  const cases = markOf(value) === 'reply' ? (value as Reply).cases : [{ body: value } as Case]
  const { status, scenario, template } = name
  return compileRoute(name.key, reply(...cases.map((one) => ({ status, scenario, template, ...one }))), own)
}
