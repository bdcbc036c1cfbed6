// A request's bytes to the value that handlers, conditions and the journal see.
import { type Awaitable, groupPairs, isObject, LIMITS, messageOf, MockyardError } from '../common/index.ts'
import { findTooDeep } from '../json/index.ts'
import { fromLatin1, toLatin1 } from './bytes.ts'
import { decodeText, isJsonType, isMultipartType, isTextType, isUrlEncodedType, otherCharsetOf } from './media-type.ts'
import type { RequestHeaders } from './types.ts'

export interface ParsedBody {
  /** The parsed value or, with an error, the text or bytes. */
  value: unknown
  error?: MockyardError
}

let codings: Promise<typeof import('./content-coding.ts')> | undefined

/** Few bodies in a page are compressed, so its bundle leaves this code in a chunk of its own. */
export const loadCodings = (): NonNullable<typeof codings> => (codings ??= import('./content-coding.ts'))

const malformed = (message: string, status = 400): MockyardError =>
  new MockyardError('BAD_REQUEST', message, { status })

export function tooLarge(limit: number): MockyardError {
  const message = `The request body is larger than the limit of ${limit} bytes. Raise it with --max-body.`
  return new MockyardError('LIMIT', message, { status: 413 })
}

/** Compressed and multipart bodies cannot be parsed on demand, because they are parsed asynchronously. */
export function needsAsyncParsing(headers: RequestHeaders): boolean {
  return headers['content-encoding'] !== undefined || isMultipartType(headers['content-type'])
}

export function parseBody(bytes: Uint8Array, headers: RequestHeaders, limit: number): Awaitable<ParsedBody> {
  if (bytes.length === 0) return { value: undefined }
  const { 'content-type': type = '', 'content-encoding': encoding } = headers
  if (encoding === undefined) return parseByType(bytes, type)
  return decompressBody(bytes, encoding, limit).then(
    (plain) => parseByType(plain, type),
    (error: MockyardError) => ({ value: bytes, error }),
  )
}

/** Rejects with the 400, 413 or 415 that the client should get. */
export async function decompressBody(
  bytes: Uint8Array,
  encoding: string | undefined,
  limit: number,
): Promise<Uint8Array> {
  if (!encoding) return bytes
  const { decompress, isEncoded, unknownCoding } = await loadCodings()
  if (!isEncoded(encoding)) return bytes
  const unknown = unknownCoding(encoding)
  if (unknown) throw malformed(`Cannot read a body encoded as "${unknown}". Use gzip or deflate.`, 415)
  const plain = await decompress(bytes, encoding, limit).catch(() => {
    throw malformed(`The request body is not valid ${encoding} data.`)
  })
  if (!plain) throw tooLarge(limit)
  return plain
}

function parseByType(bytes: Uint8Array, type: string): Awaitable<ParsedBody> {
  if (isJsonType(type)) return parseJsonBody(decodeBody(bytes, type))
  if (isUrlEncodedType(type)) return { value: groupPairs(formPairs(bytes, type)) }
  if (isMultipartType(type)) return parseMultipart(bytes, type)
  return { value: isTextType(type) ? decodeBody(bytes, type) : bytes }
}

export const decodeBody = (bytes: Uint8Array, type: string): string => decodeText(bytes, otherCharsetOf(type))

function formPairs(bytes: Uint8Array, type: string): URLSearchParams {
  const charset = otherCharsetOf(type)
  if (!charset || /ascii$/i.test(charset)) return new URLSearchParams(decodeText(bytes, undefined))
  // Percent escapes stand for bytes in the form's charset, which URLSearchParams would read as UTF-8.
  const toUtf8 = (escaped: string): string =>
    encodeURIComponent(decodeText(fromLatin1(unescape(escaped.replaceAll('+', ' '))), charset))
  return new URLSearchParams(toLatin1(bytes).replace(/[^&=]+/g, toUtf8))
}

export function parseJsonBody(text: string): ParsedBody {
  if (findTooDeep(text) !== undefined) {
    const message = `The JSON body nests deeper than the limit of ${LIMITS.nesting} levels.`
    return { value: text, error: new MockyardError('LIMIT', message, { status: 400 }) }
  }
  try {
    return { value: JSON.parse(text) }
  } catch (error) {
    return { value: text, error: malformed(`The request body is not valid JSON: ${messageOf(error)}`) }
  }
}

export function nestsDeeperThan(value: unknown, levels: number): boolean {
  if (!Array.isArray(value) && !isObject(value)) return false
  return levels === 0 || Object.values(value).some((item) => nestsDeeperThan(item, levels - 1))
}

async function parseMultipart(bytes: Uint8Array, type: string): Promise<ParsedBody> {
  const { readParts } = await import('./multipart.ts')
  try {
    return { value: groupPairs(readParts(bytes, type)) }
  } catch (error) {
    const message = `The request body is not a valid multipart form. Check its boundary. (${messageOf(error)})`
    return { value: bytes, error: malformed(message) }
  }
}
