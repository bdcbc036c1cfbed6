// What mock files call. Each only marks its arguments; compile.ts gives them their meaning.
import { MARK } from '../../common/index.ts'
import type { Pass } from './outcome.ts'
import type {
  Case,
  EventMock,
  EventProducer,
  Params,
  ProxyOptions,
  Reply,
  SocketHandlers,
  SocketMock,
} from './types.ts'

export interface ProxyMock {
  readonly target: string
  readonly options: ProxyOptions
}

/** JSON that goes out as it was written, so that numbers keep their digits. */
export interface JsonText {
  readonly text: string
}

const marked = <T extends object>(kind: string, value: T): T => Object.assign(value, { [MARK]: kind })

/** Returned by a handler to try the next rule, and then the fallback. */
export const pass: Pass = /* @__PURE__ */ Object.freeze(/* @__PURE__ */ marked<Pass>('pass', { kind: 'pass' }))

/** One or more ways to answer. Cases with conditions go first. */
export function reply<P = Params, C = Case<P>>(...cases: NoInfer<C>[]): Reply<P, C> {
  return marked('reply', { cases })
}

/** Sends the request on to a real backend. */
export function proxy(target: string, options: ProxyOptions = {}): ProxyMock {
  return marked('proxy', { target, options })
}

/** Accepts WebSocket connections. */
export function ws<P = Params>(handlers: SocketHandlers<NoInfer<P>> = {}): SocketMock<P> {
  return marked('socket', { handlers })
}

/** Sends each event that a generator yields, until it ends or the client leaves. */
export function sse<P = Params>(produce: EventProducer<NoInfer<P>>): EventMock<P> {
  return marked('events', { produce })
}

export function jsonText(text: string): JsonText {
  return marked('json', { text })
}
