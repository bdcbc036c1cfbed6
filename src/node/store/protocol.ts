// What crosses between a process and whatever holds the shared data: Redis, or the primary process of `--workers`.
import { SERVER_SCOPE } from '../../core/index.ts'

/** Tests' scopes expire when they are idle. The shared scope and the server's own do not. */
export const expires = (scope: string): boolean => scope !== '' && scope !== SERVER_SCOPE

/** A change to a scope's stubs or scenarios. `text` is the JSON of a stub's rules, or of the scenarios' names. */
export interface Change {
  kind: 'stub' | 'unstub' | 'scenarios' | 'reset' | 'drop'
  id: string
  text?: string
}

/** A version is a time in milliseconds, so that none is given twice, even by a Redis that has lost data. */
export type StoredChange = Change & { version: number }

/** What every process hears. A change whose `previous` version a process lacks shows that it missed a message. */
export type Message = { scope: string } & (
  | { kind: 'change'; change: StoredChange; previous: number }
  | { kind: 'spent'; key: string; isSpent: boolean }
  | { kind: 'ask' | 'answer'; id: string; by: string }
  | { kind: 'joined'; by: string }
  | { kind: 'watching' }
  | { kind: 'journal' | 'refused'; pack: string }
  | { kind: 'broadcast'; by: string; room: string; text?: string; base64?: string }
)

/** What `routes` and `strict` tell of a scope. Redis gives nothing in place of an empty list. */
export interface Totals {
  /** By each rule's key. */
  hits: Record<string, number>
  missCount: number
  misses?: string[]
  /** Each as JSON. */
  failures?: string[]
}

/** What happened in one scope of one process since its last batch. Its totals are added to the scope's. */
export interface Batch extends Totals {
  /** Grows with each batch of a process, so that one which is sent again counts once. */
  number: number
  /** The version of the last reset that the process knew of. A batch from before a later one is ignored. */
  resetAt: number
  requestCount: number
  /** The JSON of entries that are new or have changed, and the id and arrival time of each. */
  pack: string
  times: [id: string, time: number][]
}
