// A file as the body of an answer: streamed, with validators and ranges (RFC 9110, sections 13 and 14).
import fs from 'node:fs'
import path from 'node:path'
import { MockyardError } from '../../common/index.ts'
import { allowsBody, type Answer, type Effects } from '../../core/index.ts'
import type { AnswerHeaders, ByteStream, HttpRequest, RequestHeaders } from '../../http/index.ts'
import { readStart } from './decode.ts'
import { displayPath } from './display-path.ts'
import { assertNotLedOut } from './led-out.ts'
import { contentTypeOf } from './media-type.ts'
import { statOf } from './walk.ts'

/** A file up to this size is read at once, which is several times faster than a stream. */
const SMALL_FILE = 64 * 1024

interface Range {
  start: number
  /** Included. */
  end: number
}

export async function openFile(
  given: NonNullable<Effects['file']>,
  answer: Answer,
  request: HttpRequest,
  source?: string,
): Promise<Answer> {
  const file = path.resolve(given.directory ?? '', given.path)
  if (given.isComputed) assertNotLedOut(given, file, request)
  const { size, mtime } = statFile(file, source)
  const content = size <= SMALL_FILE ? fs.readFileSync(file) : undefined
  const isPlainGet = answer.status === 200 && (request.method === 'GET' || request.method === 'HEAD')
  const validators = isPlainGet && {
    'accept-ranges': 'bytes',
    'cache-control': 'no-cache',
    etag: `"${size.toString(36)}-${mtime.getTime().toString(36)}"`,
    'last-modified': mtime.toUTCString(),
  }
  const type = contentTypeOf(file, (length) => content ?? readStart(file, length))
  const headers: AnswerHeaders = { 'content-type': type, ...validators, ...answer.headers }
  if (isPlainGet && isFresh(request.headers, headers)) return withoutBody(304, headers)
  if (!allowsBody(answer.status)) return withoutBody(answer.status, headers)

  const range = isPlainGet && request.method === 'GET' ? askedRange(request.headers, headers, size) : undefined
  if (range && range.start > range.end) {
    return withoutBody(416, { 'content-range': `bytes */${size}`, 'content-length': '0' })
  }
  const { start, end } = range ?? { start: 0, end: size - 1 }
  if (range) headers['content-range'] = `bytes ${start}-${end}/${size}`
  const body = content?.subarray(start, end + 1) ?? streamFile(file, { start, end })
  headers['content-length'] = String(ArrayBuffer.isView(body) ? body.length : end - start + 1)
  return { kind: 'answer', status: range ? 206 : answer.status, headers, body }
}

function statFile(file: string, source: string | undefined): fs.Stats {
  const stats = statOf(file)
  if (stats?.isFile()) return stats
  const message = `There is no file ${displayPath(file)}. A relative path starts from the mock file's folder.`
  throw new MockyardError('BAD_CASE', message, { source })
}

const withoutBody = (status: number, headers: AnswerHeaders): Answer => ({
  kind: 'answer',
  status,
  headers,
  body: undefined,
})

/** Opened only when the first chunk is asked for, so that an answer which is never sent holds nothing. */
async function* streamFile(file: string, range: Range): ByteStream {
  let left = range.end - range.start + 1
  for await (const chunk of fs.createReadStream(file, range) as AsyncIterable<Buffer>) {
    left -= chunk.length
    yield chunk
  }
  if (left > 0) throw new Error(`${displayPath(file)} shrank while it was being sent.`)
}

/** Only the entity tag counts: a date cannot tell two saves in one second apart. */
function isFresh({ 'if-none-match': known }: RequestHeaders, { etag }: AnswerHeaders): boolean {
  const strip = (tag: string): string => tag.trim().replace(/^W\//, '')
  return known?.split(',').some((tag) => strip(tag) === '*' || strip(tag) === strip(String(etag))) ?? false
}

/** Several ranges, or one that is malformed, get the whole file. One that cannot be met ends before it starts. */
function askedRange(
  { range, 'if-range': condition }: RequestHeaders,
  headers: AnswerHeaders,
  size: number,
): Range | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(range?.trim() ?? '') ?? []
  if (!first && !last) return undefined
  if (condition && condition !== headers.etag && condition !== headers['last-modified']) return undefined
  if (!first) return { start: Math.max(0, size - Number(last)), end: size - 1 }
  if (last && Number(last) < Number(first)) return undefined
  return { start: Number(first), end: Math.min(size - 1, last ? Number(last) : size) }
}
