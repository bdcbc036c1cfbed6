// Recording is a stub that proxies everything, and a snapshot of what the journal then holds.
import { randomUUID } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { messageOf, MockyardError } from '../../../../common/index.ts'
import { type Answer, type Entry, toProblem } from '../../../../core/index.ts'
import { loadLibrariesFor, type Mapping, read, readMapping, within } from '../../../../features/wiremock/index.ts'
import { withoutQuery } from '../../../../http/index.ts'
import { Secrets } from '../../../recording/index.ts'
import { fileNameOf } from '../mapping-files.ts'
import type { RecordAnswer } from '../proxy.ts'
import { uuidOf } from '../sent.ts'
import type { Site } from '../site.ts'
import { type AdminCall, adminError, json, type Routes } from './call.ts'
import { exchangeIn, recordedFrom } from './exchange.ts'
import { compileStub, putStub, removeStubs } from './mappings.ts'
import { entriesOf, requestTest } from './requests.ts'
import type { Answered } from './serve-event.ts'
import { extractBody, isOverThreshold, mappingFor, readRecordSpec, type RecordSpec, settleRepeats } from './snapshot.ts'

type Caller = Pick<AdminCall, 'site' | 'scope'>

function filterOf(caller: Caller, { filters = {} }: RecordSpec): (entry: Entry) => boolean {
  const { ids, allowNonProxied, ...pattern } = filters
  const wanted = ids == null ? undefined : within('filters/ids', () => read.listOf(read.uuid)(ids))
  const fits = within('filters', () => requestTest(caller, pattern))
  return (entry) =>
    entry.answer !== undefined &&
    (allowNonProxied === true || entry.outcome === 'proxy') &&
    (wanted?.includes(uuidOf(entry)) ?? true) &&
    fits(entry)
}

/** WireMock records secrets as they are. So do we where we stand in for it, and then we say so. */
async function mappingOf(
  site: Site,
  entry: Entry,
  spec: RecordSpec,
  secrets: Secrets,
  answered: Answered = entry,
): Promise<Mapping> {
  const line = (): string => `${entry.method} ${secrets.mask(withoutQuery(entry.target))}`
  const exchange = await exchangeIn(entry, answered).catch((error: unknown) => {
    throw new MockyardError('LIMIT', `${line()} cannot be recorded: ${messageOf(error)}.`, { status: 422 })
  })
  secrets.learn(exchange)
  const recorded = recordedFrom(entry, answered, exchange)
  const masked = mappingFor(recorded, spec, secrets)
  if (site.options.redact) return masked
  const exact = mappingFor(recorded, spec)
  if (
    spec.persist !== false &&
    !isDeepStrictEqual([exact.request, exact.response], [masked.request, masked.response])
  ) {
    const message = `The recording of ${line()} holds a secret or a cookie. Record with --redact to leave those out.`
    site.problems.report({ level: 'warning', message })
  }
  return exact
}

/** `entries` are oldest first. */
async function toMappings(site: Site, entries: Entry[], spec: RecordSpec): Promise<Mapping[]> {
  for (const name of spec.transformers ?? []) {
    site.problems.report({
      level: 'warning',
      message: `The transformer "${name}" is a JVM extension, so the recorded stubs stay as they are.`,
    })
  }
  const secrets = new Secrets(site.options.redact)
  const all: Mapping[] = []
  for (const entry of entries) all.push(await mappingOf(site, entry, spec, secrets))
  const mappings = settleRepeats(all.reverse(), spec.repeatsAsScenarios ?? true)
  await loadLibrariesFor(JSON.stringify(mappings.map(({ request }) => request)))
  for (const mapping of mappings) {
    if (isOverThreshold(mapping, spec)) await extractBody(mapping, fileNameOf(mapping), site.files)
    if (spec.persist ?? true) mapping.persistent = true
  }
  return mappings
}

async function snapshot(caller: Caller, spec: RecordSpec, afterEntry = 0): Promise<Answer> {
  const entries = entriesOf(caller)
    .filter(({ id }) => id > afterEntry)
    .filter(filterOf(caller, spec))
  const mappings = await toMappings(caller.site, entries, spec)
  for (const stub of mappings.map((mapping) => compileStub(caller, mapping))) await putStub(caller, stub)
  return json(spec.outputFormat === 'IDS' ? { ids: mappings.map(({ id }) => id) } : { mappings })
}

async function start(call: AdminCall): Promise<Answer> {
  const state = call.site.stateOf(call.scope.name)
  const written = read.object(call.json())
  const spec = readRecordSpec(written)
  filterOf(call, spec)
  if (typeof state.recording === 'object') return json({})
  const proxy = spec.targetBaseUrl
    ? readMapping({ response: { proxyBaseUrl: spec.targetBaseUrl } }, randomUUID)
    : undefined
  state.recording = { spec: written, afterEntry: entriesOf(call).at(-1)?.id ?? 0, proxyStubId: proxy?.id }
  if (proxy) await putStub(call, compileStub(call, proxy))
  return json({})
}

async function stop(call: AdminCall): Promise<Answer> {
  const { site, scope } = call
  const state = site.stateOf(scope.name)
  const { recording } = state
  if (typeof recording !== 'object') throw adminError(400, 30, 'Not currently recording.')
  state.recording = 'stopped'
  const proxy = site.stubs.find(scope, recording.proxyStubId ?? '')
  if (proxy) await removeStubs(call, [proxy])
  return snapshot(call, readRecordSpec(recording.spec), recording.afterEntry)
}

function status({ site, scope }: AdminCall): Answer {
  const { recording } = site.stateOf(scope.name)
  return json({ status: !recording ? 'NeverStarted' : recording === 'stopped' ? 'Stopped' : 'Recording' })
}

export const RECORDING_ROUTES: Routes = {
  'POST /recordings/start': start,
  'POST /recordings/stop': stop,
  'GET /recordings/status': status,
  'POST /recordings/snapshot': (call) => snapshot(call, readRecordSpec(call.request.text ? call.json() : {})),
}

/** For `--record-mappings`: writes each proxied request once. The stubs it writes answer after the next reset. */
export function recordEveryRequest(site: Site): RecordAnswer {
  for (const folder of [site.mappingFiles.folder, site.files.folder]) fs.mkdirSync(folder, { recursive: true })
  const captureHeaders = Object.fromEntries(site.options.recordMappings!.headers.map((name) => [name, {}]))
  const secrets = new Secrets(site.options.redact)
  const recorded = new Set<string>()
  const record = async (entry: Entry, answer: Answer): Promise<void> => {
    const mapping = await mappingOf(site, entry, { captureHeaders }, secrets, { answer, answerCopy: undefined })
    const key = JSON.stringify(mapping.request)
    if (recorded.has(key)) return
    recorded.add(key)
    const name = `${mapping.name!.replaceAll('_', '-') || '(root)'}-${mapping.id.slice(0, 8)}`
    await extractBody(mapping, `body-${name}`, site.files)
    await site.mappingFiles.write(mapping, path.join(site.mappingFiles.folder, `mapping-${name}.json`))
  }
  return (entry, answer) => record(entry, answer).catch((error: unknown) => site.problems.report(toProblem(error)))
}
