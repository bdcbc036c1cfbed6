import { MockyardError, show } from '../common/index.ts'
import { type Engine, type Entry, FLOW_START, type Rule, type RuleData, Turns } from '../core/index.ts'
import { EngineService } from './engine-service.ts'
import { detailsOf, toJournalEntry } from './entry.ts'
import { inspection } from './inspection.ts'
import type { MockEditor } from './mock-editor.ts'
import { compileStubData, stubIdFor } from './override.ts'
import { Refusals, toRefusal } from './refusals.ts'
import type { EntryDetails, JournalEntry, StateNames } from './types.ts'

/** Adds what only the control API asks, which a browser's bundle does without. */
export class LocalService extends EngineService {
  readonly refusals: Refusals = new Refusals()
  /** Set where there are mock files to write to. */
  openEditor: (() => Promise<MockEditor>) | undefined
  readonly loadInspection = (): typeof inspection => inspection
  readonly #scenarioSwitches = new Turns()

  constructor(engine: Engine, strict?: boolean) {
    super(engine, strict)
    engine.refused.on((entry) => this.onRefusal(entry))
    engine.scopes.wasReset.on((scope) => this.refusals.forget(scope))
  }

  async addStubData(scope: string, rules: RuleData[], id: string = stubIdFor(rules)): Promise<string> {
    return this.add(scope, id, compileStubData(rules, this.stubContext(scope), this.engine, scope))
  }

  /** The scope's own stubs, oldest first. */
  stubs(name: string): { id: string; rules: readonly Rule[] }[] {
    const { stubIds, table } = this.open(name)
    return [...stubIds].map((id) => ({ id, rules: table.get(id)! }))
  }

  /** One request in full, after as many as `earlier` of those that came before it. */
  async details(scope: string, id: string, earlier = 0): Promise<(JournalEntry & EntryDetails)[]> {
    const isWanted = (entry: Entry): boolean => String(entry.id) === id
    const refused = this.refusals.of(scope).find(isWanted)
    if (refused) return [{ ...(await toRefusal(refused)), ...(await detailsOf(refused, this.engine)) }]
    const { entries } = await this.entries(scope)
    const at = entries.findIndex(isWanted)
    if (at < 0) throw new MockyardError('NOT_FOUND', `The journal has no request ${show(id)}.`, { status: 404 })
    const some = entries.slice(Math.max(0, at - earlier), at + 1)
    return Promise.all(
      some.map(async (one) => ({ ...(await toJournalEntry(one)), ...(await detailsOf(one, this.engine)) })),
    )
  }

  async scenarios(scope: string): Promise<{ on: readonly string[]; known: string[] }> {
    const known = (await this.routes(scope)).flatMap(({ scenario }) => scenario ?? [])
    return { on: this.open(scope).scenarios, known: [...new Set(known)].sort() }
  }

  /** Leaves the other scenarios as they are, however many such calls overlap. */
  switchScenario(scope: string, name: string, isOn: boolean): Promise<void> {
    return this.#scenarioSwitches.take(scope, () => {
      const others = this.open(scope).scenarios.filter((other) => other !== name)
      return this.setScenarios(scope, isOn ? [...others, name] : others)
    })
  }

  async stateNames(scope: string): Promise<StateNames> {
    await this.ready
    const rules = this.engine.scopes.rulesFor(this.open(scope))
    const flows = new Map<string, Set<string>>()
    for (const { name, from = FLOW_START, to = from } of rules.flatMap(({ flow }) => flow ?? [])) {
      flows.set(name, (flows.get(name) ?? new Set([FLOW_START])).add(from).add(to))
    }
    const paths = rules.flatMap(({ rows, route }) => (rows ? route.replace(/^[A-Z]+ /, '') : []))
    return {
      flows: Object.fromEntries([...flows].map(([name, states]) => [name, [...states]])),
      collections: [...new Set(paths)].sort(),
    }
  }

  protected onRefusal(entry: Entry): void {
    this.refusals.add(entry)
  }
}
