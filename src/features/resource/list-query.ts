// What a request asks of a list, whether in json-server's words or in the real API's.
import { getOwn, mapValues, toList } from '../../common/index.ts'
import type { Query } from '../../http/index.ts'
import type { QueryNames } from './options.ts'

type Part = keyof QueryNames | 'end'

/** Each part has the values that were given for it. */
export type ListQuery = Record<Part, string[]> & { filters: [name: string, values: string[]][] }

const JSON_SERVER: Record<Part, string[]> = {
  page: ['_page'],
  limit: ['_limit', '_per_page'],
  offset: ['_start'],
  end: ['_end'],
  cursor: [],
  sort: ['_sort'],
  order: ['_order'],
  search: ['q'],
}

/** `callback` and `_` are what jQuery adds. The mark lets a page that has no resource leave all of this out. */
const NO_FILTERS = /* @__PURE__ */ (() => [
  ...Object.values(JSON_SERVER).flat(),
  '_embed',
  '_expand',
  'callback',
  '_',
])()

export function readListQuery(query: Query, names?: QueryNames): ListQuery {
  // A form sends the fields that were left blank too.
  const valuesOf = (name: string): string[] => toList(getOwn(query, name)).filter((value) => value !== '' || !names)
  const own: (string | undefined)[] = Object.values(names ?? {})
  const read = (part: Part): string[] => {
    const spellings = [
      ...toList(part === 'end' ? undefined : names?.[part]),
      ...JSON_SERVER[part].filter((name) => !own.includes(name)),
    ]
    return spellings.map(valuesOf).find((values) => values.join() !== '') ?? []
  }
  const filters = Object.keys(query).filter((name) => !NO_FILTERS.includes(name) && !own.includes(name))
  return {
    ...(mapValues(JSON_SERVER, (_, part) => read(part as Part)) as Record<Part, string[]>),
    filters: filters
      .map((name): [string, string[]] => [name, valuesOf(name)])
      .filter(([, values]) => values.length > 0),
  }
}
