// A request and its reply as recordings and plugins have them.
import type { IncomingMessage } from 'node:http'
import {
  type AdapterRequest,
  capture,
  isForm,
  isJsonType,
  isMultipart,
  messageOf,
  readBodyText,
  readJson,
} from '../../adapter-kit/index.ts'
import type { Json } from './cache-file.ts'
import type { RequestData, ResponseData } from './types.ts'

export interface SeenReply {
  data: ResponseData
  json?: Json
  /** Why the body is not known. */
  loss?: string
}

/** A body that is too large or cannot be unpacked counts as empty. It is proxied all the same. */
export async function requestData(request: AdapterRequest, isVersion1: boolean): Promise<RequestData> {
  const type = request.headers['content-type']
  const rawBody = await readBodyText(request).catch(() => '')
  const isParsed = isJsonType(type) || isForm(type)
  const body = rawBody === '' || isMultipart(request) ? rawBody : isParsed ? request.bodyOrText : ''
  const data = { rawBody, body, query: { ...request.query }, ...(type !== undefined && { type }) }
  // 1.0 has no `rawBody`, nor a `body` where none came. As hidden fields they stay out of what its plugins record.
  const hidden = !isVersion1 ? [] : rawBody && type ? ['rawBody'] : ['rawBody', 'body']
  for (const name of hidden) Object.defineProperty(data, name, { enumerable: false })
  return withBuffer(data, Buffer.from(request.oversize ? [] : request.bytes))
}

/** Watches an answer on its way to the client. */
export function watchReply(answer: IncomingMessage): Promise<SeenReply> {
  let size = 0
  answer.on('data', (chunk: Buffer) => (size += chunk.length))
  return capture(answer).answer.then(
    ({ body }) => seenReply(answer, size, body),
    (error) => ({ data: responseData(answer, size), loss: messageOf(error) }),
  )
}

export function seenReply(answer: IncomingMessage, size: number, body: Buffer): SeenReply {
  // `cacheContentType` says which types count, so JSON is looked for under any.
  const json = readJson(body, 'application/json')
  return { data: responseData(answer, size, body, json?.value), json }
}

export function responseData(
  answer?: IncomingMessage,
  size = 0,
  rawBuffer: Buffer = Buffer.alloc(0),
  value: unknown = '',
): ResponseData {
  const { 'content-type': type, 'content-encoding': encode } = answer?.headers ?? {}
  const text = rawBuffer.toString()
  return withBuffer({ rawBody: text, rawData: text, body: value, data: value, type, size, encode }, rawBuffer)
}

/** Plugins for 1.0 read `rawBuffer`. It is not enumerable, so that it stays out of recordings and logs. */
function withBuffer<T extends object>(data: T, value: Buffer): T & { rawBuffer: Buffer } {
  return Object.defineProperty(data, 'rawBuffer', { value, writable: true, configurable: true }) as T & {
    rawBuffer: Buffer
  }
}
