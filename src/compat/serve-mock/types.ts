import type { Stats } from 'node:fs'
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { ParsedUrlQuery } from 'node:querystring'
import type { Ignored } from '../../adapter-kit/index.ts'

/** One for each `createServe`. It outlives reloads. */
export interface Store {
  has(key: string): boolean
  get<T = unknown>(key: string): T | null
  get<T>(key: string, fallback: T): T
  put(key: string, value: unknown): void
  /** Gives the value and forgets it. */
  pull<T = unknown>(key: string): T | null
  pull<T>(key: string, fallback: T): T
  forget(key: string): void
  flush(): void
  increment(key: string, by?: number): number
  decrement(key: string, by?: number): number
}

export type MockFunctionValue = (req: IncomingMessage, res: ServerResponse, store: Store) => unknown
export type MockValue = MockFunctionValue | object | string | number | boolean | null | undefined

/** Keys such as `GET /users/:id` and `PUT/PATCH /users/:id`. */
export type Mock = Record<string, MockValue>

/** The name of `Mock` in 0.0.4 and earlier. */
export type IMock = Mock

export type Serve = (req: IncomingMessage, res: ServerResponse, next?: (error?: unknown) => void) => void

export interface ServeOptions {
  successHandler?(req: IncomingMessage, res: ServerResponse, data: unknown): unknown
  errorHandler?(req: IncomingMessage, res: ServerResponse, error: Error): unknown
  /** False lets a path match in any letter case. */
  sensitive?: boolean
  /** Also hears `add` for each file at the start. */
  onWatch?(event: 'add' | 'change' | 'unlink', path: string, stats?: Stats): void
  /** Files that are not loaded as mocks. */
  ignored?: Ignored
  /** Where relative paths start. */
  cwd?: string
  /** 0.0.4 and earlier: the endings of mock files, in order. Default: `.js`, `.ts`. */
  extensions?: string[]
  /** 0.0.4 and earlier. Files reload when they change, whatever this says. */
  cache?: boolean
  /** Any other key is an option of chokidar. */
  [option: string]: unknown
}

export type ResourceAction = 'index' | 'create' | 'show' | 'update' | 'delete'

export interface ResourceOptions<T extends object = Record<string, unknown>> {
  /** Default: `id`. */
  rowKey?: string
  initialData?: T[]
  /** The name in the query that, set to 1, asks for the first row alone. Default: `take`. */
  takeKey?: string
  only?: ResourceAction[]
  except?: ResourceAction[]
  filter?(rows: T[], query: ParsedUrlQuery, req: IncomingMessage): T[]
  pagination?(rows: T[], query: ParsedUrlQuery): unknown
  /** Gives what is stored, or throws. `data` is the row, or for `delete` the list of ids. */
  validator?(data: T & string[], req: IncomingMessage, records: T[], type: 'create' | 'update' | 'delete'): unknown
  /** Gives the data of the reply, for all but `delete`. */
  normalize?(data: T | T[], type: ResourceAction): unknown
  /** Writes the reply in place of `successHandler`, for all but `delete` and a 404. */
  responder?(req: IncomingMessage, res: ServerResponse, data: unknown, type: ResourceAction): unknown
  /** 0.0.8 and earlier: writes the reply when an action throws. */
  errorHandler?: ServeOptions['errorHandler']
}
