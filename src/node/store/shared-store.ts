import { type Awaitable, type Fields, newId } from '../../common/index.ts'
import { type Collection, type CollectionSeed, MemoryCollection, type Store, Turns } from '../../core/index.ts'
import { parseExact } from '../../json/index.ts'
import type { Link } from './link.ts'
import type { Mirror } from './mirror.ts'
import { decodeValue, encodeValue, keyedRows, parseRow, rowText } from './values.ts'

/** Marks the place of a new id in a row's text. */
const GAP = `id ${newId()}`

/** The store of a process that keeps no data itself: each method is a call to Redis or to the primary process. */
export class SharedStore implements Store {
  readonly #call: Link['call']
  readonly #mirror: Mirror
  /** This process's updates of one value would only undo each other's tries. */
  readonly #turns = new Turns()
  /** The collections whose seed is on its way. */
  readonly #planting = new Set<string>()
  readonly #seeds = new WeakMap<CollectionSeed, MemoryCollection>()

  constructor(link: Link, mirror: Mirror) {
    this.#call = link.call.bind(link)
    this.#mirror = mirror
  }

  claim: Store['claim'] = (scope, key, limit) =>
    !this.#mirror.copies.get(scope)?.spent.has(key) && this.#call('claim', scope, key, limit)
  release: Store['release'] = (scope, key) => this.#call('release', scope, key)
  flows: Store['flows'] = (scope) => this.#call('flows', scope)
  flow: Store['flow'] = (scope, name) => this.#call('flow', scope, name)
  moveFlow: Store['moveFlow'] = (scope, name, from, to) => this.#call('moveFlow', scope, name, from, to)
  get: Store['get'] = async (scope, key) => decodeValue((await this.#call('get', scope, String(key))) as string)
  set: Store['set'] = async (scope, key, value) => this.#call('set', scope, String(key), encodeValue(key, value))
  /** The change that resets or drops a scope has done it. */
  clear: Store['clear'] = () => {}

  /** If another write gets there first, `change` runs again. No lock is held, so a process may die at any point. */
  update<T>(scope: string, key: string, change: (value: T | undefined) => Awaitable<T>): Promise<T> {
    return this.#turns.take(JSON.stringify([scope, key]), async () => {
      for (let old = ((await this.#call('get', scope, String(key))) ?? '') as string; ;) {
        const value = await change(decodeValue(old) as T | undefined)
        const found = await this.#call('swap', scope, String(key), old, encodeValue(key, value))
        if (found === old) return value
        old = found
      }
    })
  }

  /** Until its first write a collection is not stored, and every scope reads this process's copy of the seed. */
  collection(scope: string, seed: CollectionSeed): Collection {
    const call = this.#call
    const { items, ...named } = seed
    const { name, idKey } = named
    /** Calls are performed in order, so the second try need not wait for the seed to arrive. */
    const stored = async <T>(attempt: () => Promise<T | undefined>): Promise<T> => {
      const result = await attempt()
      if (result !== undefined) return result
      const key = JSON.stringify([scope, name])
      if (this.#planting.has(key)) return stored(attempt)
      this.#planting.add(key)
      const planted = call('fill', scope, named, keyedRows(items, idKey), false)
      return (await Promise.all([stored(attempt), planted.finally(() => this.#planting.delete(key))]))[0]
    }
    const swapRow = (id: string, change: (row: Fields) => Fields, known?: string) =>
      this.#turns.take(JSON.stringify([scope, name, id]), async () => {
        for (let old = known ?? (await stored(() => call('row', scope, named, id))); old;) {
          const text = rowText(change(parseRow(old)!))
          const found = await stored(() => call('swapRow', scope, named, id, old, text))
          if (found === old) return parseRow(text)
          old = found
        }
      })

    return {
      all: async () => {
        const text = await call('rows', scope, named)
        return text === undefined ? items : (parseExact(text) as Fields[])
      },
      get: async (id) => {
        const text = await call('row', scope, named, id)
        if (text !== undefined) return parseRow(text)
        if (!this.#seeds.has(seed)) this.#seeds.set(seed, new MemoryCollection(seed))
        return this.#seeds.get(seed)!.get(id)
      },
      insert: async (item, hasTextId) => {
        const id = item[idKey] == null ? undefined : String(item[idKey])
        const parts = rowText({ ...item, [idKey]: item[idKey] ?? GAP }).split(hasTextId ? GAP : `"${GAP}"`)
        return parseRow(await stored(() => call('insert', scope, named, parts, id)))
      },
      update: async (id, change) => {
        if (!change.edit) return swapRow(id, change)
        const [fields, keepsOthers] = [rowText({ ...change.edit.fields, [idKey]: null }), change.edit.keepsOthers]
        const row = await stored(() => call('editRow', scope, named, id, fields, keepsOthers, JSON.stringify(idKey)))
        return typeof row === 'string' ? parseRow(row) : swapRow(id, change, row.old)
      },
      remove: async (id) => parseRow(await stored(() => call('remove', scope, named, id))),
      replace: (rows) => call('fill', scope, named, keyedRows(rows, idKey), true),
    }
  }
}
