// The journal and near misses.
import { type Fields, HttpError } from '../../../../common/index.ts'
import type { Answer, Entry } from '../../../../core/index.ts'
import {
  parseStandardDate,
  read,
  readHeaders,
  readRequestPattern,
  SentRequest,
  toMoment,
} from '../../../../features/wiremock/index.ts'
import { fromBase64, toBytes } from '../../../../http/index.ts'
import { nearestStubs } from '../not-matched.ts'
import { arrivalOf, detailOf, loggedRequest, sentRequestIn, uuidOf } from '../sent.ts'
import { compileMatcher } from '../stub.ts'
import { type AdminCall, adminError, json, queryCount, queryValue, type Routes, uuidIn } from './call.ts'
import { metadataTest } from './mappings.ts'
import { loggedRequestIn, serveEvent, wasMatched } from './serve-event.ts'

type Caller = Pick<AdminCall, 'site' | 'scope'>

/** Oldest first. */
export function entriesOf({ site, scope: { journal, name } }: Caller): Entry[] {
  const { isJournalOff, isJournalLimited, isStandalone } = site.options
  const fix = isStandalone ? '--max-request-journal-entries' : 'the option journal.entries'
  const message = `The journal has dropped its oldest requests, so counts may be too low. Reset it more often, or raise ${fix}.`
  const isSurprise = journal.dropped > 0 && !isJournalOff && !isJournalLimited
  site.problems.set(`wiremock journal ${name}`, isSurprise ? [{ level: 'warning', message }] : [])
  return isJournalOff ? [] : journal.entries()
}

const fromJournal = ({ site }: AdminCall, result: Fields): Answer =>
  json({ ...result, requestJournalDisabled: site.options.isJournalOff === true })

/** It refuses to judge a body of which the journal has only the start. */
export function requestTest({ site }: Caller, written: unknown): (entry: Entry) => boolean {
  const matcher = compileMatcher({ request: readRequestPattern(written) }, site.options)
  const { conditions } = matcher
  return (entry) => {
    const request = sentRequestIn(entry)
    const isUnsure =
      entry.isTruncated &&
      conditions.some(({ needsBody }) => needsBody) &&
      conditions.every((one) => one.needsBody || one.test(request))
    if (!isUnsure) return matcher.test(request)
    const title = `The journal has only the start of the body of ${entry.method} ${entry.target}. Raise the option journal.bodyBytes.`
    throw adminError(422, 50, title)
  }
}

const serveEvents = ({ site }: AdminCall, entries: Entry[]): Fields[] =>
  entries.map((entry) => serveEvent(entry, site.options))

const matching = (call: AdminCall): Entry[] => entriesOf(call).filter(requestTest(call, call.json()))
const unmatched = (call: AdminCall): Entry[] =>
  entriesOf(call)
    .filter((entry) => !wasMatched(entry))
    .reverse()

function sinceOf(call: AdminCall): number {
  const text = queryValue(call, 'since')
  if (text === undefined) return 0
  const date = parseStandardDate(text)
  if (date?.zone) return toMoment(date).ms
  throw adminError(400, 10, `${text} is not a valid ISO8601 date`, { source: { pointer: 'since' } })
}

function list(call: AdminCall): Answer {
  const [stubId, since] = [queryValue(call, 'matchingStub'), sinceOf(call)]
  if (stubId !== undefined && !read.isUuid(stubId)) {
    throw adminError(400, 15, `Query parameter matchingStub value '${stubId}' is not a valid UUID`)
  }
  const all = queryValue(call, 'unmatched') === 'true' ? unmatched(call) : entriesOf(call).reverse()
  const entries = all.filter((entry) => !stubId || detailOf(entry)?.mapping?.id === stubId.toLowerCase())
  const shown = entries.filter((entry) => arrivalOf(entry) > since).slice(0, queryCount(call, 'limit'))
  return fromJournal(call, { requests: serveEvents(call, shown), meta: { total: entries.length } })
}

function named(call: AdminCall): Entry[] {
  const id = uuidIn(call.name)
  return entriesOf(call).filter((entry) => uuidOf(entry) === id)
}

