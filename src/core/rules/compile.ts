// Route maps and rules as data, to rules.
import { is, isMockyardError, isObject, markOf, messageOf, MockyardError, show, toList } from '../../common/index.ts'
import type { Case, Reply, RuleData } from '../api/index.ts'
import { looksLikeOperator, parseRouteKey, readOperator, type RouteKey } from '../match/index.ts'
import { compileCase } from './action.ts'
import { assertCase, CASE_SHAPE } from './case.ts'
import { holdsMswHandlers } from './msw-handlers.ts'
import type { CompileContext, Rule } from './rule.ts'

/** A value that makes its own rules, as `resource()` does. It carries the mark `rules`. */
export interface RuleMaker {
  toRules(key: RouteKey, context: CompileContext): Rule[]
  /** The fields of a rule that say the same as data, if there are such. */
  asData?(): Omit<RuleData, 'route'> | undefined
}

export function compileRouteMap(map: unknown, context: CompileContext): Rule[] {
  if (holdsMswHandlers(map)) return context.compileHandlers(toList(map), context)
  if (!isObject(map) || markOf(map)) {
    const message = `Expected a route map such as { 'GET /users': [] }, but got ${show(map)}.`
    throw new MockyardError('BAD_ROUTE', message, { source: context.source })
  }
  return Object.entries(map).flatMap(([key, value]) => compileRoute(key, value, at(key, context)))
}

/** The rules for one key and its value: data, a handler, or what one of the helpers gave. */
export function compileRoute(key: string, value: unknown, context: CompileContext): Rule[] {
  return naming(key, context, () => {
    const parsed = parseRouteKey(key, context.base)
    if (markOf(value) === 'rules')
      return (value as RuleMaker).toRules(parsed, context).map((rule) => ({ ...rule, madeFor: parsed }))
    if (looksLikeCase(value))
      context.warn?.(
        `${key} answers 200, with this object as its body. For status ${value.status}, wrap it: reply({ … }).`,
        context.source,
      )
    if (markOf(value) !== 'reply') return [toRule(parsed, { body: value } as Case, context)]
    const { cases } = value as Reply
    if (cases.length === 0) throw new MockyardError('BAD_CASE', 'reply() needs at least one case.')
    return cases.map((written) => {
      assertCase(written)
      return toRule(parsed, written, context)
    })
  })
}

/** Such as `{ status: 500, body: {…} }`, where `reply()` was forgotten. */
function looksLikeCase(value: unknown): value is Case {
  if (!isObject(value) || markOf(value) || typeof value.status !== 'number' || is.findFault(value, CASE_SHAPE))
    return false
  return value.status !== 200 || Object.keys(value).length > 1
}

/**
 * Rules as data: `[{ route, ...case }]`. A body of `{ $base64 }` is bytes, and `{ $literal }` is unwrapped.
 * With `readResource`, a rule may also be `{ route, resource }`.
 */
export function compileRuleList(
  list: unknown,
  context: CompileContext,
  readResource?: (data: unknown) => object,
): Rule[] {
  if (!Array.isArray(list)) {
    const message = `Expected a list of rules such as [{ "route": "GET /users", "body": [] }], but got ${show(list)}.`
    throw new MockyardError('BAD_CASE', message, { source: context.source })
  }
  return list.flatMap((data: RuleData, index) => {
    const here = at(index, context)
    if (!readResource || data?.resource === undefined) return compileRuleData(data, here, index)
    const maker = naming(`Rule ${index + 1}`, here, () => {
      const fault = is.findFault({ ...data, route: data.route ?? '' }, RESOURCE_SHAPE)
      if (fault) throw new MockyardError('BAD_CASE', fault)
      return readResource(data.resource)
    })
    return compileRoute(data.route, maker, here)
  })
}

const RULE_SHAPE = { route: is.TEXT, ...CASE_SHAPE }
const RESOURCE_SHAPE = { route: is.TEXT, resource: is.ANYTHING }

function compileRuleData(data: RuleData, context: CompileContext, index: number): Rule {
  return naming(typeof data?.route === 'string' ? data.route : `Rule ${index + 1}`, context, () => {
    const fault = is.findFault(data, RULE_SHAPE) ?? (data.route ? undefined : 'Add a "route", such as "GET /users".')
    if (fault) throw new MockyardError('BAD_CASE', fault)
    const { route, ...written } = data
    if ('body' in written) written.body = unwrapped(written.body)
    assertCase(written)
    if (written.webhooks)
      written.webhooks = written.webhooks.map((webhook) => ({ ...webhook, body: unwrapped(webhook.body) }))
    return toRule(parseRouteKey(route, context.base), written, context)
  })
}

const unwrapped = <Body>(body: Body): Body =>
  looksLikeOperator(body) && !('$regex' in body) ? (readOperator(body) as Body) : body

const PROTOCOLS: Record<string, Rule['protocol']> = { socket: 'socket', proxy: 'both' }

function toRule(key: RouteKey, written: Case, context: CompileContext): Rule {
  const { route, method, patterns } = key
  return {
    route,
    method,
    patterns,
    protocol: PROTOCOLS[markOf(written.body) ?? ''],
    ...compileCase(written, context, key),
  }
}

/** The context of one key or rule, whose source has its line. */
export function at(place: string | number, context: CompileContext): CompileContext {
  const line = context.lineOf?.(place)
  return line ? { ...context, source: `${context.source}:${line}`, lineOf: undefined } : context
}

/** Makes any error name the route and its source. */
export function naming<T>(route: string, { source }: { source: string }, compile: () => T): T {
  try {
    return compile()
  } catch (cause) {
    const code = isMockyardError(cause) ? cause.code : 'BAD_CASE'
    const message = code === 'BAD_ROUTE' ? messageOf(cause) : `${route}: ${messageOf(cause)}`
    throw new MockyardError(code, message, { source: (isMockyardError(cause) && cause.source) || source, cause })
  }
}
