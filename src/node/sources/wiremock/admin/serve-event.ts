// A journal entry as the admin API shows it.
import { type Fields, getOwn } from '../../../../common/index.ts'
import { type Entry } from '../../../../core/index.ts'
import { type ResponseDefinition, tryReadJson, type WrittenHeaders } from '../../../../features/wiremock/index.ts'
import { concatBytes, gunzipIfPacked, toBase64, toBytes } from '../../../../http/index.ts'
import type { WiremockOptions } from '../options.ts'
import { arrivalOf, detailOf, loggedRequest, sentRequestIn, uuidOf } from '../sent.ts'

const NOT_CONFIGURED = { status: 404, fromConfiguredStub: false }
const NO_STUB_ID = '00000000-0000-4000-8000-000000000000'
const NO_STUB = { id: NO_STUB_ID, request: { method: 'ANY' }, response: NOT_CONFIGURED, uuid: NO_STUB_ID }

/** One of Mockyard's own mocks counts as a match. A file of `__files` does not, as in WireMock. */
export const wasMatched = ({ outcome }: Entry): boolean => outcome !== 'miss' && outcome !== 'static'

export const loggedRequestIn = (entry: Entry): Fields => loggedRequest(sentRequestIn(entry), arrivalOf(entry))

export type Answered = Pick<Entry, 'answer' | 'answerCopy'>

/** The answer's body as it was sent, or its start if the journal has no more. */
export const keptBodyOf = ({ answer, answerCopy }: Answered): Uint8Array =>
  answerCopy ? concatBytes(answerCopy.chunks) : toBytes((answer?.body as string | Uint8Array | undefined) ?? '')

/** The answer's headers as they were spelled, without those of its compression and framing. */
export function plainHeadersOf({ answer }: Answered): WrittenHeaders {
  const headers = Object.entries(answer?.headers ?? {})
    .filter(([name]) => name !== 'content-length' && name !== 'content-encoding')
    .map(([name, value]) => [
      getOwn(answer!.spellings ?? {}, name) ?? name,
      name === 'etag' ? String(value).replace('--gzip', '') : value,
    ])
  return Object.fromEntries(headers)
}

function responseIn(entry: Entry): { headers: WrittenHeaders; body: Buffer } {
  const coding = entry.answer?.headers['content-encoding']
  const [headers, sent] = [plainHeadersOf(entry), keptBodyOf(entry)]
  if (coding === 'gzip') return { headers, body: Buffer.from(gunzipIfPacked(sent)) }
  return { headers: coding ? { ...headers, 'Content-Encoding': coding } : headers, body: Buffer.from(sent) }
}

function definitionIn(entry: Entry, text: string): Fields | ResponseDefinition {
  const { mapping, response } = detailOf(entry) ?? {}
  if (!response) return mapping?.response ?? { status: entry.status ?? 200 }
  const json = mapping?.response.jsonBody === undefined ? undefined : tryReadJson(text)
  if (json !== undefined) return { ...response, jsonBody: json }
  return (mapping?.response.body ?? mapping?.response.jsonBody) === undefined
    ? response
    : { ...response, body: text, jsonBody: undefined }
}

function subEventsIn(entry: Entry): Fields[] {
  const { webhooks = [], error, outcome, status: missStatus, ms = 0 } = entry
  const report = (): string => responseIn(entry).body.toString()
  // The journal has no time for each of these, so all get that of the answer.
  const event = (type: string, data: Fields): Fields => ({ type, timeOffsetNanos: Math.ceil(ms * 1e6), data })
  return [
    ...(outcome === 'miss'
      ? [event('REQUEST_NOT_MATCHED', { status: missStatus, contentType: 'text/plain', report: report() })]
      : []),
    ...(error ? [event('ERROR', { message: error })] : []),
    ...webhooks.flatMap(({ method, url, status, error: message }) => [
      event('WEBHOOK_REQUEST', { method, absoluteUrl: url, url: url.replace(/^\w+:\/\/[^/]*/, '') }),
      ...(status ? [event('WEBHOOK_RESPONSE', { status })] : message ? [event('ERROR', { message })] : []),
    ]),
  ]
}

export function serveEvent(entry: Entry, { loggedBodyBytes }: WiremockOptions): Fields {
  const { mapping, delay = 0 } = detailOf(entry) ?? {}
  const isMatched = wasMatched(entry)
  const { headers, body } = isMatched ? responseIn(entry) : { headers: undefined, body: Buffer.alloc(0) }
  const status = isMatched ? (entry.status ?? mapping?.response.status ?? 200) : 404
  const shown = body.subarray(0, loggedBodyBytes)
  const totalTime = Math.max(delay, Math.round(entry.ms ?? 0))
  const serveTime = totalTime - delay
  return {
    id: uuidOf(entry),
    request: loggedRequestIn(entry),
    responseDefinition: isMatched ? definitionIn(entry, body.toString()) : NOT_CONFIGURED,
    response: {
      status,
      headers,
      bodyAsBase64: toBase64(shown),
      body: shown.toString(),
      fault: mapping?.response.fault,
    },
    wasMatched: isMatched,
    timing: { addedDelay: delay, processTime: serveTime, responseSendTime: 0, serveTime, totalTime },
    subEvents: subEventsIn(entry),
    stubMapping: mapping ?? NO_STUB,
  }
}
