// A case, or what a handler returned, as the parts of a rule.
import { isPromise, isResponse, markOf, MockyardError } from '../../common/index.ts'
import { type ByteStream, collect } from '../../http/index.ts'
import {
  type Answer,
  type Case,
  type Effects,
  type EventMock,
  type Failure,
  fromResponse,
  type Handler,
  isStream,
  NETWORK_ERROR,
  normalizeHeaders,
  type Outcome,
  pass,
  type ProxyMock,
  type Reply,
  type SocketMock,
  toAnswer,
} from '../api/index.ts'
import { allOf, codeLeaf, type Matcher, type RouteKey } from '../match/index.ts'
import { assertCase, assertSocketHandlers, toForward } from './case.ts'
import { compileHeaderTemplates } from './header-templates.ts'
import { holdsAddresses } from './own-origin.ts'
import { type Action, type AnswerHead, type CompileContext, conditionRank, type Rule } from './rule.ts'
import { compileWebhook } from './webhook.ts'

/** The parts of a rule that come from its case. */
export function compileCase(written: Case, context: CompileContext, key?: RouteKey): Omit<Rule, 'route'> {
  const { scenario, times, flow, priority, template = false, headers, webhooks } = written
  const [fixedHeaders, fillHeaders] = template ? compileHeaderTemplates(headers, context) : [headers]
  const action = actionOfCase(written, headOf(written, fixedHeaders, context), context)
  return {
    source: context.source,
    layer: context.layer,
    matcher: matcherOf(written, context, key),
    scenario,
    times,
    flow,
    priority,
    action,
    holdsAddresses: holdsAddresses(action, context.layer),
    fillHeaders,
    webhooks: webhooks?.map((webhook) => compileWebhook(webhook, template, context)),
    written,
  }
}

function matcherOf({ when }: Case, { compileConditions, source }: CompileContext, key?: RouteKey): Matcher | undefined {
  if (typeof when !== 'function') return compileConditions(when, key, source)
  const inKey = compileConditions(undefined, key, source)
  return allOf([...(inKey ? [inKey] : []), codeLeaf(when)])
}

function headOf(
  { status, fault, file, delay, throttle }: Case,
  headers: Case['headers'],
  { directory, isComputed }: CompileContext,
): AnswerHead {
  const head = { status, headers: headers && normalizeHeaders(headers) }
  if (delay === undefined && !throttle && !fault && !file) return head
  const effects = {
    delay,
    throttle,
    truncate: fault === 'truncate',
    file: file ? { path: file, directory, isComputed } : undefined,
  }
  return { ...head, effects }
}

function actionOfCase(written: Case, head: AnswerHead, origin: CompileContext): Action {
  const { body, fault, events, file, llm, template } = written
  const { status = 200, headers = {}, effects } = head
  const byHandler = (handler: Handler): Action => ({ kind: 'handler', handler, head, origin })
  if (fault && fault !== 'truncate') return { kind: 'fault', fault, effects }
  if (file) return { kind: 'answer', status, headers, body: undefined, effects }
  if (events) return { kind: 'events', produce: () => events, head }
  if (llm) return { kind: 'model', llm, fill: template ? origin.compileTemplate(llm, origin.source) : undefined, head }
  if (typeof body === 'function') return byHandler(body as Handler)
  if (template) return byHandler(origin.compileTemplate(body, origin.source, headers['content-type']?.toString()))
  if (isPromise(body)) return byHandler(() => body)
  if (['reply', 'http-error', 'rules'].includes(markOf(body)!)) return byHandler(() => body)
  const action = actionOfValue(body, head, origin)
  return action.kind === 'answer' && isStream(action.body) ? keepingBytes(action) : action
}

/** A Response or a stream can be read only once, so its bytes are kept for later requests. */
function keepingBytes(answer: Answer): Action {
  let kept: Promise<Answer> | undefined
  const read = async (): Promise<Answer> => ({ ...answer, body: await collect(answer.body as ByteStream) })
  return { kind: 'custom', respond: () => (kept ??= read()) }
}

const PASS_ON: Action = { kind: 'custom', respond: () => pass }

/** `value` is data, a Response, or what one of the helpers gave. */
export function actionOfValue(value: unknown, head: AnswerHead, origin: CompileContext): Action {
  switch (markOf(value)) {
    case 'pass':
      return PASS_ON
    case 'reply':
      return { kind: 'cases', rules: compileReturnedCases(value as Reply, head, origin), effects: head.effects }
    case 'proxy':
      return withEffects(toForward(value as ProxyMock, origin.base), head.effects)
    case 'socket':
      assertSocketHandlers(value as SocketMock)
      return { kind: 'socket', handlers: (value as SocketMock).handlers, effects: head.effects }
    case 'events':
      if (typeof (value as EventMock).produce === 'function')
        return { kind: 'events', produce: (value as EventMock).produce, head }
      throw new MockyardError('BAD_CASE', 'sse() takes a generator function. For fixed events use reply({ events }).')
    case 'http-error':
      throw value
    case 'rules':
      throw new MockyardError('BAD_CASE', 'resource() is the whole value of a route. It cannot be a body or a result.')
    default:
      return withEffects(dataAnswer(value, head), head.effects)
  }
}

function dataAnswer(value: unknown, { status, headers }: AnswerHead): Answer | Failure {
  if (!isResponse(value)) return toAnswer(value, status, headers)
  if (value.type === 'error') return NETWORK_ERROR
  const answer = fromResponse(value)
  return { ...answer, headers: { ...headers, ...answer.headers } }
}

function compileReturnedCases({ cases }: Reply, head: AnswerHead, origin: CompileContext): Rule[] {
  const context = { ...origin, isComputed: true }
  const rules = cases.map((written): Rule => {
    assertCase(written)
    const headers = head.headers ? { ...head.headers, ...written.headers } : written.headers
    return { route: '', ...compileCase({ ...written, status: written.status ?? head.status, headers }, context) }
  })
  return rules.sort(
    (a, b) =>
      (b.priority ?? 0) - (a.priority ?? 0) ||
      Number(!a.scenario) - Number(!b.scenario) ||
      conditionRank(a) - conditionRank(b),
  )
}

/** Adds `effects`, such as a delay, to an outcome. Where the outcome has its own, those win. */
export function withEffects<T extends Outcome>(outcome: T, effects: Effects | undefined): T {
  if (!effects || outcome.kind === 'pass') return outcome
  const own = Object.entries(outcome.effects ?? {}).filter(([, value]) => value !== undefined && value !== false)
  return { ...outcome, effects: { ...effects, ...Object.fromEntries(own) } }
}
