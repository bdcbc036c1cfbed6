import type { Awaitable } from '../../common/index.ts'
import { MemoryCollection } from './memory-collection.ts'
import { type Collection, type CollectionSeed, FLOW_START, type Store } from './store.ts'
import { Turns } from './turns.ts'

class ScopeData {
  readonly counts = new Map<string, number>()
  readonly state = new Map<string, unknown>()
  readonly flows = new Map<string, string>()
  readonly updates = new Turns()
  /** Keys that are being updated, and that no `set` has written since. */
  readonly updating = new Set<string>()
  readonly collections = new Map<string, MemoryCollection>()
}

export class MemoryStore implements Store {
  readonly #scopes = new Map<string, ScopeData>()

  claim(scope: string, key: string, limit: number): boolean {
    const { counts } = this.#data(scope)
    const used = counts.get(key) ?? 0
    if (used < limit) counts.set(key, used + 1)
    return used < limit
  }

  release(scope: string, key: string, count = 1): void {
    const { counts } = this.#data(scope)
    counts.set(key, Math.max(0, (counts.get(key) ?? 0) - count))
  }

  protected used(scope: string, key: string): number {
    return this.#data(scope).counts.get(key) ?? 0
  }

  flows(scope: string): Record<string, string> {
    return Object.fromEntries(this.#data(scope).flows)
  }

  flow(scope: string, name: string): string {
    return this.#data(scope).flows.get(name) ?? FLOW_START
  }

  moveFlow(scope: string, name: string, from: string | undefined, to: string): boolean {
    const isInPlace = from === undefined || from === this.flow(scope, name)
    if (isInPlace) this.#data(scope).flows.set(name, to)
    return isInPlace
  }

  get(scope: string, key: string): unknown {
    return this.#data(scope).state.get(key)
  }

  set(scope: string, key: string, value: unknown): void {
    const { state, updating } = this.#data(scope)
    state.set(key, value)
    updating.delete(key)
  }

  update<T>(scope: string, key: string, change: (value: T | undefined) => Awaitable<T>): Promise<T> {
    const { state, updates, updating } = this.#data(scope)
    return updates.take(key, async () => {
      updating.add(key)
      const value = await change(state.get(key) as T | undefined)
      if (updating.delete(key)) state.set(key, value)
      return value
    })
  }

  collection(scope: string, seed: CollectionSeed): Collection {
    const { collections } = this.#data(scope)
    if (collections.get(seed.name)?.version !== seed.version) collections.set(seed.name, new MemoryCollection(seed))
    return collections.get(seed.name)!
  }

  clear(scope: string): void {
    this.#scopes.delete(scope)
  }

  #data(scope: string): ScopeData {
    let data = this.#scopes.get(scope)
    if (!data) this.#scopes.set(scope, (data = new ScopeData()))
    return data
  }
}
