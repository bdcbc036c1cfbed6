// Writes answers and faults to the socket.
import type { ServerResponse } from 'node:http'
import type { Http2ServerResponse } from 'node:http2'
import { getOwn } from '../../common/index.ts'
import {
  allowsBody,
  type Answer,
  encodedOnce,
  type Failure,
  isStream,
  isTruncation,
  type RequestContext,
} from '../../core/index.ts'
import { type ByteStream, stopReading, toBytes } from '../../http/index.ts'
import { nextTurn } from '../timers/index.ts'
import { withPresetLists, writeHead } from './head.ts'
import { resetConnection } from './listener.ts'
import type { NodeRequest } from './request.ts'

/** Up to this size, copying bytes into text costs less than it saves. */
const SMALL_CHUNK_BYTES = 4096

/** Gives a promise only for a streamed body. */
export function sendAnswer(request: NodeRequest, answer: Answer, context: RequestContext): Promise<void> | undefined {
  const { status, body } = request.oversize ? lingering(answer, request) : encodedOnce(answer)
  const { req, res, next } = request
  const headers = next
    ? withPresetLists(answer.headers, res)
    : req.httpVersionMajor === 1
      ? asSpelled(answer)
      : answer.headers
  writeHead(res, status, headers, answer.statusText)
  if (!isStream(body)) return endWith(request, request.method === 'HEAD' ? undefined : body)
  if (request.method !== 'HEAD' && allowsBody(status)) return sendStream(request, body, context)
  stopReading(body[Symbol.asyncIterator]())
  return void res.end()
}

function asSpelled({ headers, spellings }: Answer): Answer['headers'] {
  if (!spellings) return headers
  const spelled: Answer['headers'] = {}
  for (const name in headers) spelled[getOwn(spellings, name) ?? name] = headers[name]!
  return spelled
}

/** Goes out at once, yet ends only with the upload: closing on a client that is still sending could lose it the answer. */
function lingering(answer: Answer, request: NodeRequest): Answer {
  const { body } = answer
  const drained = request.drainBody()
  if (body === undefined || isStream(body)) return answer
  async function* chunks(): ByteStream {
    yield toBytes(body as string | Uint8Array)
    await drained
  }
  return { ...answer, body: chunks() }
}

/** A small answer goes out in one write, but not under an app: it may have wrapped `end`, and count on getting the body there. */
function endWith({ req, res, next }: NodeRequest, body: string | Uint8Array | undefined): undefined {
  if (next || req.httpVersionMajor !== 1 || !body?.length) res.end(body)
  else if (typeof body === 'string') endInOneWrite(res, body, 'utf8')
  else if (res.chunkedEncoding && body instanceof Buffer && body.length <= SMALL_CHUNK_BYTES)
    endInOneWrite(res, body.toString('latin1'), 'latin1')
  else res.end(body)
}

/**
 * `end(text)` adds an empty second write, and so takes Node's slower way of sending several at once. Of an answer
 * without a length, Node would also write the chunk's size and each line end apart.
 */
function endInOneWrite(res: ServerResponse, text: string, encoding: BufferEncoding): void {
  if (res.chunkedEncoding) {
    res.chunkedEncoding = false
    text = `${Buffer.byteLength(text, encoding).toString(16)}\r\n${text}\r\n0\r\n\r\n`
  }
  res.cork()
  res.write(text, encoding)
  res.uncork()
  res.end()
}

async function sendStream(request: NodeRequest, stream: ByteStream, context: RequestContext): Promise<void> {
  const { res, signal } = request
  const chunks = stream[Symbol.asyncIterator]()
  const stop = (): void => stopReading(chunks)
  if (signal.aborted) return stop()
  signal.addEventListener('abort', stop)
  res.flushHeaders()
  try {
    for (let next; !(next = await chunks.next()).done && !signal.aborted;) {
      if (next.value.length > 0 && !res.write(next.value)) await drained(res, signal)
      // Compression middleware holds data back unless it is told otherwise.
      ;(res as { flush?(): void }).flush?.()
    }
    if (!signal.aborted) res.end()
  } catch (error) {
    if (!isTruncation(error)) context.reportError(error)
    stop()
    hangUp(request)
  }
}

function drained(res: ServerResponse, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      res.off('drain', done)
      signal.removeEventListener('abort', done)
      // With a quick client 'drain' comes in the same turn, and an endless generator would starve every other request.
      resolve(nextTurn())
    }
    res.on('drain', done)
    signal.addEventListener('abort', done)
  })
}

export function sendFault(request: NodeRequest, { fault, lastBytes }: Failure): void {
  if (lastBytes && request.req.httpVersionMajor === 1) request.req.socket.write(lastBytes)
  if (fault === 'reset') resetConnection(request.req)
  if (fault === 'close') hangUp(request)
}

/** Ends the connection in good order, after what has been written, but without ending the answer. */
function hangUp({ req, res }: NodeRequest): void {
  if (req.httpVersionMajor === 1) return req.socket.destroySoon()
  // Other requests share an HTTP/2 connection, so only this stream is cut.
  const { stream } = res as unknown as Http2ServerResponse
  const cut = (): void => void stream.destroy(new Error('closed'))
  if (stream.headersSent && stream.writable) stream.write('', () => void nextTurn().then(cut))
  else cut()
}
