// A response definition, with its templates filled, as what goes over the wire.
import { sleep, toList } from '../../../common/index.ts'
import { allowsBody, type Answer, type Failure, normalizeHeaders } from '../../../core/index.ts'
import type { ResponseDefinition, WrittenHeaders } from '../../../features/wiremock/index.ts'
import { byteLength, type ByteStream, fromBase64, type HttpRequest, NO_BYTES, toBytes } from '../../../http/index.ts'
import { stringifyExact } from '../../../json/index.ts'
import { nativeRequire } from '../../files/index.ts'

const JUNK = 'this is not HTTP ~!*\r\n'

export const FAULTS: Record<NonNullable<ResponseDefinition['fault']>, Failure> = {
  CONNECTION_RESET_BY_PEER: { kind: 'fault', fault: 'reset' },
  EMPTY_RESPONSE: { kind: 'fault', fault: 'close' },
  RANDOM_DATA_THEN_CLOSE: { kind: 'fault', fault: 'close', lastBytes: JUNK },
  MALFORMED_RESPONSE_CHUNK: {
    kind: 'fault',
    fault: 'close',
    lastBytes: `HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n${JUNK}`,
  },
}

export const textBodyOf = ({ body, jsonBody }: ResponseDefinition): string | undefined =>
  body ?? (jsonBody === undefined ? undefined : stringifyExact(jsonBody))

/** A body in the stub itself goes before its file. */
export const bodyFileOf = ({ body, jsonBody, base64Body, bodyFileName }: ResponseDefinition): string | undefined =>
  (body ?? jsonBody ?? base64Body) === undefined ? bodyFileName : undefined

export function inlineBodyOf(response: ResponseDefinition): Uint8Array {
  const text = textBodyOf(response)
  return text === undefined ? fromBase64(response.base64Body ?? '') : Buffer.from(text)
}

/** What cannot stand in a header is replaced, as WireMock's server does. */
const toHeaderText = (value: string): string => value.replace(/[\r\n]/g, ' ').replace(/[^\t -~\x80-\xff]/gu, '?')

type StatusLine = Pick<ResponseDefinition, 'status' | 'statusMessage'>

/** An answer that has no body yet. Headers of the same name add up. */
export function headOf({ status, statusMessage }: StatusLine, written: (WrittenHeaders | undefined)[]): Answer {
  const values: Record<string, string[]> = Object.create(null)
  const spellings: Record<string, string> = Object.create(null)
  for (const [name, value] of written.flatMap((headers) => Object.entries(headers ?? {}))) {
    spellings[name.toLowerCase()] ??= name
    ;(values[name.toLowerCase()] ??= []).push(...toList(value).map(toHeaderText))
  }
  const headers = normalizeHeaders(
    Object.fromEntries(Object.entries(values).map(([name, list]) => [name, list.length === 1 ? list[0] : list])),
  )
  spellings['content-length'] ??= 'Content-Length'
  return { kind: 'answer', status, statusText: statusMessage, headers, spellings, body: undefined }
}

/** `isChunked` leaves the length out, unless the stub gives one. */
export function withBody(head: Answer, body: string | Uint8Array, isChunked = false): Answer {
  if (!allowsBody(head.status)) return head
  const { status, statusText, headers: written, spellings } = head
  const headers =
    isChunked && !written['content-length'] ? written : { ...written, 'content-length': String(byteLength(body)) }
  return { kind: 'answer', status, statusText, headers, spellings, body }
}

export const answerOf = (status: number, headers: WrittenHeaders = {}, body: Uint8Array = NO_BYTES): Answer =>
  withBody(headOf({ status }, [headers]), body)

/** An answer to HEAD has no body to count, so it gives the length that it was told. */
export function withWrittenLength(answer: Answer, written: WrittenHeaders = {}): Answer {
  const length = Object.entries(written).find(([name]) => /^content-length$/i.test(name))?.[1]
  return /^\d+$/.test(String(length))
    ? { ...answer, headers: { ...answer.headers, 'content-length': length! } }
    : answer
}

export const plainText = (status: number, text: string, headers?: WrittenHeaders): Answer =>
  answerOf(status, { 'Content-Type': 'text/plain;charset=UTF-8', ...headers }, toBytes(text))

/** A stub's answer is no stream until it is dribbled. */
const wholeBodyOf = ({ body = NO_BYTES }: Answer): string | Uint8Array => body as string | Uint8Array

/** This holds only where the length is sent. */
const LEAST_GZIPPED_BYTES = 32
const ALREADY_SMALL =
  /^(?:image\/(?!svg)|audio\/|video\/|text\/event-stream|application\/(?:x-)?(?:g?zip|compress|bzip2|xz|rar|brotli))/

export function mayGzip(answer: Answer, { method, headers: asked }: HttpRequest): boolean {
  if (!asked['accept-encoding']?.includes('gzip') || !/^(GET|POST|PUT|PATCH|DELETE)$/.test(method)) return false
  const { status, headers } = answer
  const isTiny = wholeBodyOf(answer).length === 0 || Number(headers['content-length']) < LEAST_GZIPPED_BYTES
  return (
    status < 300 &&
    allowsBody(status) &&
    !isTiny &&
    !headers['content-encoding'] &&
    !ALREADY_SMALL.test(String(headers['content-type']))
  )
}

export function gzipped(answer: Answer): Answer {
  const { gzipSync } = nativeRequire('node:zlib') as typeof import('node:zlib')
  // The copy lets go of zlib's much larger buffer.
  const body = Buffer.from(gzipSync(wholeBodyOf(answer)))
  const headers: Answer['headers'] = { ...answer.headers, 'content-encoding': 'gzip' }
  if (headers['content-length']) headers['content-length'] = String(body.length)
  if (typeof headers.etag === 'string') headers.etag = headers.etag.replace(/"?$/, '--gzip$&')
  return { ...answer, headers, body, spellings: { ...answer.spellings, 'content-encoding': 'Content-Encoding' } }
}

export function dribbled(
  answer: Answer,
  dribble: NonNullable<ResponseDefinition['chunkedDribbleDelay']>,
  signal: AbortSignal,
): Answer {
  const body = toBytes(wholeBodyOf(answer))
  const count = Math.min(body.length, Math.max(1, dribble.numberOfChunks ?? 1))
  const size = Math.floor(body.length / count)
  async function* chunks(): ByteStream {
    for (let index = 0; index < count && !signal.aborted; index++) {
      await sleep((dribble.totalDuration ?? 0) / count, signal)
      yield body.subarray(index * size, index === count - 1 ? undefined : (index + 1) * size)
    }
  }
  return { ...answer, body: chunks() }
}
