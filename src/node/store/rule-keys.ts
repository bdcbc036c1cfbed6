import fs from 'node:fs'
import path from 'node:path'
import type { Engine, Rule } from '../../core/index.ts'
import type { Link } from './link.ts'
import { digest } from './values.ts'

/** Names for rules that are the same in every process with the same mocks, wherever its folder is. */
export class RuleKeys {
  readonly #link: Link
  readonly #keys = new WeakMap<Rule, () => string>()
  readonly #counted = new Map<string, Rule[]>()

  constructor({ scopes, rulesChanged }: Engine, link: Link) {
    this.#link = link
    const { table } = scopes.shared
    const learn = (id: string): void => this.#learnSource(id, table.get(id) ?? [])
    for (const id of new Set(table.candidates().map(({ set }) => set.id))) learn(id)
    rulesChanged.on(learn)
  }

  keyOf(rule: Rule): string {
    return this.#keys.get(rule)?.() ?? rule.route
  }

  learnStub(id: string, rules: readonly Rule[]): void {
    for (const [index, rule] of rules.entries()) this.#keys.set(rule, () => `${id}#${index}`)
  }

  /** The file's text is part of the name, so a changed file counts afresh. */
  #learnSource(id: string, rules: readonly Rule[]): void {
    if (rules.length === 0) this.#giveBackTimes(this.#counted.get(id) ?? []).catch(() => {})
    const counted = rules.filter(({ times }) => times !== undefined)
    this.#counted.set(id, counted)
    // Most files need no name until they answer. With `times` it must be that of the text that was loaded.
    let name = counted.length > 0 ? nameOf(id, rules) : undefined
    for (const [index, rule] of rules.entries()) this.#keys.set(rule, () => `${(name ??= nameOf(id, rules))}#${index}`)
  }

  /** If a file that is gone is made again, it must count afresh. */
  async #giveBackTimes(rules: Rule[]): Promise<void> {
    const scopes = rules.length > 0 ? ['', ...((await this.#link.call('scopes', '')) ?? [])] : []
    for (const rule of rules)
      await Promise.all(scopes.map((scope) => this.#link.call('release', scope, this.keyOf(rule), rule.times)))
  }
}

function nameOf(id: string, rules: readonly Rule[]): string {
  const routes = JSON.stringify(rules.map(({ route, scenario }) => [route, scenario]))
  return `${path.basename(id)} ${digest(routes + textOf(id))}`
}

const MAX_TEXT_BYTES = 5_000_000

/** Empty for rules that come from no file. */
function textOf(file: string): string {
  try {
    const { size } = fs.statSync(file)
    return size > MAX_TEXT_BYTES ? String(size) : fs.readFileSync(file, 'utf8').replaceAll('\r\n', '\n')
  } catch {
    return ''
  }
}
