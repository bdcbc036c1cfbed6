// Converts format 1, the list PREFIX:v1:log. Its first element is "POSITION SIZE", and each other a change as JSON.
import type { Cluster, Redis } from 'ioredis'
import { type Fields, LIMITS } from '../../../common/index.ts'
import { type CollectionSeed, MemoryCollection } from '../../../core/index.ts'
import { parseExact } from '../../../json/index.ts'
import { type AnswerData, type EntryData, toBatch } from '../entries.ts'
import { type Batch, expires } from '../protocol.ts'
import { digest, keyedRows } from '../values.ts'
import { type RedisAddress, scopeKey } from './address.ts'
import { runScript, type Script } from './scripts.ts'

/** The fields of all kinds of change together. `was` is the digest of the value that a change was worked out from. */
type LogRecord = Record<'op' | 'scope' | 'id' | 'key' | 'value' | 'name' | 'version' | 'idKey', string> &
  Record<'at' | 'usedAt' | 'limit' | 'add', number> & {
    was?: string
    rules: unknown[]
    names: string[]
    item: Fields
    items: Fields[]
    from?: [member: string, batch: number]
    added?: EntryData[]
    changed?: EntryData[]
    answers?: AnswerData[]
    skipped?: number
    missCount?: number
    misses?: string[]
    hits?: [rule: string, count: number][]
  }

type Call = [script: Script, ...args: unknown[]]

/** Format 1 wrote a number that must keep its digits as a string with this start. */
const releaseDigits = (json: string): string => json.replace(/(?<!\\)"\uFDD0#(-?\d[\d.eE+-]*)"(?!:)/g, '$1')

/** One scope since its last reset, as the calls that make it in format 2. */
class OldScope {
  usedAt = 0
  readonly #calls: Call[] = []
  readonly #values = new Map<string, string>()
  readonly #collections = new Map<string, { named: Omit<CollectionSeed, 'items'>; rows: MemoryCollection }>()

  apply(record: LogRecord, number: number): void {
    const { op, id, key, name, version, idKey, was } = record
    const collection = this.#collections.get(name)
    const rows = collection?.named.version === version ? collection?.rows : undefined
    const isCurrent = (text: string | undefined): boolean => was === undefined || was === digest(text)
    this.usedAt = Math.max(this.usedAt, record.at)
    if (op === 'stub' || op === 'unstub' || op === 'scenarios') {
      this.#calls.push(['change', { kind: op, id: id ?? '', text: JSON.stringify(record.rules ?? record.names) }])
    }
    if (op === 'claim') this.#calls.push(['claim', key, record.limit])
    if (op === 'count') this.#calls.push(['release', key, -record.add])
    if (op === 'journal') this.#calls.push(['record', toRecord(record, number), LIMITS.journalEntries])
    if (op === 'set' && isCurrent(this.#values.get(key))) this.#values.set(key, record.value)
    if (op === 'seed' && !rows)
      this.#collections.set(name, { named: { name, version, idKey }, rows: new MemoryCollection(record) })
    if (op === 'insert') rows?.insert(record.item)
    if (op === 'update' && isCurrent(JSON.stringify(rows?.get(id)))) rows?.update(id, () => record.item)
    if (op === 'remove') rows?.remove(id)
  }

  *calls(): Iterable<Call> {
    yield* this.#calls
    for (const [key, value] of this.#values) yield ['set', key, value]
    for (const { named, rows } of this.#collections.values()) {
      const items = parseExact(releaseDigits(JSON.stringify(rows.all()))) as Fields[]
      yield ['fill', named, keyedRows(items, named.idKey), true]
    }
  }
}

function toRecord(record: LogRecord, number: number): Batch {
  const { added = [], changed = [], answers = [], skipped = 0, missCount = 0, misses, hits = [] } = record
  const entries = [...changed, ...added].map(({ receiving, ...entry }) => ({ ...entry, isBodyIn: !receiving }))
  const totals = { requestCount: added.length + skipped, missCount, misses, hits: {} as Batch['hits'] }
  for (const [rule, count] of hits) totals.hits[rule] = (totals.hits[rule] ?? 0) + count
  return { ...toBatch({ number, entries, answers }), ...totals, resetAt: 0 }
}

function replay(texts: string[]): Map<string, OldScope> {
  const scopes = new Map<string, OldScope>()
  const lastBatches = new Map<string, number>()
  for (const [at, text] of texts.entries()) {
    const record = JSON.parse(text) as LogRecord
    const { op, scope, from } = record
    if (from && from[1] <= (lastBatches.get(from[0]) ?? 0)) continue
    if (from) lastBatches.set(...from)
    if (op === 'reset' || op === 'drop' || (op === 'expire' && scopes.get(scope)?.usedAt === record.usedAt))
      scopes.delete(scope)
    if (op === 'drop' || op === 'expire') continue
    if (!scopes.has(scope)) scopes.set(scope, new OldScope())
    scopes.get(scope)!.apply(record, at + 1)
  }
  return scopes
}

/** One transaction does it all, or nothing if another instance was first. The old key stays as it is. */
export async function convertVersion1(client: Redis | Cluster, address: RedisAddress): Promise<void> {
  const { prefix, options } = address
  const [oldKey, newKey] = [`${prefix}:v1:log`, scopeKey(prefix, '')]
  if ((await client.exists(newKey)) || !(await client.exists(oldKey))) return
  if (client.isCluster)
    throw new Error(`${oldKey} can only be converted on a single server. Convert it there, or delete it`)
  const [, oldInstances] = await client.pubsub('NUMSUB', `${prefix}:v1:${options.db}`)
  if (oldInstances) throw new Error('instances of an earlier release still write to it; stop them')
  await client.watch(oldKey, newKey)
  const [header = '', ...texts] = await client.lrange(oldKey, 0, -1)
  if (!/^\d+ \d+$/.test(header)) throw new Error(`the key ${oldKey} holds something else`)
  if (await client.exists(newKey)) return
  const transaction = client.multi()
  const add = (script: Script, ...args: unknown[]): unknown => runScript(transaction, address, 'v1', script, args)
  for (const [name, scope] of replay(texts)) {
    if (expires(name)) add('list', '', name, LIMITS.scopeIdleMs)
    for (const [script, ...args] of scope.calls()) add(script, name, ...args)
  }
  add('pulse', '', false)
  const failure = (await transaction.exec())?.find(([error]) => error)?.[0]
  if (failure) throw failure
  return convertVersion1(client, address)
}
