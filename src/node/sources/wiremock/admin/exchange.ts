// A journal entry as our recorder sees it.
import type { Entry } from '../../../../core/index.ts'
import { type SentRequest, tryReadJson, type WrittenHeaders } from '../../../../features/wiremock/index.ts'
import { parseQuery } from '../../../../http/index.ts'
import { decodeAnswer, type Exchange } from '../../../recording/index.ts'
import { sentRequestIn } from '../sent.ts'
import { type Answered, keptBodyOf, plainHeadersOf } from './serve-event.ts'

/** What a stub is made from. */
export interface Recorded {
  readonly request: SentRequest
  readonly status: number
  readonly type: string
  /** As they were spelled. */
  readonly headers: WrittenHeaders
  readonly body: Buffer
}

/** Rejects with the reason if the entry makes no stub. */
export async function exchangeIn(entry: Entry, answered: Answered): Promise<Exchange> {
  const { method, target, headers } = entry
  const { answer, answerCopy } = answered
  const { path, text, baseUrl } = sentRequestIn(entry)
  const kept = Buffer.from(keptBodyOf(answered))
  if (entry.isTruncated || kept.length < (answerCopy?.size ?? 0))
    throw new Error('the journal has only its start. Raise the option journal.bodyBytes')
  const query = parseQuery(target.slice(path.length))
  const body = await decodeAnswer(kept, answer!.headers, answerCopy?.hasEnded ?? true)
  return {
    request: { method, origin: baseUrl, path, query, headers, body: tryReadJson(text) ?? text },
    answer: { status: answer!.status, headers: answer!.headers, body },
  }
}

export const recordedFrom = (
  entry: Entry,
  answered: Answered,
  { answer: { status, headers, body } }: Exchange,
): Recorded => ({
  request: sentRequestIn(entry),
  status,
  type: String(headers['content-type'] ?? ''),
  headers: plainHeadersOf(answered),
  body,
})
