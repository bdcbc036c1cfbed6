// A store that keeps the shared scope's rows, state and flows in localStorage, so that they outlast a reload.
import { andThen, type Awaitable, type Fields, isObject, messageOf, show } from '../common/index.ts'
import { type Collection, type CollectionSeed, MemoryStore, type Problems } from '../core/index.ts'
import { isExactNumber, parseExact, stringifyExact } from '../json/index.ts'

const VERSION = 1

/** The stored form. Lists of pairs, since any text can be a name. */
interface Saved {
  version: typeof VERSION
  /** `seed` is the version of the rows that the collection started with. */
  collections: [name: string, { seed: string; rows: readonly Fields[] }][]
  state: [key: string, value: unknown][]
  flows: [name: string, state: string][]
}

export class PersistentStore extends MemoryStore {
  readonly #key: string
  readonly #problems: Problems
  /** Only those that were written to. They stay here even if this page never opens them. */
  #collections = new Map<string, Saved['collections'][number][1]>()
  readonly #stateKeys = new Set<string>()
  /** False while the storage holds something that must not be overwritten. */
  #maySave = true

  constructor(name: string | true, problems: Problems, closed: AbortSignal) {
    super()
    this.#key = name === true ? 'mockyard' : `mockyard:${name}`
    this.#problems = problems
    this.#load()
    // Another tab has written, or cleared the storage.
    const onStorage = ({ key }: StorageEvent): void => void ((key === this.#key || key === null) && this.#load())
    addEventListener('storage', onStorage)
    closed.addEventListener('abort', () => removeEventListener('storage', onStorage))
  }

  override moveFlow(scope: string, name: string, from: string | undefined, to: string): boolean {
    const isMoved = super.moveFlow(scope, name, from, to)
    if (isMoved && scope === '') this.#save()
    return isMoved
  }

  override set(scope: string, key: string, value: unknown): void {
    super.set(scope, key, value)
    if (scope === '') this.#saveState(key)
  }

  override async update<T>(scope: string, key: string, change: (value: T | undefined) => Awaitable<T>): Promise<T> {
    const value = await super.update(scope, key, change)
    if (scope === '') this.#saveState(key)
    return value
  }

  override collection(scope: string, seed: CollectionSeed): Collection {
    if (scope !== '') return super.collection(scope, seed)
    const saved = this.#collections.get(seed.name)
    const rows = super.collection(scope, saved?.seed === seed.version ? { ...seed, items: saved.rows } : seed)
    const saving = <T>(result: Awaitable<T>): Awaitable<T> =>
      andThen(rows.all(), (all) => {
        this.#collections.set(seed.name, { seed: seed.version, rows: all })
        this.#save()
        return result
      })
    return {
      all: () => rows.all(),
      get: (id) => rows.get(id),
      insert: (item, hasTextId) => saving(rows.insert(item, hasTextId)),
      update: (id, change) => saving(rows.update(id, change)),
      remove: (id) => saving(rows.remove(id)),
      replace: (items) => saving(rows.replace(items)),
    }
  }

  override clear(scope: string): void {
    if (scope !== '') return super.clear(scope)
    this.#forget()
    this.#maySave = true
    this.#useStorage('cleared', () => localStorage.removeItem(this.#key))
  }

  #forget(): void {
    super.clear('')
    this.#collections.clear()
    this.#stateKeys.clear()
  }

  #load(): void {
    this.#forget()
    this.#maySave = this.#useStorage('read, so nothing is saved until reset() clears it', () => {
      const text = localStorage.getItem(this.#key)
      if (text === null) return
      const { collections, state, flows } = toSaved(parseExact(text))
      this.#collections = new Map(collections)
      for (const [name, to] of flows) super.moveFlow('', name, undefined, to)
      for (const [key, value] of state) {
        super.set('', key, value)
        this.#stateKeys.add(key)
      }
    })
  }

  #saveState(key: string): void {
    const value = this.get('', key)
    if (isData(value)) this.#stateKeys.add(key)
    else this.#stateKeys.delete(key)
    if (value !== undefined && !isData(value)) this.#warn(`The state ${show(key)} is not JSON, so a reload loses it.`)
    this.#save()
  }

  #save(): void {
    if (!this.#maySave) return
    const saved: Saved = {
      version: VERSION,
      collections: [...this.#collections],
      state: [...this.#stateKeys].map((key) => [key, this.get('', key)]),
      flows: Object.entries(this.flows('')),
    }
    this.#useStorage('written, so a reload loses the latest changes', () =>
      localStorage.setItem(this.#key, stringifyExact(saved)!),
    )
  }

  /** The storage may be blocked or full. The mocks then go on in memory. */
  #useStorage(what: string, use: () => void): boolean {
    try {
      use()
      return true
    } catch (error) {
      this.#warn(`"${this.#key}" in localStorage cannot be ${what}. ${messageOf(error)}`)
      return false
    }
  }

  #warn(message: string): void {
    this.#problems.report({ level: 'warning', message: `persist: ${message}` })
  }
}

/** Whether it comes back from JSON as it was, which a Date or a Map does not. */
function isData(value: unknown, outer: unknown[] = []): boolean {
  if (typeof value !== 'object')
    return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)
  if (value === null || isExactNumber(value)) return true
  const isPlain = Array.isArray(value) || [Object.prototype, null].includes(Object.getPrototypeOf(value))
  const isKept = (item: unknown): boolean => item === undefined || isData(item, [...outer, value])
  return isPlain && !outer.includes(value) && Object.values(value).every(isKept)
}

function toSaved(value: unknown): Saved {
  const { version, collections, state, flows } = isObject(value) ? value : ({} as Fields)
  if (version !== VERSION)
    throw new Error(`It has version ${show(version)}, but this Mockyard reads version ${VERSION}.`)
  const isPairs = (list: unknown): list is [string, Fields][] => Array.isArray(list) && list.every(Array.isArray)
  const hasRows = ([, saved]: [string, Fields]): boolean => Array.isArray(saved?.rows) && saved.rows.every(isObject)
  if (isPairs(collections) && collections.every(hasRows) && isPairs(state) && isPairs(flows)) return value as Saved
  throw new Error('It is damaged.')
}
