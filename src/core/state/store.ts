import type { Awaitable, Fields } from '../../common/index.ts'
import { MAX_NESTING } from '../../json/index.ts'

/** A saved file puts two levels around a row, and must still be read at the next start. */
export const DEEPEST_ROW: number = MAX_NESTING - 2

/** The state in which every flow begins. */
export const FLOW_START = 'start'

/** Holds what belongs to the server as a whole. No request can name it, and it is never reset, dropped or listed. */
export const SERVER_SCOPE = '\0server'

/**
 * What requests change: counts, flows, state and collections, each under a scope's name (`''` for the shared one).
 * Every method is atomic, also among processes that share the store.
 */
export interface Store {
  /** Takes one of `limit` uses. Gives false if none is left. */
  claim(scope: string, key: string, limit: number): Awaitable<boolean>
  release(scope: string, key: string): Awaitable<void>

  /** The states of the flows that have been moved, by name. */
  flows(scope: string): Awaitable<Record<string, string>>
  flow(scope: string, name: string): Awaitable<string>
  /** Gives false, and moves nothing, if `from` is given and the flow is in another state. */
  moveFlow(scope: string, name: string, from: string | undefined, to: string): Awaitable<boolean>

  get(scope: string, key: string): Awaitable<unknown>
  set(scope: string, key: string, value: unknown): Awaitable<void>
  /** A `set` made while `change` runs is kept: it either replaces the result, or `change` runs again on its value. */
  update<T>(scope: string, key: string, change: (value: T | undefined) => Awaitable<T>): Awaitable<T>

  /** The scope's copy of a collection, which starts as the seed's items. */
  collection(scope: string, seed: CollectionSeed): Collection

  /** Forgets all of the above for one scope. */
  clear(scope: string): Awaitable<void>
}

export interface CollectionSeed {
  readonly name: string
  /** The field that identifies an item. */
  readonly idKey: string
  /** Never changed by the store. */
  readonly items: readonly Fields[]
  /** The same in every process for the same items. With another version, what was stored is dropped. */
  readonly version: string
}

/** One with `edit` is data too, so a shared store can make it without fetching the item first. */
export type ItemChange = ((item: Fields) => Fields) & { edit?: { fields: Fields; keepsOthers: boolean } }

/** Items in the order they were added. Ids are compared as text. Callers never change an item in place. */
export interface Collection {
  all(): Awaitable<readonly Fields[]>
  get(id: string): Awaitable<Fields | undefined>
  /** Gives the stored item, with the next id if it had none, or `undefined` if its id is taken. */
  insert(item: Fields, hasTextId?: boolean): Awaitable<Fields | undefined>
  /** Gives the new item, or `undefined` if there is none of that id. */
  update(id: string, change: ItemChange): Awaitable<Fields | undefined>
  /** Gives the item that was removed. */
  remove(id: string): Awaitable<Fields | undefined>
  /** Puts these items in place of all, as they are. */
  replace(items: readonly Fields[]): Awaitable<void>
}
