import { splitPath } from '../../http/index.ts'
import type { PathPattern } from '../match/index.ts'
import type { Candidate, Rule, RuleSet } from '../rules/index.ts'
import type { Bucket } from './bucket.ts'
import { PathTree } from './path-tree.ts'

let lastSequence = 0

/** Sets of rules, indexed by path. Replacing one set costs only as much as that set. */
export class RuleTable {
  readonly #sets = new Map<string, { set: RuleSet; candidates: Candidate[] } | undefined>()
  readonly #byPattern = new PathTree()
  /** Rules with an `ownPath`, under their prefix in lower case. */
  #byPrefix: PathTree | undefined

  /** Keeps a place in the lists for a set that comes later. */
  reserve(id: string): void {
    if (!this.#sets.has(id)) this.#sets.set(id, undefined)
  }

  set(id: string, rules: readonly Rule[]): void {
    if (this.#sets.get(id)) this.delete(id)
    const set: RuleSet = { id, rules, sequence: ++lastSequence, added: performance.now() }
    const candidates: Candidate[] = []
    rules.forEach((rule, index) => {
      for (const pattern of rule.patterns ?? [undefined]) candidates.push({ rule, pattern, set, index })
    })
    for (const candidate of candidates) this.#treeFor(candidate).add(placeOf(candidate), candidate)
    this.#sets.set(id, { set, candidates })
  }

  delete(id: string): void {
    for (const candidate of this.#sets.get(id)?.candidates ?? []) {
      this.#treeFor(candidate).delete(placeOf(candidate), candidate)
    }
    this.#sets.delete(id)
  }

  /** For rules whose conditions have loaded since they were set. */
  reindex(): void {
    for (const candidate of this.candidates()) {
      this.#treeFor(candidate).delete(placeOf(candidate), candidate)
      this.#treeFor(candidate).add(placeOf(candidate), candidate)
    }
  }

  get(id: string): readonly Rule[] | undefined {
    return this.#sets.get(id)?.set.rules
  }

  /** Adds the buckets whose path fits to `found`. */
  collect(segments: string[], found: Bucket[]): void {
    this.#byPattern.collect(segments, found)
    this.#byPrefix?.collect(segments.map(lowerCase), found)
  }

  /** Each tree, with the segments as it spells them. */
  treesFor(segments: string[]): [PathTree, string[]][] {
    const trees: [PathTree, string[]][] = [[this.#byPattern, segments]]
    return this.#byPrefix ? [...trees, [this.#byPrefix, segments.map(lowerCase)]] : trees
  }

  /** Every rule, once. */
  rules(): Rule[] {
    return [...this.#sets.values()].flatMap((one) => one?.set.rules ?? [])
  }

  /** Every rule under each of its patterns, set by set. */
  candidates(): Candidate[] {
    return [...this.#sets.values()].flatMap((one) => one?.candidates ?? [])
  }

  #treeFor({ pattern }: Candidate): PathTree {
    return pattern ? this.#byPattern : (this.#byPrefix ??= new PathTree())
  }
}

const lowerCase = (text: string): string => text.toLowerCase()

function placeOf({ pattern, rule }: Candidate): PathPattern {
  if (pattern) return pattern
  const prefix = splitPath(rule.ownPath?.prefix ?? '').map(lowerCase)
  return [...prefix.map((text) => ({ kind: 'literal' as const, text })), { kind: 'rest', name: '' }]
}
