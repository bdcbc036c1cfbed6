// Journal entries as they cross between processes. Every field of an entry that is JSON crosses by itself.
import type { Fields } from '../../common/index.ts'
import { type Answer, type AnswerCopy, Entry } from '../../core/index.ts'
import type { AnswerHeaders } from '../../http/index.ts'
import type { Batch } from './protocol.ts'

export interface AnswerData {
  status: number
  headers: AnswerHeaders
  text?: string
  base64?: string
}

export interface EntryData extends Fields {
  id: string
  /** When it arrived, in milliseconds since 1970. */
  time: number
  /** In base64, as far as the journal keeps it. */
  body?: string
  /** An index into the pack's `answers`, since a fixed answer is the same for all its requests. */
  answer?: number
  /** Its chunks are joined, in base64. */
  answerCopy?: Omit<AnswerCopy, 'chunks'> & { chunks: string }
}

/** An entry that has changed is in several packs, of which the one with the highest `number` counts. */
export interface Pack {
  number: number
  entries: EntryData[]
  answers: AnswerData[]
}

/** In characters. Redis cuts off a subscriber that has too much unread. */
const PACK_LENGTH = 500_000
const LENGTH_OF_HEAD = 400
const MAX_CLOCK_DRIFT_MS = 5
let clockOrigin = performance.timeOrigin

/** Fields that mean nothing in another process. */
const ONLY_HERE = { arrived: undefined, scope: undefined, weight: undefined }

const base64Of = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('base64')

/** Takes as many of `entries` as fit in one pack out of that list. */
export function takePack(entries: Entry[], sender: string, number: number): Pack {
  // `Date.now()` is too coarse to order requests, and the fine clock misses a machine's sleep.
  const origin = Date.now() - performance.now()
  if (Math.abs(origin - clockOrigin) > MAX_CLOCK_DRIFT_MS) clockOrigin = origin
  const pack: Pack = { number, entries: [], answers: [] }
  const places = new Map<Answer | undefined, number>()
  for (let length = 0, entry; length < PACK_LENGTH && (entry = entries.shift()); length += LENGTH_OF_HEAD) {
    const { id, arrived, answer, answerCopy: copy } = entry
    if (answer && !places.has(answer)) {
      const { status, headers, body } = answer
      const text = typeof body === 'string' ? body : undefined
      const base64 = ArrayBuffer.isView(body) ? base64Of(body) : undefined
      places.set(answer, pack.answers.push({ status, headers, text, base64 }) - 1)
      length += (text ?? base64 ?? '').length
    }
    const body = entry.bodySize > 0 ? base64Of(entry.bytes) : undefined
    const answerCopy = copy && { ...copy, chunks: Buffer.concat(copy.chunks).toString('base64') }
    const shared = { id: `${sender}-${id}`, time: clockOrigin + arrived, body, answer: places.get(answer), answerCopy }
    pack.entries.push(Object.assign({}, entry, ONLY_HERE, shared))
    length += (body?.length ?? 0) + (answerCopy?.chunks.length ?? 0)
  }
  return pack
}

export function toBatch(pack: Pack): Pick<Batch, 'number' | 'pack' | 'times'> {
  return { number: pack.number, pack: JSON.stringify(pack), times: pack.entries.map(({ id, time }) => [id, time]) }
}

/** The latest version of each entry, oldest first. Its `id` is the text by which all processes know it. */
export function unpack(texts: readonly string[], scope: string): Entry[] {
  const packs = texts.map((text) => JSON.parse(text) as Pack).sort((a, b) => a.number - b.number)
  const all = packs.flatMap(({ entries, answers }) => entries.map((data) => toEntry(data, answers, scope)))
  return [...new Map(all.map((entry) => [entry.id, entry])).values()].sort((a, b) => a.arrived - b.arrived)
}

function toEntry(
  { time, body, answer: place = -1, answerCopy, ...fields }: EntryData,
  answers: AnswerData[],
  scope: string,
): Entry {
  const entry = new Entry(scope, '', '', {})
  if (body) entry.addBody(Buffer.from(body, 'base64'), Infinity)
  if (answerCopy) entry.answerCopy = { ...answerCopy, chunks: [Buffer.from(answerCopy.chunks, 'base64')] }
  if (answers[place]) {
    const { status, headers, text, base64 } = answers[place]
    entry.answer = {
      kind: 'answer',
      status,
      headers,
      body: base64 === undefined ? text : Buffer.from(base64, 'base64'),
    }
  }
  return Object.assign(entry, fields, { arrived: time - performance.timeOrigin })
}
