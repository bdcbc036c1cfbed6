import { type Awaitable, Emitter } from '../../common/index.ts'
import type { HttpRequest } from '../../http/index.ts'
import type { Answer, Outcome } from '../api/index.ts'
import { Scopes } from '../router/index.ts'
import type { Candidate, CompileContext, Layer, Rule } from '../rules/index.ts'
import { type Entry, MemoryStore, Problems, type Store } from '../state/index.ts'
import { type BackendWatcher, type EngineState, type HostParts, RequestContext, type SourceStages } from './context.ts'
import { type Settings, withDefaults } from './settings.ts'
import { createPipeline, type ServerStages } from './stages.ts'
import { closeEntry, openEntry } from './stages/journal.ts'
import { Webhooks } from './webhooks.ts'

const MOST_WARNINGS = 100

/** Holds the rules and the state. Sources call `setRules`; a host calls `handle` for each request, and then `finish`. */
export class Engine implements EngineState {
  readonly settings: Settings
  readonly scopes: Scopes
  readonly problems: Problems = new Problems()
  readonly webhooks: Webhooks = new Webhooks()
  store: Store = new MemoryStore()

  /** Fires when an entry is made and each time it has grown: by its body, its end, or a webhook's result. */
  readonly journaled: Emitter<Entry> = new Emitter()
  /** Fires for a request that was turned away for its `Host` or its origin, and so is in no journal. */
  readonly refused: Emitter<Entry> = new Emitter()
  /** Fires once for each request in the journal, when its answer is out or its client has left. */
  readonly finished: Emitter<RequestContext & { entry: Entry }> = new Emitter()
  /** Fires when a rule has made an answer, before any delay. */
  readonly answered: Emitter<{ context: RequestContext; rule: Rule; answer: Answer }> = new Emitter()
  /** Fires with the id of a set of rules that a source added, replaced or removed. */
  readonly rulesChanged: Emitter<string> = new Emitter()
  readonly backendWatchers: Set<BackendWatcher> = new Set()

  readonly #warned = new Set<string>()
  readonly #sourceStages: SourceStages[] = []
  readonly #serverStages: ServerStages | undefined
  #host: HostParts = {}
  #pipeline: (context: RequestContext) => Awaitable<Outcome>

  constructor(settings: Partial<Settings> = {}, serverStages?: ServerStages) {
    this.#serverStages = serverStages
    this.settings = withDefaults(settings)
    this.scopes = new Scopes(this.settings.scenarios, this.settings.journal)
    this.scopes.expired.on((name) => void Promise.resolve(this.store.clear(name)).catch(() => {}))
    this.scopes.wasReset.on((name) => this.webhooks.cancel(name))
    this.#pipeline = createPipeline(this.#host, this.settings, [], serverStages)
  }

  get host(): HostParts {
    return this.#host
  }

  /** An engine has one host, which calls this before its first request. */
  attach(host: HostParts): void {
    this.#host = host
    this.#pipeline = createPipeline(host, this.settings, this.#sourceStages, this.#serverStages)
  }

  addStages(stages: SourceStages): void {
    this.#sourceStages.push(stages)
    this.attach(this.#host)
  }

  /** Runs the stages. The host carries out the context's `outcome`. */
  handle(request: HttpRequest): RequestContext {
    const context = new RequestContext(this, request)
    context.outcome = this.#pipeline(context)
    return context
  }

  /** For a request that the host sees but cannot answer: it is only written into the journal, as let out or as a miss. */
  observe(request: HttpRequest, goesOut: (context: RequestContext) => boolean): boolean {
    const context = new RequestContext(this, request)
    openEntry(context)
    if (goesOut(context)) context.answeredBy('proxy', request.origin)
    else context.answeredBy('miss')
    this.finish(context)
    return context.answerer === 'proxy'
  }

  /** The answer is out, or the client has left. `status` is for an answer that the pipeline did not make. */
  finish(context: RequestContext, status?: number): void {
    if (!closeEntry(context, status)) return
    this.finished.emit(context)
    if (context.webhooks) this.webhooks.send(context.webhooks, context)
  }

  /** Replaces the rules under `id`, usually a file's path. An empty list removes them. */
  setRules(id: string, rules: readonly Rule[]): void {
    const { table } = this.scopes.shared
    const used = this.settings.replaysRecordings ? rules : rules.filter(({ layer }) => layer !== 'recording')
    if (used.length > 0) table.set(id, used)
    else table.delete(id)
    this.rulesChanged.emit(id)
  }

  contextFor(source: string, layer: Layer = 'file'): CompileContext {
    const { compileTemplate, compileHandlers, compileConditions, locate } = this.settings
    // A recording holds the whole path that was asked for.
    const base = layer === 'recording' ? '' : this.settings.base
    return { source, layer, base, compileTemplate, compileHandlers, compileConditions, locate, warn: this.#warnOnce }
  }

  /** Files reload and tests repeat their stubs, so each warning is printed only once. */
  readonly #warnOnce = (message: string, source: string): void => {
    if (this.#warned.has(message) || this.#warned.size >= MOST_WARNINGS) return
    this.#warned.add(message)
    // Route maps in the options are read before the log listens.
    void Promise.resolve().then(() => this.problems.report({ level: 'warning', message, source }))
  }

  /**
   * The key under which the store counts a rule's `times`. A shared store replaces this with one that is the same in
   * every process.
   */
  ruleKey = ({ set, index }: Candidate): string => `${set.id}#${set.sequence}#${index}`
}
