import { Emitter, LIMITS } from '../../common/index.ts'
import { assertPortable, compileStubData } from '../../control/index.ts'
import { type Engine, type Rule, type RuleData, type Scope, toProblem, Turns } from '../../core/index.ts'
import type { Link } from './link.ts'
import { expires, type StoredChange } from './protocol.ts'
import { RuleKeys } from './rule-keys.ts'

/** How far this process has followed one scope. */
class Copy {
  version = 0
  resetAt = 0
  /** The keys of rules whose `times` are used up. They are skipped with no network call. */
  readonly spent = new Set<string>()
}

/** Copies the shared stubs and scenarios into the engine, so that choosing a rule never needs the network. */
export class Mirror {
  /** Fires with a scope's name when its stubs or scenarios change, or it is reset or dropped. */
  readonly changed: Emitter<string> = new Emitter()
  readonly copies: Map<string, Copy> = new Map()
  readonly keys: RuleKeys
  readonly #engine: Engine
  readonly #link: Link
  readonly #turns = new Turns()

  constructor(engine: Engine, link: Link) {
    this.#engine = engine
    this.#link = link
    this.keys = new RuleKeys(engine, link)
    engine.scopes.becomeReplica()
    link.heard.on((message) => {
      const { scope } = message
      if (message.kind === 'change') this.#follow(scope, message.change, message.previous).catch(() => {})
      if (message.kind === 'spent') this.#copyOf(scope).spent[message.isSpent ? 'add' : 'delete'](message.key)
    })
  }

  compile(scope: string, rules: RuleData[]): Rule[] {
    return compileStubData(rules, this.#engine.contextFor('stub', scope ? 'scoped stub' : 'stub'), this.#engine, scope)
  }

  /** Resolves when the changes that have been heard of are applied. */
  settle(scope: string): Promise<void> {
    return this.#turns.take(scope, async () => {})
  }

  /** Compares every scope's version with the stored one, and forgets the scopes that have expired. */
  async check(): Promise<void> {
    const load = (scope: string): Promise<void> => this.#turns.take(scope, () => this.#load(scope))
    // The shared scope goes first, because an override in another may be of one of its stubs.
    const [listed = []] = await Promise.all([this.#link.call('scopes', ''), load('')])
    const names = new Set([...listed, ...this.copies.keys(), ...this.#engine.scopes.all().map(({ name }) => name)])
    await Promise.all([...names].filter(expires).map(load))
    for (const name of listed) names.delete(name)
    for (const name of [...names].filter((other) => expires(other) && this.#copyOf(other).version === 0)) {
      const lastUsed = this.#engine.scopes.find(name)?.lastUsed ?? 0
      if (performance.now() - lastUsed > LIMITS.scopeIdleMs) this.#engine.scopes.drop(name)
      this.copies.delete(name)
    }
  }

  /** For when any message may have been missed. */
  catchUp(): Promise<void> {
    for (const { spent } of this.copies.values()) spent.clear()
    return this.check()
  }

  #follow(scope: string, change: StoredChange, previous: number): Promise<void> {
    return this.#turns.take(scope, async () => {
      const { version } = this.#copyOf(scope)
      if (version >= change.version) return
      if (version !== previous && change.kind !== 'drop') return this.#load(scope)
      this.#apply(scope, change)
      this.changed.emit(scope)
    })
  }

  async #load(name: string): Promise<void> {
    const { scopes } = this.#engine
    const known = this.#copyOf(name).version
    const { version, changes = [] } = await this.#link.call('setup', name, known)
    if (version === known) return
    const scope = scopes.adopt(name)
    for (const id of scope.stubIds) scopes.removeStubs(scope, id)
    scope.ownScenarios = undefined
    for (const change of changes.sort((a, b) => a.version - b.version)) this.#apply(name, change)
    this.#copyOf(name).spent.clear()
    this.#copyOf(name).version = version
    this.changed.emit(name)
  }

  #apply(name: string, { kind, id, text, version }: StoredChange): void {
    const { scopes } = this.#engine
    const [scope, copy] = [scopes.adopt(name), this.#copyOf(name)]
    copy.version = version
    if (kind === 'stub') this.#addStub(scope, id, text!)
    if (kind === 'unstub') scopes.removeStubs(scope, id)
    if (kind === 'scenarios') scope.ownScenarios = JSON.parse(text!) as string[]
    if (kind === 'drop' && this.copies.delete(name)) scopes.drop(name)
    if (kind !== 'reset' || version <= copy.resetAt) return
    scopes.reset(scope)
    copy.resetAt = version
    copy.spent.clear()
  }

  #addStub(scope: Scope, id: string, text: string): void {
    try {
      const data = JSON.parse(text) as RuleData[]
      // Whoever can write to Redis must not get to read this machine's files.
      for (const rule of data) assertPortable(rule.route, rule)
      const rules = this.compile(scope.name, data)
      this.keys.learnStub(id, rules)
      this.#engine.scopes.addStubs(scope, id, rules)
    } catch (error) {
      // Its sender has compiled it, so this is one that only a later release understands.
      this.#engine.problems.report(toProblem(error))
    }
  }

  #copyOf(scope: string): Copy {
    if (!this.copies.has(scope)) this.copies.set(scope, new Copy())
    return this.copies.get(scope)!
  }
}
