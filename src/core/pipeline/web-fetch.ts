// A fetch() that asks the mocks first, and treats their answers as the real one treats a server's.
import {
  createRequest,
  isRedirectStatus,
  loadCodings,
  redirectsAsGet,
  redirectTarget,
  type RequestHeaders,
} from '../../http/index.ts'
import { type Answer, toResponse } from '../api/index.ts'
import type { CaughtCall } from './web-host.ts'
import type { Call } from './web-request.ts'

export interface FetchPlatform {
  /** Gives nothing for a request that is not ours to look at. */
  handle(call: Call): Promise<CaughtCall> | undefined
  /** The real fetch(). `init` is the caller's own. */
  letOut(request: Request, init?: RequestInit): Promise<Response>
  statusText(status: number): string | undefined
  networkError(reason: string): Error
}

const MOST_REDIRECTS = 20

export function createFetch(platform: FetchPlatform): typeof fetch {
  return async function fetch(input, init) {
    let request = createRequest(input, init)
    const signal = init?.signal ?? (input as Partial<Request>).signal
    for (let hops = 0; ; hops++) {
      const call = toCall(request, signal)
      const response = await fetchOnce(platform, call, request, init)
      if (!isRedirect(response) || request.redirect === 'manual') {
        return hops > 0 ? override(response, { redirected: true }) : response
      }
      response.body?.cancel().catch(() => {})
      if (request.redirect === 'error') throw platform.networkError('unexpected redirect')
      if (hops === MOST_REDIRECTS) throw platform.networkError('redirect count exceeded')
      request = await redirected(platform, call, request, response)
    }
  }
}

function toCall(request: Request, signal: AbortSignal | undefined): Call {
  const { method } = request
  const headers: RequestHeaders = { accept: '*/*', ...Object.fromEntries(request.headers) }
  const body = method === 'GET' || method === 'HEAD' || request.body === null ? undefined : bytesOf(request.clone())
  body?.catch(() => {})
  return { method, url: new URL(request.url), headers, body, signal }
}

const bytesOf = async (request: Request): Promise<Uint8Array> => new Uint8Array(await request.arrayBuffer())

async function fetchOnce(platform: FetchPlatform, call: Call, request: Request, init?: RequestInit): Promise<Response> {
  const caught = /^https?:$/.test(call.url.protocol) ? await platform.handle(call) : undefined
  if (caught?.outcome.kind === 'answer') return respond(platform, caught.outcome, request.url)
  let response: Response | undefined
  try {
    return (response = await platform.letOut(request, init))
  } finally {
    caught?.end(response?.status)
  }
}

async function respond(platform: FetchPlatform, answer: Answer, url: string): Promise<Response> {
  const { body, status, statusText, headers } = toResponse(answer)
  const encoding = headers.get('content-encoding') ?? undefined
  const codings = body && encoding ? await loadCodings() : undefined
  const decoded = codings && !codings.unknownCoding(encoding) ? codings.decompressReadable(body!, encoding) : body
  const response = new Response(decoded, { status, statusText: statusText || platform.statusText(status), headers })
  return override(response, { url: url.split('#')[0], type: 'basic' })
}

/** Sets fields such as `url` and `redirected`, which the constructor of Response does not take. */
function override(response: Response, fields: Partial<Response>): Response {
  const clone = response.clone.bind(response)
  for (const [name, value] of Object.entries({ ...fields, clone: () => override(clone(), fields) })) {
    Object.defineProperty(response, name, { value, configurable: true })
  }
  return response
}

const isRedirect = ({ status, headers }: Response): boolean => isRedirectStatus(status) && headers.has('location')

async function redirected(platform: FetchPlatform, call: Call, request: Request, response: Response): Promise<Request> {
  const url = redirectTarget(response.headers.get('location')!, request.url)
  if (!url) throw platform.networkError('a redirect must lead to an HTTP(S) URL')
  const becomesGet = redirectsAsGet(response.status, call.method)
  const isForeign = url.origin !== call.url.origin
  const isDropped = (name: string): boolean =>
    (becomesGet && name.startsWith('content-')) || (isForeign && /^((proxy-)?authorization|cookie|host)$/.test(name))
  return createRequest(url, {
    method: becomesGet ? 'GET' : call.method,
    headers: [...request.headers].filter(([name]) => !isDropped(name)),
    body: becomesGet ? undefined : ((await call.body) as BodyInit | undefined),
    credentials: request.credentials,
    signal: call.signal,
  })
}
