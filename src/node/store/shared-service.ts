import { getOwn, messageOf, MockyardError } from '../../common/index.ts'
import {
  type JournalEntry,
  LocalService,
  type Misses,
  type RouteInfo,
  stubIdFor,
  toJournalEntry,
  toRuleData,
} from '../../control/index.ts'
import type { Engine, Entry, MockCollection, RouteMap, Rule, RuleData, Scope } from '../../core/index.ts'
import { takePack, unpack } from './entries.ts'
import type { Link } from './link.ts'
import type { Mirror } from './mirror.ts'
import type { Peers } from './peers.ts'
import { type Change, expires } from './protocol.ts'

/** Does what a control asks, on all processes. */
export class SharedService extends LocalService {
  readonly #link: Link
  readonly #peers: Peers
  readonly #mirror: Mirror
  readonly #hits = new WeakMap<Scope, Record<string, number>>()

  constructor(engine: Engine, strict: boolean | undefined, link: Link, peers: Peers, mirror: Mirror) {
    super(engine, strict)
    this.#link = link
    this.#peers = peers
    this.#mirror = mirror
    mirror.changed.on((scope) => this.changed.emit(scope))
    link.heard.on((news) => news.kind === 'refused' && this.refusals.add(unpack([news.pack], news.scope)[0]!))
  }

  /** Every process keeps it once it hears of it, this one too. */
  protected override onRefusal(entry: Entry): void {
    this.#link.tell({ kind: 'refused', scope: entry.scope, pack: JSON.stringify(takePack([entry], this.#link.id, 0)) })
  }

  override async addStubs(scope: string, routes: RouteMap): Promise<string> {
    return this.addStubData(scope, throughJson(toRuleData(routes)))
  }

  override async addStubData(scope: string, rules: RuleData[], id: string = stubIdFor(rules)): Promise<string> {
    this.open(scope)
    this.engine.scopes.assertRoomForStubs(this.#mirror.compile(scope, rules).length)
    await this.#change(scope, { kind: 'stub', id, text: JSON.stringify(rules) })
    return id
  }

  override async removeStubs(scope: string, id: string): Promise<boolean> {
    const ruleKeys = this.open(scope)
      .table.get(id)
      ?.map((rule) => this.#mirror.keys.keyOf(rule))
    return this.#change(scope, { kind: 'unstub', id }, ruleKeys)
  }

  override async setScenarios(scope: string, names: string[]): Promise<void> {
    this.open(scope)
    await this.#change(scope, { kind: 'scenarios', id: '', text: JSON.stringify(names) })
  }

  override async flows(scope: string): Promise<Record<string, string>> {
    return super.flows(this.#use(scope))
  }

  override async setFlow(scope: string, name: string, state: string): Promise<void> {
    return super.setFlow(this.#use(scope), name, state)
  }

  override async collection(scope: string, name: string, keepsDigits?: boolean): Promise<MockCollection> {
    return super.collection(this.#use(scope), name, keepsDigits)
  }

  override async reset(scope: string): Promise<void> {
    this.open(scope)
    await this.#forget(scope, 'reset')
  }

  override dropScope(scope: string): Promise<void> {
    return this.#forget(scope, 'drop')
  }

  override async watch(
    scope: string,
    listener: (entry: JournalEntry) => void,
    signal: AbortSignal,
    isEager = false,
  ): Promise<void> {
    if (signal.aborted) return
    const [link, since] = [this.#link, performance.now()]
    const announce = (): void => link.tell({ kind: 'watching', scope })
    const tell = (entries: Entry[]): void => {
      for (const entry of entries) if (entry.isBodyIn || isEager) void toJournalEntry(entry).then(listener)
    }
    const catchUp = async (): Promise<void> => {
      tell((await this.entries(scope)).entries.filter(({ arrived }) => arrived >= since))
    }
    const stops = [
      link.heard.on((news) => news.kind === 'journal' && news.scope === scope && tell(unpack([news.pack], scope))),
      link.beat.on(announce),
      link.rejoined.on(() => void catchUp().catch(() => {})),
    ]
    for (const stop of stops) signal.addEventListener('abort', stop)
    announce()
  }

  override async routes(scope: string): Promise<RouteInfo[]> {
    await this.#peers.settleAll(scope)
    this.#hits.set(this.open(scope), (await this.#link.call('totals', scope)).hits)
    return super.routes(scope)
  }

  override async scopeNames(): Promise<string[]> {
    await this.#peers.settleAll('')
    return (await this.#link.call('scopes', '')) ?? []
  }

  /** For a server that is closing, in place of `assertAllMatched`, which sees only what this process has not sent. */
  async assertAllMatchedEverywhere(): Promise<void> {
    if (!this.strict) return
    const misses = this.scopeNames().then((names) => this.#missesIn(['', ...names]))
    this.assertMatched(await misses.catch(cannotTell))
  }

  protected override async entries(scope: string): Promise<{ entries: Entry[]; dropped: number }> {
    this.open(scope)
    await this.#peers.settleAll(scope)
    const { packs = [], size, requestCount } = await this.#link.call('journal', scope)
    const entries = unpack(packs, scope).slice(-Math.min(size, this.engine.scopes.journals.limits.entries))
    return { entries, dropped: Math.max(0, requestCount - entries.length) }
  }

  protected override hitsOf(rule: Rule, scope: Scope): number {
    return getOwn(this.#hits.get(scope) ?? {}, this.#mirror.keys.keyOf(rule)) ?? 0
  }

  /** A request keeps its scope alive by its journal entry. A control call that only reaches the store has none. */
  #use(scope: string): string {
    if (expires(this.open(scope).name)) this.#link.call('touch', scope).catch(() => {})
    return scope
  }

  async #change(scope: string, change: Change, ruleKeys?: string[]): Promise<boolean> {
    const isMade = await this.#link.call('change', scope, change, ruleKeys)
    await this.#peers.settleAll(scope)
    return isMade
  }

  /** Settling first keeps earlier requests from turning up afterwards, and shows them to `strict`. */
  async #forget(scope: string, kind: 'reset' | 'drop'): Promise<void> {
    await this.#peers.settleAll(scope)
    const misses = await this.#missesIn(this.strict ? [scope] : [])
    await this.#change(scope, { kind, id: '' })
    this.assertMatched(misses)
  }

  async #missesIn(scopes: string[]): Promise<Misses> {
    const all = await Promise.all(scopes.map((scope) => this.#link.call('totals', scope)))
    return {
      requests: all.flatMap(({ misses = [] }) => misses),
      count: all.reduce((sum, { missCount }) => sum + missCount, 0),
      failures: all.flatMap(({ failures = [] }) => failures.map((json) => JSON.parse(json))),
    }
  }
}

function cannotTell(error: unknown): never {
  const message = `Cannot tell whether a mock answered every request (strict). ${messageOf(error)}`
  throw new MockyardError('STORE_DOWN', message, { status: 503 })
}

/** What is checked here must be what the others get. */
function throughJson(rules: RuleData[]): RuleData[] {
  try {
    return JSON.parse(JSON.stringify(rules)) as RuleData[]
  } catch (error) {
    const message = `A stub that goes to another process must be JSON: ${messageOf(error)}`
    throw new MockyardError('NOT_PORTABLE', message, { status: 400 })
  }
}
