import { LIMITS } from '../../../common/index.ts'
import { type CollectionSeed, editOf, MemoryCollection, MemoryStore, MOST_LISTED } from '../../../core/index.ts'
import { stringifyExact } from '../../../json/index.ts'
import { type Batch, type Change, expires, type Message, type StoredChange, type Totals } from '../protocol.ts'
import { parseRow, rowText } from '../values.ts'

type Named = Omit<CollectionSeed, 'items'>
/** It gives `undefined` until `fill` has been called. */
type OnRows<Args extends unknown[], T = string> = (scope: string, named: Named, ...args: Args) => T | undefined

class SharedScope {
  version = 0
  usedAt = 0
  /** The changes that are still in force, by kind and id. */
  readonly changes = new Map<string, StoredChange>()
  readonly collections = new Map<string, MemoryCollection>()
  packs: { text: string; newest: number }[] = []
  /** When each entry of the journal arrived. */
  times = new Map<string, number>()
  requestCount = 0
  readonly totals: Required<Totals> = { hits: {}, missCount: 0, misses: [], failures: [] }
}

/** JSON has turned the arguments that were left out into `null`. */
export const perform = async (data: PrimaryData, operation: keyof PrimaryData, args: unknown[]): Promise<unknown> =>
  (data[operation] as (...args: unknown[]) => unknown)(...args.map((value) => value ?? undefined))

/**
 * The shared data of `--workers` without Redis: the memory store, with what else processes share. Values and rows
 * cross as text, in which `''` stands for none.
 */
export class PrimaryData extends MemoryStore {
  /** By the id of each process. */
  readonly listeners: Map<string, (message: Message) => void> = new Map()
  readonly #scopes = new Map<string, SharedScope>()

  members(): string[] {
    return [...this.listeners.keys()]
  }

  publish(_scope: string, message: Message): void {
    for (const hear of this.listeners.values()) hear(message)
  }

  override claim(scope: string, key: string, limit: number): boolean {
    const isClaimed = super.claim(scope, key, limit)
    if (this.used(scope, key) >= limit) this.publish(scope, { kind: 'spent', scope, key, isSpent: true })
    return isClaimed
  }

  override release(scope: string, key: string, count?: number): void {
    super.release(scope, key, count)
    this.publish(scope, { kind: 'spent', scope, key, isSpent: false })
  }

  /** Writes only if the value is `expected`. Gives the value that it found. */
  swap(scope: string, key: string, expected: string, text: string): string {
    const found = (this.get(scope, key) ?? '') as string
    if (found === expected) this.set(scope, key, text)
    return found
  }

