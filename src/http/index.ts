// Requests, bodies and headers, on any platform.
export { decodeBody, decompressBody, loadCodings, nestsDeeperThan, parseBody, parseJsonBody, tooLarge } from './body.ts'
export { byteLength, concatBytes, fromBase64, NO_BYTES, toBase64, toBytes } from './bytes.ts'
export {
  decodableOnly,
  decompress,
  decompressReadable,
  gunzipIfPacked,
  isEncoded,
  unknownCoding,
} from './content-coding.ts'
export { parseCookies } from './cookies.ts'
export { corsHeaders, isPreflight, preflightHeaders } from './cors.ts'
export { createRequest } from './create-request.ts'
export { FormOutline, outlineForm } from './form-outline.ts'
export { headerPairs } from './headers.ts'
export { hasLongNumber, heldBodyOf } from './long-integers.ts'
export {
  bareType,
  isForm,
  isJsonType,
  isMultipartType,
  isTextType,
  isUrlEncodedType,
  otherCharsetOf,
} from './media-type.ts'
export { nestFields } from './nested-fields.ts'
export { OfflineRequest } from './offline-request.ts'
export { decodeSegment, splitPath, splitQuery, withoutQuery } from './path.ts'
export { isRedirectStatus, redirectsAsGet, redirectTarget } from './redirect.ts'
export { type BodyWatcher, HttpRequest, parseQuery, SCOPE_PATH } from './request.ts'
export { collect, iterate, stopReading, toReadableStream } from './streams.ts'
export type { AnswerHeaders, ByteStream, Query, RequestHeaders } from './types.ts'
export { isWebUrl, replaceUrls, type UrlEdit } from './urls.ts'
export { assertShallowXml } from './xml-depth.ts'

export const loadFormOutlines = (): Promise<typeof import('./form-outline.ts')> => import('./form-outline.ts')
