import { type Engine, type Entry, type Journal, type Scope, Turns } from '../../core/index.ts'
import { takePack, toBatch } from './entries.ts'
import type { Link } from './link.ts'
import type { Mirror } from './mirror.ts'
import type { Batch, Totals } from './protocol.ts'

const MIN_PAUSE_MS = 10
const MAX_PAUSE_MS = 1000
/** The pause grows with the batch. Under load most entries then leave the journal before they cost anything. */
const LENGTH_PER_MS = 500
/** A watcher renews its wish with every beat. */
const WATCHED_FOR_MS = 3000
const MOST_UNDER_WAY = 8
/** Beyond this many batches Redis is not keeping up, and entries are skipped even for a watcher. */
const MOST_UNSENT = 64

/** Entries that may have to go out again, and how they looked when they went. `''` marks one that has changed. */
type Followed = Map<Entry, string>

const lookOf = ({ outcome, status }: Entry): string => `${outcome} ${status}`

/** Empties this process's journals and hits into the shared ones, in batches. A request itself only marks its scope. */
export class Outbox {
  readonly #engine: Engine
  readonly #link: Link
  readonly #mirror: Mirror
  /** By journal and by each entry that came from it. A reset gives a scope a new journal, and so a new start here. */
  readonly #followed = new WeakMap<Journal | Entry, Followed>()
  /** Scopes with news, or with requests that are not over. */
  readonly #busy = new Set<string>()
  /** Batches stay here until they are stored, so an outage loses none. */
  readonly #unsent: { scope: string; journal: Journal; batch: Batch }[] = []
  readonly #turns = new Turns()
  #lastNumber = 0
  #timer: NodeJS.Timeout | undefined
  #pausedUntil = 0
  #watchedUntil = 0
  #news = 0

  constructor(engine: Engine, link: Link, mirror: Mirror) {
    this.#engine = engine
    this.#link = link
    this.#mirror = mirror
    engine.journaled.on((entry) => this.#note(entry))
    link.rejoined.on(() => this.#onTimer())
    link.heard.on(({ kind }) => {
      if (kind !== 'watching') return
      this.#watchedUntil = performance.now() + WATCHED_FOR_MS
      this.#onTimer()
    })
  }

  /** Resolves when all that has happened here is stored. */
  flush(): Promise<void> {
    this.#collect()
    const { entries } = this.#engine.scopes.journals.limits
    return this.#turns.take('', async () => {
      while (this.#unsent.length > 0) {
        const sending = this.#unsent.slice(0, MOST_UNDER_WAY)
        const current = sending.filter(({ scope, journal }) => this.#find(scope)?.journal === journal)
        await Promise.all(current.map((it) => this.#link.call('record', it.scope, it.batch, entries, this.#isWatched)))
        this.#unsent.splice(0, sending.length)
      }
    })
  }

  get #isWatched(): boolean {
    return performance.now() < this.#watchedUntil
  }

  /** While the data is out of reach, the journal waits where it is, within its limits. */
  get #canSend(): boolean {
    return !this.#link.refusal && this.#unsent.length < MOST_UNSENT
  }

  #note(entry: Entry): void {
    this.#busy.add(entry.scope)
    if (entry.weight < 0) this.#followed.get(entry)?.set(entry, '')
    this.#timer ??= setTimeout(() => this.#onTimer(), Math.max(0, this.#pausedUntil - performance.now())).unref()
    // Whoever watches must see every entry, so none may leave the journal unsent.
    if (++this.#news === this.#engine.scopes.journals.limits.entries && this.#isWatched && this.#canSend)
      this.#collect()
  }

  #onTimer(): void {
    clearTimeout(this.#timer)
    this.#timer = undefined
    if (this.#canSend) this.flush().catch(() => {})
    else if (!this.#link.refusal) this.#timer = setTimeout(() => this.#onTimer(), MIN_PAUSE_MS).unref()
  }

  #find(name: string): Scope | undefined {
    return name ? this.#engine.scopes.find(name) : this.#engine.scopes.shared
  }

  #collect(): void {
    this.#news = 0
    const from = this.#unsent.length
    for (const name of this.#busy) {
      const scope = this.#find(name)
      if (!scope || this.#collectFrom(scope).size === 0) this.#busy.delete(name)
    }
    const length = this.#unsent.slice(from).reduce((total, { batch }) => total + batch.pack.length, 0)
    const pause = this.#isWatched ? 0 : Math.min(MAX_PAUSE_MS, length / LENGTH_PER_MS)
    if (length > 0) this.#pausedUntil = performance.now() + Math.max(MIN_PAUSE_MS, pause)
  }

  #collectFrom(scope: Scope): Followed {
    const { name, journal } = scope
    const followed: Followed = this.#followed.get(journal) ?? new Map()
    const due = [...followed]
      .flatMap(([entry, look]) => (lookOf(entry) === look ? [] : entry))
      .concat(journal.entries())
    for (const each of [journal, ...due]) this.#followed.set(each, followed)
    for (const entry of due) {
      if (entry.ms === undefined) followed.set(entry, lookOf(entry))
      else followed.delete(entry)
    }
    const resetAt = this.#mirror.copies.get(name)?.resetAt ?? 0
    while (due.length + journal.dropped + journal.missCount + journal.failures.length + scope.newlyHit!.length > 0) {
      const batch = { ...this.#drain(scope), ...toBatch(takePack(due, this.#link.id, ++this.#lastNumber)), resetAt }
      this.#unsent.push({ scope: name, journal, batch })
    }
    return followed
  }

  /** Leaves the scope with no entries, misses, failures or hits. */
  #drain({ journal, hits, newlyHit }: Scope): Pick<Batch, keyof Totals | 'requestCount'> {
    const counts = { requestCount: journal.dropped + journal.entries().length, missCount: journal.missCount }
    const byKey: Totals['hits'] = {}
    for (const rule of newlyHit!.splice(0)) {
      const key = this.#mirror.keys.keyOf(rule)
      byKey[key] = (byKey[key] ?? 0) + hits.get(rule)!.count
      hits.delete(rule)
    }
    journal.remove(() => true)
    journal.missCount = 0
    const failures = journal.failures.splice(0).map(({ text, isBreach }) => JSON.stringify({ text, isBreach }))
    return { ...counts, hits: byKey, misses: journal.misses.splice(0), failures }
  }
}
