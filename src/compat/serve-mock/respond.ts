import type { IncomingMessage, ServerResponse } from 'node:http'
import {
  type AdapterRequest,
  type Awaitable,
  hasMark,
  isPromise,
  messageOf,
  type Outcome,
  runHandler,
  typedReply,
} from '../../adapter-kit/index.ts'
import type { HttpError } from './errors.ts'
import type { ServeOptions, Store } from './types.ts'

export const JSON_TYPE = 'application/json;charset=utf-8'

/** A property of the handlers that we make. They return their data, whatever the project's version. */
export const RETURNS_DATA: unique symbol = Symbol.for('mockyard.serve-mock.returns-data')

export interface Handlers extends Pick<ServeOptions, 'successHandler' | 'errorHandler'> {
  /** Before 0.0.9, a user's function ends the reply itself, and what it returns is ignored. */
  ignoresResults: boolean
}

export function respond(request: AdapterRequest, value: unknown, store: Store, handlers: Handlers): Awaitable<Outcome> {
  const { successHandler = sendData, errorHandler = sendError } = handlers
  if (successHandler === sendData && typeof value !== 'function' && !isPromise(value)) {
    return typedReply(...encode(value), request.res.statusCode)
  }
  return runHandler(request, async (req, res) => {
    try {
      const data: unknown = await (typeof value === 'function' ? value(req, res, store) : value)
      if (handlers.ignoresResults && typeof value === 'function' && !(RETURNS_DATA in value)) return
      // `stream.pipe(res)` gives `res`, and ends it later.
      if (!res.writableEnded && data !== res) await successHandler(req, res, data)
    } catch (error) {
      if (!isHttpError(error)) request.reportError(error)
      if (!res.writableEnded) await errorHandler(req, res, error as Error)
    }
  })
}

const isHttpError = (error: unknown): error is HttpError => hasMark(error, 'serve-mock error')

function encode(data: unknown): [body: string | undefined, type: string | undefined] {
  return typeof data === 'string' || data === undefined ? [data, undefined] : [JSON.stringify(data), JSON_TYPE]
}

export function sendData(_req: IncomingMessage, res: ServerResponse, data: unknown): void {
  const [body, type] = encode(data)
  if (type && !res.headersSent) res.setHeader('Content-Type', type)
  res.end(body)
}

function sendError(_req: IncomingMessage, res: ServerResponse, error: unknown): void {
  if (res.headersSent) res.destroy()
  else if (isHttpError(error)) res.writeHead(error.getStatusCode(), error.getHeaders()).end(error.message)
  else res.writeHead(200, { 'Content-Type': JSON_TYPE }).end(JSON.stringify({ status: 400, message: messageOf(error) }))
}