function showNamed(call: AdminCall): Answer {
  const [entry] = named(call)
  if (!entry) throw new HttpError(404)
  return json(serveEvent(entry, call.site.options))
}

function remove(call: AdminCall, entries: Entry[]): Fields {
  const removed = new Set(entries)
  call.scope.journal.remove((entry) => removed.has(entry))
  return { serveEvents: serveEvents(call, entries.toReversed()) }
}

function removeByMetadata(call: AdminCall): Answer {
  const fits = metadataTest(call)
  return json(
    remove(
      call,
      entriesOf(call).filter((entry) => fits(detailOf(entry)?.mapping)),
    ),
  )
}

const matchResult = (distance: number): Fields => ({ subEvents: [], diffDescriptions: [], distance })

function stubsNear({ site, scope }: AdminCall, sent: SentRequest, time?: number): Fields[] {
  const request = loggedRequest(sent, time)
  const near = nearestStubs(site.stubs.list(scope), sent)
  return near.map(({ stub, distance }) => ({ request, stubMapping: stub.mapping, matchResult: matchResult(distance) }))
}

function requestsNear(call: AdminCall): Fields[] {
  const requestPattern = readRequestPattern(call.json())
  const matcher = compileMatcher({ request: requestPattern }, call.site.options)
  const measured = entriesOf(call)
    .reverse()
    .map((entry) => ({ entry, distance: matcher.distance(sentRequestIn(entry)) }))
  const near = measured.sort((a, b) => a.distance - b.distance).slice(0, 3)
  return near.map(({ entry, distance }) => ({
    request: loggedRequestIn(entry),
    requestPattern,
    matchResult: matchResult(distance),
  }))
}

const LOGGED_FIELDS = {
  url: read.text,
  absoluteUrl: read.text,
  method: read.text,
  clientIp: read.text,
  headers: readHeaders,
  body: read.text,
  bodyAsBase64: read.text,
}

function readLoggedRequest(written: unknown): SentRequest {
  const others = Object.keys(read.object(written)).filter((name) => !Object.hasOwn(LOGGED_FIELDS, name))
  const {
    url = '/',
    absoluteUrl = '',
    method = 'GET',
    clientIp,
    headers = {},
    body = '',
    bodyAsBase64,
  } = read.fields(LOGGED_FIELDS, others)(written)
  return new SentRequest({
    method,
    target: url,
    baseUrl: () => /^\w+:\/\/[^/]*/.exec(absoluteUrl)?.[0] ?? 'http://localhost',
    headers: () =>
      Object.entries(headers).flatMap(([name, values]) => [values].flat().map((value) => [name, value] as const)),
    bytes: () => (bodyAsBase64 ? fromBase64(bodyAsBase64) : toBytes(body)),
    clientIp: () => clientIp,
  })
}

export const REQUEST_ROUTES: Routes = {
  'GET /requests': list,
  'DELETE /requests': ({ scope }) => (scope.journal.remove(() => true), json({})),
  'POST /requests/count': (call) =>
    fromJournal(call, { count: call.site.options.isJournalOff ? -1 : matching(call).length }),
  'POST /requests/find': (call) => fromJournal(call, { requests: matching(call).map(loggedRequestIn) }),
  'POST /requests/remove': (call) => json(remove(call, matching(call))),
  'POST /requests/remove-by-metadata': removeByMetadata,
  'GET /requests/unmatched': (call) => fromJournal(call, { requests: unmatched(call).map(loggedRequestIn) }),
  'GET /requests/unmatched/near-misses': (call) =>
    json({ nearMisses: unmatched(call).flatMap((entry) => stubsNear(call, sentRequestIn(entry), arrivalOf(entry))) }),
  'GET /requests/{id}': showNamed,
  'DELETE /requests/{id}': (call) => (remove(call, named(call)), json({})),
  'POST /near-misses/request': (call) => json({ nearMisses: stubsNear(call, readLoggedRequest(call.json())) }),
  'POST /near-misses/request-pattern': (call) => json({ nearMisses: requestsNear(call) }),
}
