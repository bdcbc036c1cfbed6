import type { IncomingMessage, ServerResponse } from 'node:http'
import type { ParsedUrlQuery } from 'node:querystring'
import { decodeSegment, type Fields, isObject, parseNested, show } from '../../adapter-kit/index.ts'
import { BadRequestHttpError } from './errors.ts'
import { filterRows, paginate } from './listing.ts'
import { getKeyFromUrl, getKeysFromUrl, parser } from './request.ts'
import { RETURNS_DATA } from './respond.ts'
import { INITIAL_ROWS, type InitialRows } from './store.ts'
import type { MockFunctionValue, ResourceAction, ResourceOptions, Store } from './types.ts'

const ROUTES = [
  ['index', 'GET', ''],
  ['create', 'POST', ''],
  ['show', 'GET', '/:id'],
  ['update', 'PUT', '/:id'],
  ['delete', 'DELETE', '/:id'],
] as const

/** The handlers of a REST collection, whose rows are in the store under its path. */
export function resource<T extends object = Fields>(
  name: string,
  options: ResourceOptions<T> = {},
): Record<string, MockFunctionValue> {
  const { initialData = [], errorHandler } = options
  const initial: InitialRows = [pathOf(name) || '/', () => [...initialData]]
  return Object.fromEntries(
    routesOf(name, options).map(([route, action]) => {
      const handler: MockFunctionValue = async (req, res, store) => {
        try {
          return await new Call(initial, options as ResourceOptions, req, res, store)[action]()
        } catch (error) {
          if (!errorHandler) throw error
          await errorHandler(req, res, error as Error)
          return res
        }
      }
      return [route, Object.assign(handler, { [INITIAL_ROWS]: initial, [RETURNS_DATA]: true })]
    }),
  )
}

export function routesOf(
  name: string,
  { only, except }: Pick<ResourceOptions, 'only' | 'except'>,
): [route: string, action: ResourceAction][] {
  const wanted = ROUTES.filter(([action]) => (only?.includes(action) ?? true) && !except?.includes(action))
  return wanted.map(([action, method, tail]) => [`${method} ${pathOf(name) + tail || '/'}`, action])
}

const pathOf = (name: string): string => `/${name}`.replace(/^\/+/, '/').replace(/\/+$/, '')

/** One request to a resource. Each action gives the data of the reply, or `res` if the reply is taken care of. */
class Call {
  readonly #initial: InitialRows
  readonly #options: ResourceOptions
  readonly #rowKey: string
  readonly #req: IncomingMessage
  readonly #res: ServerResponse
  readonly #store: Store

  constructor(initial: InitialRows, options: ResourceOptions, req: IncomingMessage, res: ServerResponse, store: Store) {
    this.#initial = initial
    this.#options = options
    this.#rowKey = options.rowKey ?? 'id'
    this.#req = req
    this.#res = res
    this.#store = store
  }

  async index(): Promise<unknown> {
    const { filter = filterRows, pagination = paginate, takeKey = 'take' } = this.#options
    const search = /\?(.*)/s.exec(this.#req.url!)?.[1]
    const query = (search ? parseNested(search) : {}) as ParsedUrlQuery
    const rows = await filter([...this.#rows], query, this.#req)
    return this.#reply('index', query[takeKey] === '1' ? rows[0] : await pagination(rows, query))
  }

  show(): unknown {
    const row = this.#find()
    return row ? this.#reply('show', row) : this.#notFound()
  }

  async create(): Promise<unknown> {
    const row = { ...(await this.#readFields('create')) }
    row[this.#rowKey] ||= this.#freeKey()
    this.#rows = [...this.#rows, row]
    this.#res.statusCode = 201
    return this.#reply('create', row)
  }

  async update(): Promise<unknown> {
    const fields = this.#find() && (await this.#readFields('update'))
    // Another request may have changed the row while this one's body was read.
    const before = this.#find()
    if (!before) return this.#notFound()
    const after = { ...before, ...fields }
    this.#rows = this.#rows.map((row) => (row === before ? after : row))
    this.#res.statusCode = 201
    return this.#reply('update', after)
  }

  async delete(): Promise<void> {
    const keys = getKeysFromUrl(this.#req.url)
    await this.#options.validator?.(keys as never, this.#req, this.#rows, 'delete')
    this.#rows = this.#rows.filter((row) => !keys.includes(this.#keyOf(row)))
    this.#res.statusCode = 204
  }

  get #rows(): Fields[] {
    const [key, make] = this.#initial
    if (!this.#store.has(key)) this.#store.put(key, make())
    return this.#store.get(key, [])
  }

  set #rows(rows: Fields[]) {
    this.#store.put(this.#initial[0], rows)
  }

  #keyOf(row: Fields): string {
    return String(row[this.#rowKey])
  }

  #find(): Fields | undefined {
    const key = decodeSegment(getKeyFromUrl(this.#req.url))
    return this.#rows.find((row) => this.#keyOf(row) === key)
  }

  #freeKey(): number {
    const taken = new Set(this.#rows.map((row) => this.#keyOf(row)))
    let key = this.#rows.length + 1
    while (taken.has(String(key))) key++
    return key
  }

  async #readFields(type: 'create' | 'update'): Promise<Fields | undefined> {
    const { validator } = this.#options
    const body = (await parser(this.#req)) || {}
    const fields = validator ? await validator(body as never, this.#req, this.#rows, type) : body
    if (fields === undefined || isObject(fields)) return fields
    throw new BadRequestHttpError({ message: `A row must be a JSON object or a form, not ${show(fields)}.` })
  }

  async #reply(type: ResourceAction, found: unknown): Promise<unknown> {
    const { normalize, responder } = this.#options
    const data = normalize ? await normalize(found as Fields, type) : found
    if (!responder) return data
    await responder(this.#req, this.#res, data, type)
    return this.#res
  }

  #notFound(): ServerResponse {
    this.#res.statusCode = 404
    this.#res.end()
    return this.#res
  }
}
