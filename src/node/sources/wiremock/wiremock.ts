// A WireMock root folder, served by an engine: its stubs as rules, its files, and its admin API.
import { METHODS } from 'node:http'
import { type Awaitable, getOwn } from '../../../common/index.ts'
import {
  type Answer,
  type Engine,
  type Outcome,
  pass,
  type Problems,
  type RequestContext,
  scopeNameOf,
} from '../../../core/index.ts'
import { type Mapping, readMapping, UNREAD_HEADERS } from '../../../features/wiremock/index.ts'
import type { HttpRequest } from '../../../http/index.ts'
import type { NodeRequest } from '../../http/index.ts'
import type { Source } from '../source.ts'
import { plainText } from './answer.ts'
import { BodyFiles } from './body-files.ts'
import { MappingFiles, type StubMaker } from './mapping-files.ts'
import { answerFromFiles, describeMiss, nearestStubs } from './not-matched.ts'
import type { WiremockOptions } from './options.ts'
import { askBackend, type RecordAnswer } from './proxy.ts'
import { Responder } from './responder.ts'
import type { GlobalSettings, ScopeState } from './scope-state.ts'
import { newDetail, sentRequestOf } from './sent.ts'
import type { Site } from './site.ts'
import { type Place, Stub, swapStartName } from './stub.ts'
import { Stubs } from './stubs.ts'
import { TEMPLATE_TRANSFORMER, templatesIn, Templating } from './templating.ts'
import { listenersOf, webhooksOf } from './webhooks.ts'

const KNOWN_METHODS = new Set([...METHODS, 'ANY', 'GET_OR_HEAD'])

const isAdminPath = (path: string): boolean => path.startsWith('/__admin/') || path === '/__admin'

export class Wiremock implements Source, Site, StubMaker {
  readonly engine: Engine
  readonly options: WiremockOptions
  readonly problems: Problems
  readonly stubs: Stubs
  readonly files: BodyFiles
  readonly mappingFiles: MappingFiles
  readonly templating: Templating
  readonly paths: string[]
  readonly mustLoad: boolean | undefined
  recordAnswer: RecordAnswer | undefined
  readonly #states = new Map<string, ScopeState>()
  readonly #defaultSettings: GlobalSettings
  #lastRank = 0
  #isLoaded = false

