// A resource's items as `collection(path)` reaches them: with its kind of ids, and saved as a request's writes are.
import { type Awaitable, MockyardError, show } from '../../common/index.ts'
import { pass, type RouteKey, type RowsQuery, type RuleRows } from '../../core/index.ts'
import { byId, insertWithNewId, insertWithOwnId } from './ids.ts'
import type { Resource } from './resource.ts'

export function rowsOf(resource: Resource, key: RouteKey, query: RowsQuery): RuleRows | undefined {
  if (query.origin && query.origin !== (resource.origin ?? query.origin)) return undefined
  assertWholeList(resource, key, query)
  const { idKey } = resource.seed
  // A save that fails and is tried again gives the scope another copy, so none is held on to.
  const stored = () => resource.collectionFor(query)
  const commit = async <T>(write: () => Awaitable<T>): Promise<T> => {
    if (query.scopeName !== '') return write()
    let result!: T
    await resource.commit(async () => ((result = await write()), pass))
    return result
  }
  const rows: RuleRows['rows'] = {
    all: () => stored().all(),
    get: (id) => byId(stored(), idKey, id),
    insert: (item) =>
      commit(() =>
        item[idKey] == null ? insertWithNewId(stored(), item, resource.seed) : insertWithOwnId(stored(), item, idKey),
      ),
    update: (id, change) => commit(() => byId(stored(), idKey, id, (found) => stored().update(found, change))),
    remove: (id) => commit(() => byId(stored(), idKey, id, (found) => stored().remove(found))),
    replace: (items) => commit(() => stored().replace(items)),
  }
  return { idKey, rows }
}

function assertWholeList({ isSingle }: Resource, { path }: RouteKey, { params }: RowsQuery): void {
  const [parent] = Object.entries(params).find(([name, value]) => name.endsWith('Id') && !/^[:[]/.test(value)) ?? []
  const fault = isSingle
    ? 'is a single item, not a list of rows. Read and change it through its routes.'
    : parent && `holds the rows of every parent. Use collection(${show(path)}) and list({ ${parent} }).`
  if (fault) throw new MockyardError('BAD_COLLECTION', `The resource ${path} ${fault}`)
}
