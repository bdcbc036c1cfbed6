// WireMock shows a request's headers in their order and spelling, and keeps repeated ones apart. Node's `headers` do not.
import type { Pair } from '../../../features/wiremock/index.ts'
import type { HttpRequest, RequestHeaders } from '../../../http/index.ts'
import type { NodeRequest } from '../../http/index.ts'

/** The names alone if `headers` has their values. Otherwise names and values in turn, or nothing if the host has neither. */
export type HeadersAsSent = { readonly names: readonly string[] } | { readonly raw: readonly string[] } | undefined

/** A client sends the same names again and again, so its journal entries share one list. By the number of names. */
const lastNames = new Map<number, { names: string[] }>()

export function headersAsSent(request: HttpRequest): HeadersAsSent {
  const { req } = request as Partial<NodeRequest>
  if (req?.httpVersionMajor !== 1 || req.rawHeaders.length === 0) return undefined
  const raw = req.rawHeaders
  const known = lastNames.get(raw.length / 2)
  if (known?.names.every((name, at) => name === raw[2 * at])) return known
  const names = raw.filter((_, at) => at % 2 === 0)
  const isEachOnce = new Set(names.map((name) => name.toLowerCase())).size === names.length
  if (!isEachOnce || names.some((name, at) => request.headers[name.toLowerCase()] !== raw[2 * at + 1])) return { raw }
  return lastNames.set(names.length, { names }).get(names.length)
}

/** WireMock's server spells these names in its own way, and tests look them up in the journal by that spelling. */
const COMMON_NAMES = new Map(
  `Accept Accept-Charset Accept-Encoding Accept-Language Authorization Cache-Control Connection Content-Encoding
  Content-Language Content-Length Content-Location Content-MD5 Content-Range Content-Type Cookie Date Expect Forwarded
  From Host HTTP2-Settings If-Match If-Modified-Since If-None-Match If-Range If-Unmodified-Since Keep-Alive Link
  Max-Forwards MIME-Version Origin Pragma Proxy-Authorization Proxy-Connection Range Referer TE Trailer
  Transfer-Encoding Upgrade User-Agent Via Warning X-Forwarded-For X-Forwarded-Host X-Forwarded-Port X-Forwarded-Proto
  X-Forwarded-Server`
    .split(/\s+/)
    .map((name) => [name.toLowerCase(), name]),
)

export const headerPairs = (headers: RequestHeaders, sent: HeadersAsSent): Pair[] =>
  pairsAsSent(headers, sent).map(([name, value]) => [COMMON_NAMES.get(name.toLowerCase()) ?? name, value])

function pairsAsSent(headers: RequestHeaders, sent: HeadersAsSent): Pair[] {
  if (!sent) return Object.entries(headers) as Pair[]
  if ('names' in sent) return sent.names.map((name) => [name, headers[name.toLowerCase()] ?? ''])
  return sent.raw.flatMap((name, at): Pair[] => (at % 2 === 0 ? [[name, sent.raw[at + 1]!]] : []))
}
