import { andThen, type Awaitable, Emitter, newId } from '../common/index.ts'
import {
  type CompileContext,
  compileRouteMap,
  type Engine,
  type Entry,
  FLOW_START,
  loadCollections,
  type MockCollection,
  type RouteMap,
  type Rule,
  type Scope,
  whenLoaded,
} from '../core/index.ts'
import type { Inspection } from './inspection.ts'
import { assertNoMisses, type Misses, missesIn } from './strict.ts'
import type { ControlService, JournalEntry, JournalPage, RouteInfo, UnusedStub } from './types.ts'

/** Does what a control asks, on the engine in this process. */
export abstract class EngineService implements ControlService {
  readonly engine: Engine
  /** Fires with a scope's name when its stubs or scenarios change, or it is reset or dropped. */
  readonly changed: Emitter<string> = new Emitter()
  protected readonly strict: boolean
  protected abstract readonly loadInspection: () => Awaitable<Inspection>
  /** Settles when the mocks are loaded. `routes` and the like wait for it, so that their lists are complete. */
  ready: Promise<unknown> | undefined

  constructor(engine: Engine, strict = false) {
    this.engine = engine
    this.strict = strict
  }

  get base(): string {
    return this.engine.settings.base
  }

  async addStubs(scope: string, routes: RouteMap): Promise<string> {
    const rules = compileRouteMap(routes, this.stubContext(scope))
    return andThen(whenLoaded(rules.map(({ matcher }) => matcher)), () => this.add(scope, newId(), rules))
  }

  async removeStubs(scope: string, id: string): Promise<boolean> {
    const wasThere = this.engine.scopes.removeStubs(this.open(scope), id)
    this.changed.emit(scope)
    return wasThere
  }

  async journal(scope: string): Promise<JournalPage> {
    const [{ entries, dropped }, { toJournalEntry }] = await Promise.all([this.entries(scope), this.loadInspection()])
    return { dropped, entries: await Promise.all(entries.map(toJournalEntry)) }
  }

  /** With `isEager`, it also tells of requests whose body is still arriving. */
  async watch(
    scope: string,
    listener: (entry: JournalEntry) => void,
    signal: AbortSignal,
    isEager = false,
  ): Promise<void> {
    if (signal.aborted) return
    // A request that is answered at once changes its entry twice in one turn, and is told once.
    const due = new Set<Entry>()
    const tell = async (entry: Entry): Promise<void> => {
      due.delete(entry)
      listener(await andThen(this.loadInspection(), ({ toJournalEntry }) => toJournalEntry(entry)))
    }
    const stop = this.engine.journaled.on((entry) => {
      if (entry.scope !== scope || !(entry.isBodyIn || isEager) || due.has(entry)) return
      due.add(entry)
      void Promise.resolve(entry).then(tell)
    })
    signal.addEventListener('abort', stop)
  }

  async setScenarios(scope: string, names: string[]): Promise<void> {
    this.open(scope).ownScenarios = names
    this.changed.emit(scope)
  }

  async routes(name: string): Promise<RouteInfo[]> {
    await this.ready
    const scope = this.open(name)
    return this.engine.scopes.rulesFor(scope).map((rule) => {
      const { route, source, scenario } = rule
      return { route, source, scenario, hits: this.hitsOf(rule, scope) }
    })
  }

  async flows(name: string): Promise<Record<string, string>> {
    await this.ready
    const rules = this.engine.scopes.rulesFor(this.open(name))
    const known = rules.flatMap(({ flow }) => (flow ? [[flow.name, FLOW_START]] : []))
    return { ...Object.fromEntries(known), ...(await this.engine.store.flows(name)) }
  }

  async setFlow(scope: string, name: string, state: string): Promise<void> {
    this.open(scope)
    await this.engine.store.moveFlow(scope, name, undefined, state)
    this.changed.emit(scope)
  }

  async unusedStubs(name: string): Promise<UnusedStub[]> {
    // A shared stub may have answered in any scope, and each counts its `times` by itself.
    const names = name === '' ? ['', ...(await this.scopeNames())] : [name]
    // With workers or Redis, `routes` fetches the hits of the other processes.
    const [{ findUnused }] = await Promise.all([this.loadInspection(), ...names.map((one) => this.routes(one))])
    const [scope, askers] = [this.open(name), names.map((one) => this.open(one))]
    const hitsOf = (rule: Rule): number => Math.max(...askers.map((asker) => this.hitsOf(rule, asker)))
    return [...scope.stubIds].flatMap((id) => findUnused(id, scope, hitsOf))
  }

  async collection(scopeName: string, name: string, keepsDigits = false): Promise<MockCollection> {
    const [{ openCollection }] = await Promise.all([loadCollections(), this.ready])
    const { scenarios } = this.open(scopeName)
    const place = { engine: this.engine, scopeName, isScenarioOn: (scenario: string) => scenarios.includes(scenario) }
    return openCollection(name, place, keepsDigits)
  }

  scopeNames(): Awaitable<string[]> {
    return this.engine.scopes.all().flatMap(({ name }) => name || [])
  }

  reset(scope: string): Promise<void> {
    return this.#forget(scope, () => this.engine.scopes.reset(this.open(scope)))
  }

  dropScope(scope: string): Promise<void> {
    return this.#forget(scope, () => this.engine.scopes.drop(scope))
  }

  /** With `strict`, throws if a request in any scope went unanswered. For a host that is closing. */
  assertAllMatched(): void {
    this.assertMatched(missesIn(this.engine.scopes.all()))
  }

  protected async entries(scope: string): Promise<{ entries: Entry[]; dropped: number }> {
    const { journal } = this.open(scope)
    return { entries: journal.entries(), dropped: journal.dropped }
  }

  protected hitsOf(rule: Rule, scope: Scope): number {
    return scope.hits.get(rule)?.count ?? 0
  }

  protected assertMatched(misses: Misses): void {
    if (this.strict) assertNoMisses(misses)
  }

  async #forget(scope: string, forget: () => void): Promise<void> {
    const misses = missesIn(this.engine.scopes.all().filter(({ name }) => name === scope))
    forget()
    await this.engine.store.clear(scope)
    this.changed.emit(scope)
    this.assertMatched(misses)
  }

  protected add(scope: string, id: string, rules: Rule[]): string {
    this.engine.scopes.addStubs(this.open(scope), id, rules)
    this.changed.emit(scope)
    return id
  }

  protected stubContext(scope: string): CompileContext {
    return this.engine.contextFor('stub', scope ? 'scoped stub' : 'stub')
  }

  protected open(scope: string): Scope {
    return this.engine.scopes.open(scope)
  }
}
