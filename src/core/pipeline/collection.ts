// What `collection(name)` does: it finds the rows that the name stands for, and checks and copies what goes in and out.
import { type Fields, getOwn, isObject, MockyardError, show } from '../../common/index.ts'
import { nestsDeeperThan, splitPath } from '../../http/index.ts'
import { parseExact, rounded, stringifyExact, withDigitsOf } from '../../json/index.ts'
import type { MockCollection } from '../api/index.ts'
import { matchPath } from '../match/index.ts'
import { compareCandidates, type Scopes } from '../router/index.ts'
import type { RuleRows } from '../rules/index.ts'
import { DEEPEST_ROW, editOf, type Store } from '../state/index.ts'
import { filterRows } from './filter-rows.ts'

/** Where a name is looked up. */
export interface CollectionPlace {
  readonly engine: { readonly scopes: Scopes; readonly store: Store; readonly settings: { readonly base: string } }
  readonly scopeName: string
  isScenarioOn(name: string): boolean
}

/** Rows come out as copies with ordinary numbers, unless `keepsDigits` asks for them as they are stored. */
export function openCollection(name: string, place: CollectionPlace, keepsDigits = false): MockCollection {
  const fail = (fault: string, status?: number): never => {
    throw new MockyardError('BAD_COLLECTION', `collection(${show(name)}): ${fault}`, { status })
  }
  if (typeof name !== 'string' || name === '') fail('Give it a name, or the path of a resource.')
  const { rows, idKey } = findRows(name, place)
  const present = <T>(value: T): T => (keepsDigits || !value ? value : (JSON.parse(JSON.stringify(value)) as T))
  const toRow = (given: unknown, what = 'A row'): Fields => {
    if (nestsDeeperThan(given, DEEPEST_ROW)) fail(`${what} can nest at most ${DEEPEST_ROW} levels deep.`)
    const row = isObject(given) ? parseExact(stringifyExact(given)) : given
    if (!isObject(row)) return fail(`${what} must be an object, but it is ${show(given)}.`)
    const id = rounded(getOwn(row, idKey) ?? '')
    if (typeof id === 'string' || typeof id === 'number') return row
    return fail(`The ${idKey} must be a string or a number, but it is ${show(id)}.`)
  }
  const assertStays = (old: Fields | undefined, fields: Fields): void => {
    const isMoved = old && String(withDigitsOf(old, fields)[idKey]) !== String(old[idKey])
    if (isMoved) fail(`update() cannot change the ${idKey}. Remove the row and insert another.`)
  }

  return {
    list: async (where) => present(filterRows(await rows.all(), where, name)),
    get: async (id) => present(await rows.get(String(id))),
    async insert(given) {
      const row = toRow(given)
      // An empty id, as a form sends it, counts as none.
      const stored = await rows.insert(row[idKey] === '' ? { ...row, [idKey]: undefined } : row)
      return present(stored) ?? fail(`A row with the ${idKey} ${show(rounded(row[idKey]))} already exists.`, 409)
    },
    async update(id, given) {
      const fields = toRow(given, 'The fields')
      if (String(fields[idKey] ?? id) !== String(id)) assertStays(await rows.get(String(id)), fields)
      return present(await rows.update(String(id), editOf(idKey, fields, true)))
    },
    remove: async (id) => present(await rows.remove(String(id))),
    async replace(given) {
      if (!Array.isArray(given)) fail(`replace() takes a list of rows, but it got ${show(given)}.`)
      const all = Array.from(given, (row, at) => toRow(row, `Row ${at + 1}`))
      const ids = new Set<string>()
      for (const { [idKey]: id } of all.filter((row) => row[idKey] != null)) {
        if (ids.has(String(id))) fail(`Two rows have the ${idKey} ${show(rounded(id))}.`)
        ids.add(String(id))
      }
      await rows.replace(all)
    },
  }
}

/** A path is tried below the base first, as a route is, and then as a client would ask for it. */
function findRows(name: string, place: CollectionPlace): RuleRows {
  const { engine, scopeName } = place
  const { scopes, store, settings } = engine
  const url = /^https?:\/\//.test(name) && URL.canParse(name) ? new URL(name) : undefined
  const paths = url ? [url.pathname] : name.startsWith('/') ? [settings.base + name, name] : []
  for (const segments of paths.map(splitPath)) {
    const candidates = scopes.bucketsAt(scopes.open(scopeName), segments).flatMap((bucket) => [...bucket])
    for (const { rule, pattern } of candidates.sort(compareCandidates)) {
      if (!rule.rows || (rule.scenario && !place.isScenarioOn(rule.scenario))) continue
      const params = (pattern && matchPath(pattern, segments)) ?? {}
      const found = rule.rows({ store, scopeName, params, origin: url?.origin })
      if (found) return found
    }
  }
  return {
    idKey: 'id',
    rows: store.collection(scopeName, { name: `named ${name}`, idKey: 'id', items: [], version: '1' }),
  }
}
