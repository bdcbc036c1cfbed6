import { is, LIMITS } from '../../common/index.ts'
import { byteLength, toBytes } from '../../http/index.ts'
import { type Answer, type AnswerWatcher, isStream } from '../api/index.ts'
import { type AnswerCopy, copyOfLarge, ownStart } from './answer-copy.ts'
import type { Entry } from './entry.ts'

export interface JournalLimits {
  /** How many requests each scope keeps. */
  entries: number
  /** How much of each body is kept. */
  bodyBytes: number
}

/** About what an entry takes with ordinary headers. */
const ENTRY_BYTES = 1024
/** About what it takes to hold one chunk of a stream. */
const CHUNK_BYTES = 200
/** As many as an error message can show. */
export const MOST_LISTED = 1000

/** The journals of one engine. When together they take too much memory, the largest drops its oldest entries. */
export class Journals {
  readonly limits: JournalLimits
  /** Of all scopes together. */
  readonly mostBytes: number
  readonly all: Set<Journal> = new Set()
  #weight = 0

  constructor({ entries = LIMITS.journalEntries, bodyBytes = LIMITS.journalBodyBytes }: Partial<JournalLimits>) {
    this.limits = { entries, bodyBytes }
    this.mostBytes = Math.max(LIMITS.journalTotalBytes, 4 * bodyBytes)
  }

  grow(bytes: number): void {
    this.#weight += bytes
    if (bytes <= 0 || this.#weight <= this.mostBytes) return
    const largest = [...this.all].reduce((a, b) => (b.weight > a.weight ? b : a))
    // A tenth at once, so that this search is rare.
    for (const goal = Math.max(0, largest.weight * 0.9 - bytes); largest.weight > goal;) largest.dropOldest()
  }
}

/** The newest entries of one scope. */
export class Journal {
  /** The misses and failures are kept apart, so that `strict` still knows of those whose entries are gone. */
  readonly misses: string[] = []
  missCount = 0
  readonly failures: { text: string; error?: unknown; isBreach?: boolean }[] = []
  dropped = 0
  weight = 0
  readonly #journals: Journals
  /** The dropped ones are cleared at once, and their places removed now and then. */
  #entries: (Entry | undefined)[] = []
  #oldest = 0

  constructor(journals: Journals) {
    this.#journals = journals
    journals.all.add(this)
  }

  add(entry: Entry): void {
    if (this.#entries.push(entry) - this.#oldest > this.#journals.limits.entries) this.dropOldest()
    this.#grow(entry, ENTRY_BYTES + entry.target.length + (entry.headers.cookie?.length ?? 0))
  }

  addBody(entry: Entry, chunk: Uint8Array): void {
    this.#grow(entry, entry.addBody(chunk, this.#journals.limits.bodyBytes))
  }

  addAnswer(entry: Entry, answer: Answer): void {
    const { body } = answer
    const size = typeof body === 'string' ? body.length : ArrayBuffer.isView(body) ? body.byteLength : body && Infinity
    const isKept = !size || size <= this.#journals.limits.bodyBytes
    entry.status = answer.status
    entry.answer = isKept ? answer : { ...answer, body: undefined }
    if (isKept && size) this.#grow(entry, size)
    if (isKept || isStream(body)) return
    entry.answerCopy = copyOfLarge(answer, body!, this.#journals.limits.bodyBytes)
    this.#grow(entry, this.#journals.limits.bodyBytes)
  }

  /** Keeps the start of an answer while it goes out. */
  watchAnswer(entry: Entry): AnswerWatcher {
    const copy: AnswerCopy = { headers: {}, chunks: [], size: 0, hasEnded: false }
    return {
      onHead: (headers) => void (entry.answerCopy = Object.assign(copy, { headers })),
      onChunk: (chunk) => {
        const room = this.#journals.limits.bodyBytes - copy.size
        copy.size += byteLength(chunk)
        if (room <= 0 || chunk.length === 0) return
        copy.chunks.push(ownStart(toBytes(chunk), room))
        this.#grow(entry, copy.chunks.at(-1)!.length + CHUNK_BYTES)
      },
      onEnd: () => void (copy.hasEnded = true),
    }
  }

  addMiss(entry: Entry): void {
    if (this.missCount++ < MOST_LISTED) this.misses.push(requestLine(entry))
  }

  addFailure(entry: Entry, message: string, error: unknown): void {
    entry.error = message
    if (this.failures.length < MOST_LISTED) this.failures.push({ text: `${requestLine(entry)}: ${message}`, error })
  }

  /** An exchange may have two: one of its request, and one of its answer. */
  addBreach(entry: Entry, message: string): void {
    entry.error = entry.error === undefined ? message : `${entry.error}\n${message}`
    if (this.failures.length < MOST_LISTED)
      this.failures.push({ text: `${requestLine(entry)}: ${message}`, isBreach: true })
  }

  /** Oldest first. */
  entries(): Entry[] {
    return this.#entries.slice(this.#oldest) as Entry[]
  }

  /** Takes entries out on request, so they do not count as dropped. */
  remove(isUnwanted: (entry: Entry) => boolean): void {
    for (const entry of this.entries().filter(isUnwanted)) {
      this.#grow(entry, -entry.weight)
      entry.weight = -1
    }
    this.#entries = this.entries().filter(({ weight }) => weight >= 0)
    this.#oldest = 0
    if (this.#entries.length === 0) this.dropped = 0
  }

  dropOldest(): void {
    const entry = this.#entries[this.#oldest]!
    this.#entries[this.#oldest++] = undefined
    this.dropped++
    this.#grow(entry, -entry.weight)
    entry.weight = -1
    if (this.#oldest * 2 < this.#entries.length) return
    this.#entries = this.entries()
    this.#oldest = 0
  }

  /** For a scope that is reset. */
  close(): void {
    while (this.weight > 0) this.dropOldest()
    this.#journals.all.delete(this)
  }

  #grow(entry: Entry, bytes: number): void {
    if (entry.weight < 0) return
    entry.weight += bytes
    this.weight += bytes
    this.#journals.grow(bytes)
  }
}

const requestLine = ({ method, origin = '', target }: Entry): string => `${method} ${origin}${target}`

export const JOURNAL_OPTION: is.Check = /* @__PURE__ */ is.check(
  'an object such as { entries: 1000, bodyBytes: 65536 }',
  (value) => !is.findFault(value, { entries: is.wholeNumber(1), bodyBytes: is.wholeNumber(0) }),
)
