import type { Fields } from '../../common/index.ts'
import type { Collection, CollectionSeed } from './store.ts'

export class MemoryCollection implements Collection {
  readonly version: string
  readonly #idKey: string
  /** An item with no id, or with a repeated one, is listed under a key that no request can name. */
  readonly #items = new Map<string | symbol, Fields>()
  /** Kept from one write to the next. */
  #list: Fields[] | undefined
  /** An upper bound of the ids in use. It is lowered only when the next id is needed. */
  #highestId = 0

  constructor({ version, idKey, items }: CollectionSeed) {
    this.version = version
    this.#idKey = idKey
    this.replace(items)
  }

  all(): readonly Fields[] {
    return (this.#list ??= [...this.#items.values()])
  }

  get(id: string): Fields | undefined {
    return this.#items.get(id)
  }

  insert(item: Fields, hasTextId = false): Fields | undefined {
    const id = item[this.#idKey] ?? (hasTextId ? String(this.nextId()) : this.nextId())
    if (this.#items.has(String(id))) return undefined
    this.#noteId(String(id))
    return this.#put(String(id), id === item[this.#idKey] ? item : { ...item, [this.#idKey]: id })
  }

  update(id: string, change: (item: Fields) => Fields): Fields | undefined {
    const item = this.#items.get(id)
    return item && this.#put(id, change(item))
  }

  remove(id: string): Fields | undefined {
    const item = this.#items.get(id)
    if (this.#items.delete(id)) this.#list = undefined
    return item
  }

  replace(items: readonly Fields[]): void {
    this.#items.clear()
    this.#list = undefined
    this.#highestId = 0
    for (const item of items) {
      if (item[this.#idKey] == null || !this.insert(item)) this.#items.set(Symbol(), item)
    }
  }

  #put(id: string, item: Fields): Fields {
    this.#items.set(id, item)
    this.#list = undefined
    return item
  }

  #noteId(id: string): void {
    const number = Number(id)
    if (number > this.#highestId && number < Number.MAX_SAFE_INTEGER && String(Math.floor(number)) === id) {
      this.#highestId = number
    }
  }

  /** One more than the highest id in use. Only a gap that is wider than the list is long takes a scan. */
  nextId(): number {
    for (let steps = this.#items.size; this.#highestId > 0 && !this.#items.has(String(this.#highestId)); steps--) {
      if (steps > 0) this.#highestId--
      else this.#findHighestId()
    }
    return this.#highestId + 1
  }

  #findHighestId(): void {
    this.#highestId = 0
    for (const id of this.#items.keys()) if (typeof id === 'string') this.#noteId(id)
  }
}