  constructor(engine: Engine, options: WiremockOptions) {
    this.engine = engine
    this.options = options
    this.problems = engine.problems
    this.stubs = new Stubs(engine)
    this.files = new BodyFiles(options.root)
    this.mappingFiles = new MappingFiles(options.root, this)
    this.templating = new Templating(options)
    this.paths = [this.mappingFiles.folder]
    this.mustLoad = options.mustLoad
    this.#defaultSettings = { proxyPassThrough: options.proxyPassThrough ?? true }
    for (const ended of [engine.scopes.wasReset, engine.scopes.expired]) ended.on((name) => this.#states.delete(name))
    engine.addStages({
      api: (context) => (isAdminPath(context.request.path) ? this.#answerAdmin(context) : this.#refuseUrl(context)),
      beforeRules: ({ entry, request }) => void (entry!.detail = newDetail(request)),
      afterRules: (context) =>
        this.#proxyForBrowser(context) ?? answerFromFiles(context, this.files, options.isStandalone === true),
    })
    if (options.proxyAll) this.#addProxyForAll(options.proxyAll)
  }

  async load(_changes: unknown, dependOn: (file: string) => void): Promise<void> {
    await this.mappingFiles.load(this.mustLoad && !this.#isLoaded)
    this.mappingFiles.missingBodyFiles.forEach((file) => dependOn(file))
    if (!this.#isLoaded && this.options.recordMappings)
      this.recordAnswer = (await import('./admin/recordings.ts')).recordEveryRequest(this)
    this.#isLoaded = true
  }

  takeRank(): number {
    return ++this.#lastRank
  }

  compile(mapping: Mapping, place: Place): Stub {
    let responder: Responder | undefined
    // Checked now, so that a mistake is reported with its file and not at the first request.
    webhooksOf(mapping)
    return new Stub(mapping, place, this.options, (stub, context) => {
      if (this.stubs.isHidden(stub, context.scopeName)) return pass
      return (responder ??= new Responder(stub, this)).respond(context, this.settingsOf(context.scopeName))
    })
  }

  /** Names what the stub asks for in vain, such as an extension that the config file does not supply. */
  warningsAbout(mapping: Mapping): Awaitable<string[]> {
    const { request, response } = mapping
    const { transformers = {}, matchers = {} } = this.options.extensions ?? {}
    const missing = (kind: string, name: string | undefined, effect: string, field?: string): string =>
      `The ${kind} "${name}" is a JVM extension, so ${effect}.${field ? ` Write it as wiremockOptions.${field} in the config file.` : ''}`
    const warnings = [
      ...(response.transformers ?? [])
        .filter((name) => name !== TEMPLATE_TRANSFORMER && !getOwn(transformers, name))
        .map((name) => missing('transformer', name, 'the stub answers as it is written', 'transformers')),
      ...listenersOf(mapping)
        .filter(({ name }) => name !== 'webhook')
        .map(({ name }) => missing('listener', name, 'it is not called')),
    ]
    if (request.customMatcher && !getOwn(matchers, request.customMatcher.name ?? '')) {
      warnings.push(missing('matcher', request.customMatcher.name, 'the stub never matches', 'matchers'))
    }
    if ([response.headers, response.additionalProxyRequestHeaders].includes(UNREAD_HEADERS)) {
      warnings.push('Its headers are not sent, as in WireMock. Write them as an object: { "Name": "value" }.')
    }
    if (!KNOWN_METHODS.has(request.method ?? 'ANY')) {
      warnings.push(`Node refuses requests with the method ${request.method}, so the stub never matches.`)
    }
    const calls = this.templating.appliesTo(response)
      ? templatesIn(response).filter((text) => /\{\{[^}]*\w\s+[^\s}]/.test(text))
      : []
    if (calls.length === 0) return warnings
    const addHelpers = (names: string[]): string[] => [
      ...warnings,
      ...names.map((name) => missing('helper', name, 'the stub answers 500', 'helpers')),
    ]
    return this.templating.unknownHelpersIn(calls).then(addHelpers)
  }

  stateOf(scopeName: string): ScopeState {
    if (!this.#states.has(scopeName)) this.#states.set(scopeName, {})
    return this.#states.get(scopeName)!
  }

  settingsOf(scopeName: string): GlobalSettings {
    return this.#states.get(scopeName)?.settings ?? this.#states.get('')?.settings ?? this.#defaultSettings
  }

  /** WireMock's 404, which shows the closest stub. */
  async answerMiss(request: HttpRequest): Promise<Answer> {
    const { scopes, store } = this.engine
    const scope = scopes.open(scopeNameOf(request))
    await request.requireBody()
    const sent = sentRequestOf(request)
    const stub = nearestStubs(this.stubs.list(scope), sent)[0]?.stub
    if (!stub)
      return plainText(404, 'No response could be served as there are no stub mappings in this WireMock instance.')
    const { scenarioName } = stub.mapping
    const state = scenarioName === undefined ? undefined : swapStartName(await store.flow(scope.name, scenarioName))
    return plainText(404, describeMiss(stub, sent, state))
  }

  async #answerAdmin(context: RequestContext): Promise<Outcome> {
    return (await import('./admin/api.ts')).answerAdmin(this, context)
  }

  #refuseUrl({ request }: RequestContext): Answer | undefined {
    if (request.target !== '//' || !this.options.isStandalone) return undefined
    return plainText(500, 'WireMock cannot read the URL "//". Leave out one slash.')
  }

  #addProxyForAll(proxyBaseUrl: string): void {
    const mapping = readMapping({ priority: 10, response: { proxyBaseUrl } })
    this.stubs.load('--proxy-all', [this.compile(mapping, { rank: this.takeRank(), source: '--proxy-all' })])
  }

  /** A client that takes us for its HTTP proxy names the whole URL. */
  #proxyForBrowser(context: RequestContext): Promise<Answer> | undefined {
    if (!this.options.browserProxying || !this.settingsOf(context.scopeName).proxyPassThrough) return undefined
    const origin = /^http:\/\/[^/?]+/i.exec((context.request as NodeRequest).req.url!)?.[0]
    if (!origin) return undefined
    const response = { status: 200, proxyBaseUrl: origin }
    context.entry!.detail = { ...newDetail(context.request), response }
    return askBackend(response, context, this)
  }
}
