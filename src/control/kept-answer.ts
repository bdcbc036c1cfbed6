// What the journal holds of an answer, made readable.
import { attempt, LIMITS } from '../common/index.ts'
import type { AnswerCopy, Entry } from '../core/index.ts'
import {
  type AnswerHeaders,
  byteLength,
  concatBytes,
  decompress,
  isEncoded,
  isTextType,
  NO_BYTES,
  otherCharsetOf,
  toBase64,
  toBytes,
  unknownCoding,
} from '../http/index.ts'
import type { KeptAnswer } from './types.ts'

/** How many times its size a compressed body may grow. */
const MOST_GROWTH = 64

export async function keptAnswerOf(entry: Entry): Promise<KeptAnswer | undefined> {
  const copy = entry.answerCopy ?? copyOfWhole(entry)
  if (!copy) return undefined
  const { headers, size } = copy
  const sent = concatBytes(copy.chunks)
  const isEmpty = entry.method === 'HEAD' || entry.status === 204 || entry.status === 304
  // A client that knows the length may leave before the stream has said that it is over.
  const hasEnded = copy.hasEnded || isEmpty || size === Number(headers['content-length'])
  const isCut = !hasEnded || sent.length < size
  const bytes = isEmpty ? NO_BYTES : await decoded(sent, headers, isCut)
  const text = bytes && asText(bytes, String(headers['content-type'] ?? ''), isCut)
  const content = text === undefined ? { base64: toBase64(bytes ?? sent) } : { text }
  return { headers, ...content, size, ...((isCut || !bytes) && { truncated: true }) }
}

function copyOfWhole({ answer }: Entry): AnswerCopy | undefined {
  const body = (answer?.body ?? '') as string | Uint8Array
  return answer && { headers: answer.headers, chunks: [toBytes(body)], size: byteLength(body), hasEnded: true }
}

async function decoded(bytes: Uint8Array, headers: AnswerHeaders, isCut: boolean): Promise<Uint8Array | undefined> {
  const coding = headers['content-encoding']?.toString()
  if (!isEncoded(coding)) return bytes
  if (unknownCoding(coding)) return undefined
  const limit = MOST_GROWTH * Math.max(bytes.length, LIMITS.journalBodyBytes)
  return decompress(bytes, coding, limit, isCut).catch(() => undefined)
}

/** Only UTF-8 counts, so that the text gives the same bytes again. */
function asText(bytes: Uint8Array, type: string, isCut: boolean): string | undefined {
  if (bytes.length > 0 && type && !isTextType(type)) return undefined
  if (otherCharsetOf(type) && bytes.some((byte) => byte > 127 || byte === 0)) return undefined
  return attempt(() => new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes, { stream: isCut }))
}
