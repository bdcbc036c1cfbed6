// What the primary process and a worker say to each other.
import type { ErrorCode } from '../../../common/index.ts'
import type { Options } from '../../../control/index.ts'
import type { Bound, Certificate } from '../../http/index.ts'
import type { Operation } from '../link.ts'
import type { Message } from '../protocol.ts'

/** Options go this way, and not as arguments, which other users of the machine can read. */
export type Start = { kind: 'start'; id: string; options: Options; address: Bound; tls: Certificate | undefined }

export type Call = { kind: 'call'; id: number; operation: Operation; args: unknown[] }
export type Reply = { kind: 'reply'; id: number; value?: unknown; error?: string }

/** A `connection` comes with its socket. */
export type ToWorker = Start | Reply | { kind: 'connection' | 'stop' } | { kind: 'news'; message: Message }

/** A worker says `waiting` when it can hear, and `free` when it has started or has taken a connection. */
export type ToPrimary =
  | { kind: 'waiting' | 'free' }
  | { kind: 'failed'; code: ErrorCode; message: string; source: string | undefined }
  | Call
