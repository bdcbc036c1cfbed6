// Requests that the mocks cannot answer. They fail unless `passthrough` lets them out, and no connection is made.
import diagnostics from 'node:diagnostics_channel'
import http2, { type ClientHttp2Session } from 'node:http2'
import { Socket } from 'node:net'
import { Duplex } from 'node:stream'
import { syncNamedImports } from '../timers/index.ts'
import { type DispatchOptions, readHeaders, toCall } from './dispatch.ts'
import { type Interceptor, replaceMethod, type Restore, targetUrl } from './interceptor.ts'

const OWN_DISPATCHER = "it goes through a dispatcher of its own rather than undici's global one"
const OVER_HTTP2 = 'it is sent with node:http2'

interface UndiciRequest extends DispatchOptions {
  onError?(error: Error): void
  onResponseError?(error: Error): void
}

/** Every copy of undici announces each request before it is queued, whichever dispatcher it goes through. */
export function guardUndici(interceptor: Interceptor): Restore {
  let refusal: { host: string; error: Error } | undefined
  const onRequest = ({ request }: { request: UndiciRequest }): void => {
    if (!request.origin || !URL.canParse(request.origin)) return
    const call = toCall(request, readHeaders(request))
    const error = interceptor.refuse(call, OWN_DISPATCHER)
    if (!error) return
    refusal = { host: new URL(request.origin).host, error }
    process.nextTick(() => queueMicrotask(() => (refusal = undefined)))
    ;(request.onError ?? request.onResponseError)!.call(request, error)
  }
  // undici connects even for a request that has failed.
  const onConnect = ({ connectParams }: { connectParams: { host: string } }): void => {
    if (refusal?.host === connectParams.host) failNextConnection(refusal.error)
  }
  const restores = [subscribe('undici:request:create', onRequest), subscribe('undici:client:beforeConnect', onConnect)]
  return () => restores.forEach((restore) => restore())
}

function subscribe<T>(name: string, listener: (message: T) => void): Restore {
  // The channel is held here, because Node 20 forgets the listeners of one that is collected.
  const channel = diagnostics.channel(name)
  channel.subscribe(listener as (message: unknown) => void)
  return () => channel.unsubscribe(listener as (message: unknown) => void)
}

function failNextConnection(error: Error): void {
  const restore = replaceMethod(
    Socket.prototype,
    'connect',
    () =>
      function (this: Socket) {
        restore()
        process.nextTick(() => this.destroy(error))
        return this
      },
  )
  queueMicrotask(restore)
}

export function guardHttp2(interceptor: Interceptor): Restore {
  const mayConnect = (url: URL): boolean =>
    interceptor.mayConnect(url) || interceptor.isLeftAlone({ method: 'CONNECT', url, headers: {} })
  const sample = http2.connect('http://mockyard.test', { createConnection: deadEnd })
  const sessions = Object.getPrototypeOf(sample.on('error', () => {})) as ClientHttp2Session
  sample.destroy()
  const restores = [
    // On the prototype, so that sessions which were opened earlier are covered too.
    replaceMethod(
      sessions,
      'request',
      (real) =>
        function (this: ClientHttp2Session, headers = {}, options) {
          const method = String(headers[':method'] ?? 'GET')
          const url = targetUrl(method, String(headers[':path'] ?? '/'), originOf(this))
          const error = interceptor.refuse({ method, url, headers: readHeaders({ headers }) }, OVER_HTTP2)
          if (error) throw error
          return real.call(this, headers, options)
        },
    ),
    replaceMethod(http2, 'connect', (real) => (authority: string | URL, options?: unknown, listener?: unknown) => {
      if (typeof options === 'function') [options, listener] = [undefined, options]
      const isLetOut = !URL.canParse(authority) || mayConnect(new URL(authority))
      return real(
        authority,
        { ...(options as object), ...(!isLetOut && { createConnection: deadEnd }) },
        listener as never,
      )
    }),
  ]
  // For code that has imported `connect` by name.
  syncNamedImports()
  return () => {
    restores.forEach((restore) => restore())
    syncNamedImports()
  }
}

const deadEnd = (): Duplex => new Duplex({ read() {}, write: (_chunk, _encoding, done) => done() })

/** A session has no public field for where it leads. If Node renames these, no request is let out. */
function originOf(session: ClientHttp2Session): string {
  const read = (name: string): unknown =>
    Reflect.get(session, Object.getOwnPropertySymbols(session).find((key) => key.description === name) ?? name)
  return `${read('protocol') ?? 'https:'}//${read('authority') ?? 'unknown.invalid'}`
}
