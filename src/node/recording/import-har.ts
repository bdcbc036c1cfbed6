import fs from 'node:fs'
import path from 'node:path'
import { describeError, isObject, messageOf } from '../../common/index.ts'
import { compileConditions, compileRuleList, Engine } from '../../core/index.ts'
import { badFile, displayPath } from '../files/index.ts'
import { type Exchange, headerOf, whyNoMock } from './exchange.ts'
import { type HarEntry, isHarEntry, readEntry } from './har-entry.ts'
import { MOST_STEPS, Recording } from './recording.ts'
import { RecordingFolder } from './recording-folder.ts'
import { Secrets } from './secrets.ts'
import { type StoredExchange, storeExchange, type StoreOptions, toRuleData } from './stored-exchange.ts'

export interface ImportOptions extends StoreOptions {
  out: string
  /** Only URLs that start with this. One that starts with a slash is held against the path. */
  filter?: string
}

export interface Imported {
  written: string[]
  skipped: { what: string; reason: string }[]
}

export const isHar = (data: unknown): boolean => isObject(data) && isObject(data.log)

/** Writes the recordings that `har`, the data in `file`, holds. It never replaces a file. */
export async function importHar(har: unknown, file: string, options: ImportOptions): Promise<Imported> {
  const entries = (har as { log?: { entries?: unknown } } | undefined)?.log?.entries
  if (!Array.isArray(entries)) throw badFile('A HAR file has a list at "log.entries". Export it again.', file)
  const importer = new HarImporter(path.dirname(file), options)
  await importer.read(entries)
  return importer.write()
}

class HarImporter {
  readonly #folder: string
  readonly #options: ImportOptions
  readonly #secrets: Secrets
  readonly #recordingFolder: RecordingFolder
  readonly #engine = new Engine({ compileConditions: (when, key) => compileConditions(when, key) })
  readonly #context = this.#engine.contextFor('', 'recording')
  readonly #found: Exchange[] = []
  readonly #recordings = new Map<string, { recording: Recording; origin: string; what: string }>()
  readonly #skipped: Imported['skipped'] = []

  constructor(folder: string, options: ImportOptions) {
    this.#folder = folder
    this.#options = options
    this.#secrets = new Secrets(options.redact)
    this.#recordingFolder = new RecordingFolder(options.out)
  }

  async read(entries: unknown[]): Promise<void> {
    for (const [index, entry] of entries.entries()) {
      if (!isHarEntry(entry)) this.#skip(`entry ${index + 1}`, 'it has no request with a method and a URL')
    }
    for (const entry of inOrderOfTime(entries.filter(isHarEntry))) {
      await this.#readOne(entry).catch((error: unknown) => this.#skip(nameOf(entry), describeError(error)))
    }
    const origins = new Set(this.#found.map(({ request }) => request.origin))
    for (const found of this.#found) {
      const what = `${found.request.method} ${found.request.origin}${found.request.path}`
      try {
        this.#add(withLocalRedirect(found, origins), what)
      } catch (error) {
        this.#skip(what, messageOf(error))
      }
    }
  }

  async write(): Promise<Imported> {
    const written: string[] = []
    for (const { recording, what } of this.#recordings.values()) {
      if (fs.lstatSync(recording.file, { throwIfNoEntry: false })) {
        this.#skip(what, `${displayPath(recording.file)} exists already`)
      } else {
        await recording.save()
        written.push(recording.file)
      }
    }
    const skipped = this.#skipped.map(({ what, reason }) => ({ what: this.#secrets.mask(what), reason }))
    return { written, skipped }
  }

  /** All secrets are learnt before anything is stored, so a token is gone even from answers that came before its use. */
  async #readOne(entry: HarEntry): Promise<void> {
    if (!/^https?:/i.test(entry.request.url) || !URL.canParse(entry.request.url)) {
      throw new Error(/^wss?:/i.test(entry.request.url) ? 'it opens a WebSocket' : 'it has no http or https URL')
    }
    const { origin, pathname, search } = new URL(entry.request.url)
    const { filter = '' } = this.#options
    const address = (filter.startsWith('/') ? '' : origin) + pathname + search
    if (!address.startsWith(filter) && !entry.request.url.startsWith(filter)) throw new Error('it is outside --filter')
    const exchange = await readEntry(entry, this.#folder)
    this.#secrets.learn(exchange)
    this.#found.push(exchange)
  }

  #add({ request, answer }: Exchange, what: string): void {
    // With a 304, browsers export the body that they had in their cache.
    const status = answer.status === 304 && answer.body.length > 0 ? 200 : answer.status
    const objection = whyNoMock(request, status)
    if (objection) throw new Error(objection)
    const stored = storeExchange({ request, answer: { ...answer, status } }, this.#secrets, this.#options)
    // Throws for what no rule can say, such as an unknown method.
    compileRuleList([toRuleData(stored)], this.#context)
    this.#recordingFor(stored, request.origin, what).add(stored)
  }

  #recordingFor(stored: StoredExchange, origin: string, what: string): Recording {
    const file = this.#recordingFolder.fileFor(stored.name)
    const known = this.#recordings.get(file) ?? { recording: new Recording(file, stored), origin, what }
    if (known.origin !== origin) throw new Error(`${known.origin} got the same request; choose one with --filter`)
    if (known.recording.isFull) throw new Error(`its sequence has reached the limit of ${MOST_STEPS} answers`)
    this.#recordings.set(file, known)
    return known.recording
  }

  #skip(what: string, reason: string): void {
    this.#skipped.push({ what, reason })
  }
}

/** Without the query and any user name, where secrets are. */
const nameOf = ({ request }: HarEntry): string =>
  `${request.method} ${request.url.replace(/[?#].*/s, '').replace(/\/\/[^/]*@/, '//')}`

/** HAR leaves the sorting to the reader. */
function inOrderOfTime(entries: HarEntry[]): HarEntry[] {
  const timeOf = ({ startedDateTime = '' }: HarEntry): number => Date.parse(startedDateTime)
  return entries.map(timeOf).some(Number.isNaN) ? entries : entries.sort((a, b) => timeOf(a) - timeOf(b))
}

/** A redirect to an origin that is being imported must lead to its mocks. */
function withLocalRedirect(found: Exchange, origins: Set<string>): Exchange {
  const { request, answer } = found
  const { origin } = request
  const location = headerOf(answer.headers, 'location')
  if (!/^(https?:)?\/\//i.test(location) || !URL.canParse(location, origin)) return found
  const url = new URL(location, origin)
  if (!origins.has(url.origin) && url.host !== new URL(origin).host) return found
  // On one local origin, a move from HTTP to HTTPS or to another host would be a loop.
  if (url.origin !== origin && url.pathname === request.path && answer.status >= 300) {
    throw new Error(`it only redirects to the same path on ${url.origin}`)
  }
  const local = url.pathname.replace(/^\/\//, '/.//') + url.search + url.hash
  return { ...found, answer: { ...answer, headers: { ...answer.headers, location: local } } }
}
