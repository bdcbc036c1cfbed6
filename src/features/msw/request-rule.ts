// The rule for an `http`, `graphql` or `sse` handler.
import { isObject, messageOf, newId, toList } from '../../common/index.ts'
import {
  allOf,
  codeLeaf,
  contextOf,
  fromResponse,
  leaf,
  type Matcher,
  NETWORK_ERROR,
  type Outcome,
  pass,
  type RequestContext,
  type Rule,
} from '../../core/index.ts'
import { type ByteStream, collect, createRequest, type HttpRequest } from '../../http/index.ts'
import { type Address, addressOf, isCaught } from './address.ts'
import { adviceFor } from './advice.ts'
import type { CookieJar } from './cookie-jar.ts'
import { isBypassed, isPassthrough, toRealServer } from './passthrough.ts'
import { isGenerator, stateOf, unusedCopy } from './scope-state.ts'
import type { RequestHandler } from './types.ts'

type RunArguments = Parameters<RequestHandler['run']>[0]

export function requestRule(given: RequestHandler, base: string): Omit<Rule, 'source' | 'layer'> {
  const { path, method: wanted, operationName } = given.info
  const address = addressOf(path ?? given.endpoint ?? (() => true), base)
  // A GraphQL handler takes no base URL, so outside a page its relative endpoint would never fit.
  const handler: RequestHandler =
    given.endpoint && address.isRelative ? Object.create(given, { endpoint: { value: `*${given.endpoint}` } }) : given
  const method = typeof wanted === 'string' ? wanted.toUpperCase() : undefined
  // A generator is used up when it ends, however many requests that takes.
  const times = handler.options?.once && !isGenerator(handler) ? 1 : undefined
  const matchers = [
    address.matcher,
    typeof operationName === 'string' && operationName ? operationIs(operationName) : undefined,
    // `times` is used up before the handler runs. So for a `once` handler, MSW is first asked whether the request fits.
    times &&
      codeLeaf((request) => handler.test(argumentsFor(handler, address, contextOf(request).context as RequestContext))),
  ].filter((matcher) => typeof matcher === 'object')
  return {
    route: method ? `${method} ${address.text}` : address.text,
    method,
    ownPath: address.ownPath,
    matcher: matchers.length > 0 ? allOf(matchers) : undefined,
    times,
    action: { kind: 'custom', respond: (context) => respond(handler, address, context as RequestContext) },
  }
}

/** It only looks for the name in the document, which is enough to spare MSW the parsing and to explain a miss. */
function operationIs(expected: string): Matcher {
  const documentOf = ({ query, bodyOrText: body, method }: HttpRequest): unknown =>
    method === 'GET' ? query.query : isObject(body) ? body.query : undefined
  const differ = (text: unknown, path: string): ReturnType<Parameters<typeof leaf>[1]['differ']> =>
    typeof text !== 'string' || text.includes(expected)
      ? undefined
      : { path, expected, actual: /(?:query|mutation)\s+(\w+)/.exec(text)?.[1] }
  return leaf({ name: 'operation', needsBody: true, read: ({ request }) => documentOf(request) }, { expected, differ })
}

async function respond(handler: RequestHandler, address: Address, context: RequestContext): Promise<Outcome> {
  const { request } = context
  // Any client can send the mark of `bypass()`, so it must not make our server call the origin that the handler names.
  if (isBypassed(request)) return toRealServer(context)
  // The Request class refuses this method.
  if (request.method === 'TRACE') return pass
  await request.requireBody()
  const result = await inScope(handler, address, context)
    .run(argumentsFor(handler, address, context))
    .catch(advise)
  if (result) handler.isUsed = true
  const response = result?.response
  if (!response) return pass
  if (isPassthrough(response)) return toRealServer(context, address.origin)
  if (response.type === 'error') return NETWORK_ERROR
  const answer = fromResponse(response)
  for (const cookie of toList(answer.headers['set-cookie'])) jarFor(handler, context)?.add(cookie, request)
  return isWhole(response) ? { ...answer, body: await collect(answer.body as ByteStream) } : answer
}

function advise(error: unknown): never {
  const advice = adviceFor(messageOf(error))
  if (advice) Reflect.set(Object(error), 'message', `${messageOf(error).replace(/\.$/, '')}. ${advice}`)
  throw error
}

/** As from `HttpResponse.json()`. Read at once, it goes out in one piece and shows in the journal. */
const isWhole = ({ body, headers }: Response): boolean =>
  body !== null && headers.get('content-type') === 'application/json' && headers.has('content-length')

/** Each scope has its own copy of a handler that remembers its requests. */
function inScope(handler: RequestHandler, key: object, context: RequestContext): RequestHandler {
  if (!handler.options?.once && !isGenerator(handler)) return handler
  const { copies } = stateOf(context)
  if (!copies.has(key)) copies.set(key, unusedCopy(handler))
  return copies.get(key)!
}

/** Only MSW 3's handlers have `dispose`. In a page, MSW itself keeps cookies in the document. */
function jarFor(handler: RequestHandler, context: RequestContext): CookieJar | undefined {
  const isNeeded = isCaught(context.request) && !('dispose' in handler) && typeof document === 'undefined'
  return isNeeded ? stateOf(context).jar : undefined
}

/** As in MSW, handlers that fall through to each other get the same Request. */
const shared = new WeakMap<HttpRequest, { url: string; request: Request; requestId: string }>()

function argumentsFor(handler: RequestHandler, address: Address, context: RequestContext): RunArguments {
  const { request } = context
  const url = address.urlOf(request)
  let known = shared.get(request)
  if (known?.url !== url) {
    const kept = jarFor(handler, context)?.pairsFor(request) ?? []
    known = { url, request: toRequest(request, url, kept), requestId: known?.requestId ?? newId() }
    shared.set(request, known)
  }
  // In a page, a relative path means the page's own origin. Elsewhere it means any.
  const baseUrl = isCaught(request) && globalThis.location ? undefined : request.origin
  return { request: known.request, requestId: known.requestId, resolutionContext: { baseUrl, quiet: true } }
}

function toRequest({ method, headers, bytes, hasBody, signal }: HttpRequest, url: string, cookies: string[]): Request {
  const pairs = Object.entries(headers).filter(([name, value]) => value !== undefined && !name.startsWith(':'))
  const all = new Headers(pairs as [string, string][])
  if (cookies.length > 0) all.set('cookie', [...toList(headers.cookie), ...cookies].join('; '))
  const body = hasBody && method !== 'GET' && method !== 'HEAD' ? (bytes as BodyInit) : undefined
  return createRequest(url, { method, headers: all, body, signal, credentials: 'include' })
}
