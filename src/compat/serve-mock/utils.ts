// `serve-mock/utils`, the helpers of 0.0.4 and earlier. Their handlers write the reply themselves.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { ParsedUrlQuery } from 'node:querystring'
import { decodeSegment, type Fields, mapValues, parseQuery, splitQuery } from '../../adapter-kit/index.ts'
import { failRequest, FROM_UTILS, write } from './early.ts'
import { filterRows, paginate } from './listing.ts'
import { getKeyFromUrl, getKeysFromUrl, parser } from './request.ts'
import { routesOf } from './resource.ts'
import { JSON_TYPE } from './respond.ts'
import { rand, sleep } from './timing.ts'
import type { Mock, MockValue, ResourceAction, ResourceOptions } from './types.ts'

export type { ResourceAction } from './types.ts'

type Handler = (req: IncomingMessage, res: ServerResponse) => unknown

interface Options<T extends object> extends Pick<ResourceOptions<T>, 'only' | 'except' | 'filter' | 'pagination'> {
  /** Send the row after `create` and `update`. */
  echo?: boolean
  /** Gives what is stored, or false once it has set the reply's status. */
  validator?(data: never, req: IncomingMessage, res: ServerResponse): unknown
  responder?(req: IncomingMessage, res: ServerResponse, data: never, type: ResourceAction): unknown
}

/** Waits `min` milliseconds, or a random time up to `max`, before `value` answers. */
export function delay(value: MockValue, min: number, max = 0): Handler {
  return marked(async (req, res) => {
    await sleep(max > min ? rand(min, max) : min)
    await write(value, req, res)
  })
}

export function delays(mock: Mock, min: number, max?: number): Record<string, Handler> {
  return mapValues(mock, (value) => delay(value, min, max))
}

/** Calls back with the body, which is JSON or else a flat form. */
export function readyRequestData(
  req: IncomingMessage,
  callback: (data: ParsedUrlQuery) => void,
  encoding?: string,
): void {
  readFields(req, encoding as BufferEncoding)
    .then((fields) => callback(fields as ParsedUrlQuery))
    .catch((error) => failRequest(req, error))
}

export function defaultResponder(_req: IncomingMessage, res: ServerResponse, data: unknown): void {
  res.setHeader('Content-Type', JSON_TYPE)
  res.end(JSON.stringify(data))
}

/** The handlers of a REST collection. Its rows last until the mock file reloads. */
export function resource<T extends object>(
  name: string,
  records: T[] = [],
  options: Options<T> = {},
): Record<string, Handler> {
  const actions = actionsOn(records as Fields[], options as Options<Fields>)
  const routes = routesOf(name, options.only ? { only: options.only } : options)
  return Object.fromEntries(routes.map(([route, action]) => [route, marked(actions[action])]))
}

function actionsOn(rows: Fields[], options: Options<Fields>): Record<ResourceAction, Handler> {
  const { echo, filter = filterRows, pagination = paginate, validator, responder = defaultResponder } = options
  const indexOf = ({ url }: IncomingMessage): number =>
    rows.findIndex(({ id }) => String(id) === decodeSegment(getKeyFromUrl(url)))
  const end = (res: ServerResponse, status: number): void => void Object.assign(res, { statusCode: status }).end()
  const save =
    (type: 'create' | 'update', store: (fields: Fields, req: IncomingMessage) => Fields): Handler =>
    async (req, res) => {
      const body = await readFields(req)
      if (type === 'update' && indexOf(req) < 0) return end(res, 404)
      const fields = validator ? validator(body as never, req, res) : body
      if (fields === false) return res.end()
      const row = store(fields as Fields, req)
      res.statusCode = 201
      return echo ? responder(req, res, row as never, type) : res.end()
    }
  return {
    index(req, res) {
      const query = parseQuery(splitQuery(req.url!)[1]) as ParsedUrlQuery
      return responder(req, res, pagination(filter(rows, query, req), query) as never, 'index')
    },
    show(req, res) {
      const row = rows[indexOf(req)]
      return row ? responder(req, res, row as never, 'show') : end(res, 404)
    },
    create: save('create', (row) => {
      row.id ||= rows.reduce((highest, { id }) => Math.max(highest, Number(id) || 0), rows.length) + 1
      rows.push(row)
      return row
    }),
    update: save('update', (fields, req) => {
      const at = indexOf(req)
      return (rows[at] = { ...rows[at], ...fields })
    }),
    delete(req, res) {
      const ids = getKeysFromUrl(req.url)
      rows = rows.filter(({ id }) => !ids.includes(String(id)))
      end(res, 204)
    },
  }
}

async function readFields(req: IncomingMessage, encoding?: BufferEncoding): Promise<Fields> {
  const body = await parser<Fields | string>(req, encoding)
  return typeof body === 'string' ? parseQuery(`?${body}`) : body
}

const marked = (handler: Handler): Handler => Object.assign(handler, { [FROM_UTILS]: true })
