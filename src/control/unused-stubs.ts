// Which of a stub's rules `verifyStubs()` names.
import { hasMark, show } from '../common/index.ts'
import { type Rule, type Scope, twinsOf } from '../core/index.ts'
import { OVERRIDE_SOURCE } from './override-source.ts'
import type { UnusedStub } from './types.ts'

/**
 * Leaves out the dashboard's overrides, and the routes that `llm()` or `oidc()` add by themselves, which a client need
 * not call.
 */
function isExpectedToAnswer({ source, scenario, written }: Rule, { scenarios }: Scope): boolean {
  const isBuiltIn = written?.llm ? written.llm.id === undefined : hasMark(written?.body, 'service')
  return source !== OVERRIDE_SOURCE && !isBuiltIn && (!scenario || scenarios.includes(scenario))
}

/**
 * The rules of one group count as used if any of them answered: all routes of a resource, or of a model's case. Each
 * MSW handler is its own group.
 */
const groupOf = ({ madeFor, ownPath, written, route }: Rule): unknown => madeFor ?? ownPath ?? written?.llm?.id ?? route

/**
 * A case with conditions or `times` must have answered. A case without is its route's fallback, and may stay unused if
 * the route has such cases.
 */
export function findUnused(id: string, scope: Scope, hitsOf: (rule: Rule) => number): UnusedStub[] {
  const rules = scope.table.get(id)!.filter((rule) => isExpectedToAnswer(rule, scope))
  const isSpecific = (rule: Rule): boolean => rule.times !== undefined || conditionsOf(rule) !== undefined
  const settled = new Set(
    rules.filter((rule) => hitsOf(rule) > 0 || (rule.times !== 0 && isSpecific(rule))).map(groupOf),
  )
  return rules.flatMap((rule) => {
    const { route, times } = rule
    const twins = twinsOf(rule, rules)
    const hits = twins.reduce((sum, twin) => sum + hitsOf(twin), 0)
    if (isSpecific(rule))
      return twins[0] === rule && hits < (times ?? 1) ? [{ id, route, when: conditionsOf(rule), hits, times }] : []
    if (settled.has(groupOf(rule))) return []
    settled.add(groupOf(rule))
    return [{ id, route, hits }]
  })
}

function conditionsOf({ written, flow }: Rule): string | undefined {
  if (written?.when) return typeof written.when === 'function' ? 'a "when" function' : show(written.when, 200)
  return flow?.from === undefined ? undefined : `the flow "${flow.name}" in "${flow.from}"`
}
