// MSW's handlers in several files. An index gathers those of its neighbours, and each handler must answer only once.
import type { Engine, Problem, Rule } from '../../../core/index.ts'

/** The files whose handlers another file lists too. Of two with the same handlers, one stays. */
export function gatheredFiles(rulesOf: ReadonlyMap<string, readonly Rule[]>): Set<string> {
  const lists = [...rulesOf]
    .map(([file, rules]) => ({ file, rank: rules[0]?.rank ?? 0, handlers: new Set(rules.map((it) => it.mswHandler)) }))
    .sort((a, b) => b.handlers.size - a.handlers.size || b.rank - a.rank || (a.file < b.file ? -1 : 1))
  const isGathered = ({ handlers }: (typeof lists)[number], at: number): boolean =>
    lists.slice(0, at).some((whole) => [...handlers].every((handler) => whole.handlers.has(handler)))
  return new Set(lists.filter(isGathered).map(({ file }) => file))
}

export class HandlerLists {
  readonly #engine: Engine
  readonly #rules = new Map<string, Rule[]>()
  #gathered = new Set<string>()

  constructor(engine: Engine) {
    this.#engine = engine
  }

  /** Call it after the engine was given a file's rules. */
  set(file: string, rules: Rule[]): void {
    if (rules[0]?.mswHandler) this.#rules.set(file, rules)
    else if (!this.#rules.delete(file)) return
    const before = this.#gathered
    this.#gathered = gatheredFiles(this.#rules)
    for (const [one, own] of this.#rules) {
      if (this.#gathered.has(one)) this.#engine.setRules(one, [])
      else if (before.has(one)) this.#engine.setRules(one, own)
    }
    this.#engine.problems.set('unset variable', [...this.#rules.values()].flat().flatMap(warnIfUnset).slice(0, 1))
  }
}

/** An app's `.env` is seldom committed, so a fresh checkout lacks the variable that its handlers' paths start with. */
function warnIfUnset({ route, source }: Rule): Problem[] {
  if (!/^(\w+ )?undefined\//.test(route)) return []
  const message = `${route} starts with "undefined", as a variable is not set. Set it in the environment, or in .env in the working folder, and start again.`
  return [{ level: 'warning', message, source }]
}
