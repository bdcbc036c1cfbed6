import { is, MockyardError } from '../../common/index.ts'

/** The real API's names for the parameters of a list. */
export interface QueryNames {
  page?: string
  limit?: string
  offset?: string
  /** Its value is the id of the last item that the client has. */
  cursor?: string
  sort?: string
  order?: string
  search?: string
}

export interface PageInfo {
  /** How many items there are before paging. */
  total: number
  page: number
  /** The size of a page, or `total` if the request sets none. */
  limit: number
  pages: number
  /** Only with the name `offset`: how many items come before this page. */
  offset?: number
  /** Only with the name `cursor`: the cursor for the next page, or `null` on the last. */
  next?: string | null
}

export interface ResourceOptions<Item = Record<string, unknown>> {
  /** The field that identifies an item. Default: `id`. */
  id?: string
  query?: QueryNames
  /** The number of the first page. Default: 1. */
  firstPage?: number
  /** Gives lists the real API's envelope. */
  wrap?(items: Item[], page: PageInfo): unknown
  /** The same for an answer that is one item. */
  wrapItem?(item: Item): unknown
}

const OPTIONS = {
  id: is.TEXT,
  query: is.OBJECT,
  firstPage: /* @__PURE__ */ is.wholeNumber(0),
  wrap: is.FUNCTION,
  wrapItem: is.FUNCTION,
}

export function assertOptions(options: unknown): asserts options is ResourceOptions {
  const names = 'page limit offset cursor sort order search'.split(' ').map((name) => [name, is.TEXT])
  const fault =
    is.findFault(options, OPTIONS, 'option') ??
    is.findFault((options as ResourceOptions).query ?? {}, Object.fromEntries(names), 'query name')
  if (fault) throw new MockyardError('BAD_CASE', fault)
}