  fill(scope: string, named: Named, rows: [id: string | null, text: string][], replaces: boolean): void {
    if (!replaces && this.#rows(scope, named)) return
    const items = rows.map(([, text]) => parseRow(text)!)
    this.#use(scope).collections.set(named.name, new MemoryCollection({ ...named, items }))
  }

  rows: OnRows<[]> = this.#onRows((rows) => stringifyExact(rows.all()))
  row: OnRows<[id: string]> = this.#onRows((rows, id) => rowText(rows.get(id)))
  remove: OnRows<[id: string]> = this.#onRows((rows, id) => rowText(rows.remove(id)))
  /** A row that needs an id comes in two parts, between which the id belongs. */
  insert: OnRows<[parts: string[], id?: string]> = this.#onRows((rows, parts, id) =>
    rowText(rows.insert(parseRow(parts.join(id ?? String(rows.nextId())))!)),
  )
  swapRow: OnRows<[id: string, expected: string, text: string]> = this.#onRows((rows, id, expected, text) => {
    const found = rowText(rows.get(id))
    if (found === expected) rows.update(id, () => parseRow(text)!)
    return found
  })
  /** Gives the new row. Redis may instead leave the work to the caller, and give the old one. */
  editRow: OnRows<[id: string, fields: string, keepsOthers: boolean, idKeyJson: string], string | { old: string }> =
    this.#onRows((rows, id, fields, keepsOthers, idKeyJson) =>
      rowText(rows.update(id, editOf(JSON.parse(idKeyJson), parseRow(fields)!, keepsOthers))),
    )

  /** Gives false for a stub that was not there. `ruleKeys` are those of a stub that is removed. */
  change(scope: string, change: Change, ruleKeys: string[] = []): boolean {
    const { version: previous, changes, totals } = this.#use(scope)
    const { kind, id } = change
    if (kind === 'unstub' && !changes.delete(`stub ${id}`)) return false
    for (const key of ruleKeys) delete totals.hits[key]
    if (kind === 'reset' || kind === 'drop') this.clear(scope)
    const stored = { ...change, version: Math.max(Date.now(), previous + 1) }
    if (kind !== 'drop') this.#use(scope).version = stored.version
    if (kind !== 'drop' && kind !== 'unstub') this.#use(scope).changes.set(`${kind} ${id}`, stored)
    this.publish(scope, { kind: 'change', scope, change: stored, previous })
    return true
  }

  /** The changes in force are left out if the caller has this version already. */
  setup(scope: string, known: number): { version: number; changes?: StoredChange[] } {
    const { version = 0, changes = [] } = this.#scopes.get(scope) ?? {}
    return version === known ? { version } : { version, changes: [...changes.values()] }
  }

  /** Keeps the packs that hold the newest `limit` entries. */
  record(scope: string, batch: Batch, limit: number, isWatched: boolean): void {
    const shared = this.#use(scope)
    const { totals } = shared
    if (batch.resetAt < (shared.changes.get('reset ')?.version ?? 0)) return
    shared.requestCount += batch.requestCount
    totals.missCount += batch.missCount
    for (const [key, count] of Object.entries(batch.hits)) totals.hits[key] = (totals.hits[key] ?? 0) + count
    for (const list of ['misses', 'failures'] as const)
      totals[list] = totals[list].concat(batch[list] ?? []).slice(0, MOST_LISTED)
    if (batch.times.length === 0) return
    if (isWatched) this.publish(scope, { kind: 'journal', scope, pack: batch.pack })
    shared.packs.push({ text: batch.pack, newest: Math.max(...batch.times.map(([, time]) => time)) })
    for (const [id, time] of batch.times) shared.times.set(id, time)
    if (shared.times.size > limit * 1.2) forgetUpTo(shared, [...shared.times.values()].sort((a, b) => b - a)[limit]!)
  }

  /** Drops the oldest packs until the journal fits. Gives its size before that. */
  trim(scope: string, mostBytes: number = Infinity): number {
    const shared = this.#scopes.get(scope) ?? new SharedScope()
    let bytes = 0
    const tooOld = shared.packs
      .sort((a, b) => b.newest - a.newest)
      .filter((it) => (bytes += it.text.length) > mostBytes)
    if (tooOld[0]) forgetUpTo(shared, tooOld[0].newest)
    return bytes
  }

  /** The newest `size` entries of the packs count. Older ones may lack a later change. */
  journal(scope: string): { packs?: string[]; size: number; requestCount: number } {
    const { packs, times, requestCount } = this.#use(scope)
    return { packs: packs.map(({ text }) => text), size: times.size, requestCount }
  }

  totals(scope: string): Totals {
    return (this.#scopes.get(scope) ?? new SharedScope()).totals
  }

  touch(scope: string): void {
    this.#use(scope)
  }

  /** The names of the tests' scopes. Those that have been idle for too long expire here. */
  scopes(_scope: ''): string[] | undefined {
    for (const [name, { usedAt }] of this.#scopes) {
      if (expires(name) && performance.now() - usedAt > LIMITS.scopeIdleMs) this.clear(name)
    }
    return [...this.#scopes.keys()].filter(expires)
  }

  override clear(scope: string): void {
    super.clear(scope)
    this.#scopes.delete(scope)
  }

  #onRows<Args extends unknown[]>(use: (rows: MemoryCollection, ...args: Args) => string): OnRows<Args> {
    return (scope, named, ...args) => {
      const rows = this.#rows(scope, named)
      return rows && use(rows, ...args)
    }
  }

  #rows(scope: string, { name, version }: Named): MemoryCollection | undefined {
    const rows = this.#scopes.get(scope)?.collections.get(name)
    return rows?.version === version ? rows : undefined
  }

  #use(scope: string): SharedScope {
    const shared = this.#scopes.get(scope) ?? new SharedScope()
    this.#scopes.set(scope, Object.assign(shared, { usedAt: performance.now() }))
    return shared
  }
}

function forgetUpTo(shared: SharedScope, time: number): void {
  shared.times = new Map([...shared.times].filter(([, arrived]) => arrived > time))
  shared.packs = shared.packs.filter(({ newest }) => newest > time)
}
