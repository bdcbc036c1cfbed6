// Checks a case, and the helpers in it, as the user wrote it.
import { escapeRegExp, is, mapValues, messageOf, MockyardError, show } from '../../common/index.ts'
import {
  type Case,
  type FlowStep,
  type Forward,
  normalizeHeaders,
  type ProxyMock,
  type SocketMock,
} from '../api/index.ts'
import { findModelAnswerFault } from './model-answer.ts'

const EVENT = { event: is.TEXT, data: is.ANYTHING, id: is.ANYTHING, retry: is.MILLISECONDS, delay: is.DELAY }

export const CASE_SHAPE: Record<keyof Case, is.Check> = {
  when: is.either(is.OBJECT, is.FUNCTION),
  scenario: is.TEXT,
  times: is.wholeNumber(0),
  flow: is.OBJECT,
  priority: is.NUMBER,
  status: is.wholeNumber(200, 599),
  headers: is.OBJECT,
  body: is.ANYTHING,
  file: is.TEXT,
  events: is.listOf(is.OBJECT),
  llm: is.OBJECT,
  template: is.FLAG,
  delay: is.DELAY,
  throttle: is.check('a number of bytes a second, above 0', (value) => Number.isFinite(value) && (value as number) > 0),
  fault: is.oneOf('reset', 'close', 'hang', 'truncate'),
  webhooks: is.listOf(is.OBJECT),
}

export function assertCase(value: unknown): asserts value is Case {
  const fault = is.findFault(value, CASE_SHAPE) ?? findConflict(value as Case)
  if (fault) throw new MockyardError('BAD_CASE', fault)
}

function findConflict(written: Case): string | undefined {
  const contents = (['body', 'file', 'events', 'llm'] as const).filter((name) => written[name] !== undefined)
  if (contents.length > 1) return `A case cannot have both "${contents[0]}" and "${contents[1]}". Keep one.`
  const hasNoData = written.file || written.events || typeof written.body === 'function'
  if (written.template && hasNoData && !written.headers && !written.webhooks) {
    return '"template" fills the placeholders of a "body" that is data. Remove it, or give such a body.'
  }
  const inEvents = written.events?.map((event) => is.findFault(event, EVENT, 'event field')).find(Boolean)
  return inEvents ?? (written.llm && findModelAnswerFault(written.llm)) ?? (written.flow && findFlowFault(written.flow))
}

function findFlowFault(flow: FlowStep): string | undefined {
  const fault = is.findFault(flow, { name: is.TEXT, from: is.TEXT, to: is.TEXT }, 'flow field')
  if (fault || (flow.name && (flow.from || flow.to))) return fault
  return 'A flow needs a "name", and "from" or "to", as in { name: "order", from: "start", to: "placed" }.'
}

export const isHttpUrl = (value: unknown): boolean =>
  typeof value === 'string' && /^(https?|wss?):\/\//i.test(value) && URL.canParse(value)

export function toForward({ target, options }: ProxyMock, base: string): Forward {
  const fault = isHttpUrl(target)
    ? (is.findFault(options, { rewrite: is.OBJECT, headers: is.OBJECT, insecure: is.FLAG }, 'proxy option') ??
      findBadRewrite(options.rewrite))
    : `proxy() takes a URL such as "http://localhost:8080", but got ${show(target)}.`
  if (fault) throw new MockyardError('BAD_CASE', fault)
  // Throws for a name or a value that cannot be sent.
  normalizeHeaders(mapValues(options.headers ?? {}, (value) => value ?? ''))
  const rewrite = base && options.rewrite && { rewrite: belowBase(options.rewrite, base) }
  return { kind: 'proxy', route: { ...options, ...rewrite, target } }
}

/** Route keys are written without the base, so `^/api` in `rewrite` also fits `/BASE/api`, and removes both. */
function belowBase(rewrite: Record<string, string>, base: string): Record<string, string> {
  const start = `^(?:${escapeRegExp(base)}(?=/|$))?`
  return Object.fromEntries(Object.entries(rewrite).map(([pattern, to]) => [pattern.replace(/^\^/, () => start), to]))
}

function findBadRewrite(rewrite: Record<string, string> = {}): string | undefined {
  try {
    for (const source of Object.keys(rewrite)) RegExp(source)
  } catch (error) {
    return `A key of "rewrite" is not valid. ${messageOf(error)}`
  }
}

export function assertSocketHandlers({ handlers }: SocketMock): void {
  const shape = { protocols: is.listOf(is.TEXT), open: is.FUNCTION, message: is.FUNCTION, close: is.FUNCTION }
  const fault = is.findFault(handlers, shape)
  if (fault) throw new MockyardError('BAD_CASE', `ws(): ${fault}`)
}
