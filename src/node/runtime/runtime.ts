import { MockyardError } from '../../common/index.ts'
import { type Control, createControl, inspection, isAdminPath, LocalService } from '../../control/index.ts'
import type { Engine, RequestContext } from '../../core/index.ts'
import { ModuleLoader } from '../loader/index.ts'
import type { HostName, ResolvedOptions } from '../options/index.ts'
import { Backend } from '../proxy/index.ts'
import { loadRecorder } from '../recording/index.ts'
import { addRouteMaps, isOpenApiDocument, Sources } from '../sources/index.ts'
import { createEngine } from './create-engine.ts'
import { assertLocale } from './faker.ts'

export const sharesState = ({ redis, workers = 1 }: ResolvedOptions): boolean => redis !== undefined || workers > 1

/** What every Node host has behind it: an engine, its sources and plugins, and their shutdown. */
export class Runtime {
  readonly options: ResolvedOptions
  readonly engine: Engine
  /** With several processes, the server puts a shared one here before it listens. */
  service: LocalService
  readonly backend: Backend
  readonly #sources: Sources
  /** Run last to first. */
  readonly #closers: (() => unknown)[] = []

  constructor(options: ResolvedOptions, host: HostName = 'server', loader: ModuleLoader = new ModuleLoader()) {
    if (host !== 'server' && sharesState(options)) {
      const message = `The option "${options.redis ? 'redis' : 'workers'}" needs a server of Mockyard's own. Leave it out, or use serve() or the mockyard command.`
      throw new MockyardError('BAD_OPTION', message)
    }
    const { base, delay, scenario, maxBody, seed, locale, plugins, recordAll, journal, allowWebhook } = options
    if (options.validate) assertCanValidate(options)
    this.options = options
    this.backend = new Backend({ ...options, takesMisses: host !== 'middleware' })
    this.engine = createEngine({
      backendFirst: options.backendFirst,
      journal,
      allowWebhook,
      sendWebhook: this.backend.sendWebhook,
      base,
      delay,
      scenarios: scenario,
      maxBody,
      seed,
      locale,
      plugins,
      locate: (error) => loader.locate(error),
      replaysRecordings: !recordAll,
    })
    this.service = new LocalService(this.engine, options.strict)
    this.onClose(() => this.backend.close())
    this.onClose(() => this.engine.webhooks.close())
    this.#sources = new Sources({ engine: this.engine, options, loader, mayOverlap: host === 'middleware' })
    this.service.openEditor = this.#sources.openEditor
    this.onClose(() => this.#sources.close())
    if (locale) assertLocale(locale)
    addRouteMaps(this.engine, options)
  }

  onClose(close: () => unknown): void {
    this.#closers.push(close)
  }

  /** With `defers`, the mock files that can wait are left to `start`, or to the first request that needs them. */
  async load({ defers = false } = {}): Promise<void> {
    // A plugin is set up when all mocks are there, and must see the very first request.
    await this.#sources.load(defers && !this.options.plugins?.length)
    if (this.options.record) await this.#startRecording()
  }

  /** Whether a request can be answered while files are still deferred. A miss cannot: its hints come from all rules. */
  readonly prepareFor = async (context: RequestContext): Promise<boolean> => {
    const loading = !isAdminPath(context.request.path) && this.#sources.loadFor(context.request.segments)
    if (!loading) return false
    await loading
    return context.candidatesAt().length > 0
  }

  /** Loads what was deferred, sets the plugins up and starts watching. */
  async start(control: Control): Promise<void> {
    await this.#sources.loadDeferred()
    for (const plugin of this.options.plugins ?? []) {
      await plugin.setup?.(control)
      this.onClose(() => plugin.close?.())
    }
    this.watch()
  }

  watch(): void {
    if (this.options.watch !== false) this.#sources.watch()
  }

  /** `address` may learn its URL later. */
  createControl(address: { readonly url: string }): Control {
    return createControl({
      service: this.service,
      address,
      loadInspection: () => inspection,
      close: () => this.close(),
    })
  }

  /** Closes everything, even if a part fails; then rejects with the first failure, or with what `strict` found. */
  async close(): Promise<void> {
    const [failure] = await this.#runClosers()
    if (failure) throw failure
    this.service.assertAllMatched()
  }

  /** Leaves nothing behind if `work` fails. */
  async orClose<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work()
    } catch (error) {
      await this.#runClosers()
      throw error
    }
  }

  async #startRecording(): Promise<void> {
    const { Recorder } = await loadRecorder()
    const { recordAll: all = false } = this.options
    const refresh = (file: string): Promise<void> => this.#sources.refresh(file)
    const recorder = new Recorder(this.engine, { ...this.options, directory: this.#sources.recordings, all, refresh })
    this.backend.recorder = recorder
    this.onClose(() => recorder.close())
  }

  async #runClosers(): Promise<unknown[]> {
    const failures: unknown[] = []
    for (let close; (close = this.#closers.pop());) {
      try {
        await close()
      } catch (error) {
        failures.push(error)
      }
    }
    return failures
  }
}

function assertCanValidate({ proxy, openapi, mocks }: ResolvedOptions): void {
  if (proxy && (openapi || mocks.some((it) => typeof it === 'string' && isOpenApiDocument(it)))) return
  const message = '--validate holds a backend against a document. Name them with --proxy URL and --openapi FILE.'
  throw new MockyardError('BAD_OPTION', message)
}
