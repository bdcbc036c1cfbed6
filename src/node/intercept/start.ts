import { MockyardError, shorten } from '../../common/index.ts'
import { isAdminPath } from '../../control/index.ts'
import {
  type Call,
  type CaughtCall,
  type Engine,
  type RequestContext,
  type WebHost,
  WebRequest,
} from '../../core/index.ts'
import { HOPS_HEADER } from '../proxy/index.ts'
import type { Runtime } from '../runtime/index.ts'
import { isLoopback, ownServers } from '../server/index.ts'
import { nextTurn } from '../timers/index.ts'
import { isOutgoing } from './dispatch.ts'
import { createHost, passthroughTest } from './host.ts'
import { patchHttp } from './http.ts'
import type { Interceptor, Restore } from './interceptor.ts'
import { guardHttp2, guardUndici } from './unanswerable.ts'
import { patchUndici } from './undici.ts'

interface Interception {
  host: WebHost
  engine: Engine
  mayLeave(url: URL): boolean
}

/**
 * The interceptions that are open, of which the newest answers. They share one set of patches, so they can be closed in
 * any order.
 */
const open: Interception[] = []
let restores: Restore[] = []

/** Gives the function that stops it. */
export function startIntercepting(runtime: Runtime): () => Promise<void> {
  const { engine, options } = runtime
  const interception = { host: createHost(runtime), engine, mayLeave: passthroughTest(options.passthrough) }
  if (open.length === 0) restores = [patchUndici, patchHttp, guardUndici, guardHttp2].map((patch) => patch(interceptor))
  open.push(interception)
  return async () => {
    // A fetch() that was called just now reaches the dispatcher a moment later, and must not find the real one there.
    await nextTurn()
    open.splice(open.indexOf(interception), 1)
    interception.host.close()
    if (open.length === 0) for (const restore of restores) restore()
  }
}

const interceptor: Interceptor = {
  isOpen: () => open.length > 0,
  isLeftAlone: (call) => open.length === 0 || isMockyardTraffic(call),
  handle: (call, errorFor) =>
    interceptor.isLeftAlone(call) ? undefined : open.at(-1)!.host.handle(call, errorFor).then(refuseSocket),
  mayConnect: ({ host }) =>
    ['http', 'https'].some((scheme) => open.at(-1)?.mayLeave(new URL(`${scheme}://${host}`)) ?? true),
  refuse(call, why) {
    if (interceptor.isLeftAlone(call) || isOutgoing(call)) return undefined
    if (call.method === 'CONNECT' && interceptor.mayConnect(call.url)) return undefined
    const { engine, mayLeave } = open.at(-1)!
    const isAllowed = mayLeave(call.url)
    // A request for which a mock is written must not reach the real server in its place.
    const goesOut = (context: RequestContext): boolean => isAllowed && context.candidatesAt().length === 0
    if (engine.observe(new WebRequest(call, engine.settings.maxBody), goesOut)) return undefined
    const fix = isAllowed ? '' : `, or let it out with the option passthrough: '${call.url.origin}'`
    const what = `${call.method} ${shorten(call.url.origin + call.url.pathname, 200)}`
    return new MockyardError(
      'NO_MATCH',
      `intercept() cannot answer ${what}: ${why}. Point the client at serve()${fix}.`,
    )
  },
}

function refuseSocket(caught: CaughtCall): CaughtCall {
  if (caught.outcome.kind !== 'socket') return caught
  caught.end()
  throw new MockyardError('NOT_PORTABLE', 'intercept() cannot accept a WebSocket. Use serve() for ws() mocks.')
}

/** A call to a control API, to a server in this process, or from a proxy of ours to its backend. */
function isMockyardTraffic({ url, headers }: Call): boolean {
  if (headers[HOPS_HEADER] !== undefined) return true
  // Middleware has its API below its mount point.
  if (isAdminPath(url.pathname) || url.pathname.includes('/__mockyard/api/')) return true
  return [...ownServers].some((server) => URL.canParse(server) && isSameServer(new URL(server), url))
}

function isSameServer(a: URL, b: URL): boolean {
  return a.port === b.port && (a.hostname === b.hostname || (isLoopback(a.hostname) && isLoopback(b.hostname)))
}
