import { andThen, hasMark, MockyardError, toList } from '../common/index.ts'
import { assertOptions, type Control, createControl, EngineService, loadInspection } from '../control/index.ts'
import {
  compileRouteMap,
  describeProblem,
  Engine,
  groupMswHandlers,
  type Handler,
  holdsMswHandlers,
  type RequestContext,
  type RouteMap,
  whenLoaded,
} from '../core/index.ts'
import { answerAsModel } from '../features/llm-apis/index.ts'
import { fakeFor, loadTemplates } from '../features/template/index.ts'
import { isMultipartType, loadFormOutlines } from '../http/index.ts'
import { addBundle, type Bundle } from './bundle.ts'
import { compileConditions } from './conditions.ts'
import { type BrowserOptions, OPTIONS_SHAPE } from './options.ts'
import { takeOverPage } from './page.ts'

/** Answers the page's `fetch`, `XMLHttpRequest`, `WebSocket` and `EventSource`, from the moment it is called. */
export async function start(options: BrowserOptions = {}): Promise<Control> {
  if (!globalThis.XMLHttpRequest)
    throw new MockyardError('NOT_PORTABLE', 'start() needs a page. In Node, use intercept().')
  assertOptions('start', options, OPTIONS_SHAPE)
  const engine = createEngine(options)
  const closer = new AbortController()
  let loading: Promise<undefined> | undefined = load(engine, options, closer.signal)?.then(() => (loading = undefined))
  const page = takeOverPage(engine, (context) => andThen(loading, () => loadOutlinesFor(context)))
  const service = new PageService(engine, options.strict)
  const plugins = options.plugins ?? []
  let leaveWorker: (() => Promise<void>) | undefined
  const stop = async (): Promise<void> => {
    page.restore()
    closer.abort()
    await leaveWorker?.()
  }
  const close = async (): Promise<void> => {
    await stop()
    for (const plugin of plugins.toReversed()) await plugin.close?.()
    service.assertAllMatched()
  }
  const control = createControl({ service, address: { url: location.origin }, loadInspection, close })
  try {
    if (loading) await loading
    // A condition proves to be invalid, and can be indexed, only once its code has loaded.
    const { table } = engine.scopes.shared
    const conditions = whenLoaded(table.rules().map(({ matcher }) => matcher))
    if (conditions) await andThen(conditions, () => table.reindex())
    for (const plugin of plugins) await plugin.setup?.(control)
    if (options.worker)
      leaveWorker = await (await import('./worker/connect.ts')).connectWorker(options.worker, engine, page)
  } catch (error) {
    await stop()
    throw error
  }
  return control
}

/** Gives a promise only if a chunk must load before the first request is answered. */
function load(engine: Engine, options: BrowserOptions, closed: AbortSignal): Promise<unknown> | undefined {
  const { mocks, persist } = options
  const added = andThen(loadMswFor(mocks, engine), () => addMocks(engine, options))
  if (!persist) return added ?? undefined
  const stored = import('./persistent-store.ts').then(({ PersistentStore }) => {
    engine.store = new PersistentStore(persist, engine.problems, closed)
  })
  return Promise.all([added, stored])
}

function loadMswFor(mocks: unknown, { settings }: Engine): Promise<unknown> | undefined {
  if (!holdsMswHandlers(mocks)) return undefined
  return import('../features/msw/index.ts').then((msw) => (settings.compileHandlers = msw.compileHandlers))
}

function loadOutlinesFor({ request, engine: { settings } }: RequestContext): Promise<undefined> | undefined {
  if (settings.outlineForm || !isMultipartType(request.headers['content-type'])) return undefined
  return loadFormOutlines().then(({ outlineForm }) => void (settings.outlineForm = outlineForm))
}

class PageService extends EngineService {
  readonly loadInspection = loadInspection

  override async addStubs(scope: string, routes: RouteMap): Promise<string> {
    return andThen(loadMswFor(routes, this.engine), () => super.addStubs(scope, routes))
  }
}

function createEngine(options: BrowserOptions): Engine {
  const { base, delay, scenario, seed, maxBody, plugins, faker, journal, allowWebhook } = options
  const engine = new Engine({
    base,
    delay,
    seed,
    maxBody,
    plugins,
    journal,
    allowWebhook: toList(allowWebhook),
    scenarios: toList(scenario),
    compileConditions,
    compileTemplate,
    answerAsModel,
    createFake(request) {
      if (faker) return fakeFor(faker, request, seed)
      throw new MockyardError('NOT_PORTABLE', '"fake" needs Faker. Import it, and call start({ faker }).')
    },
  })
  engine.problems.reported.on((problem) => console.error(`[mockyard] ${describeProblem(problem)}`))
  return engine
}

/** Templates are a chunk of their own, which a page that has none never loads. */
function compileTemplate(body: unknown, source: string, type?: string): Handler {
  const compiled = loadTemplates().then((templates) => templates.compileTemplate(body, source, type))
  compiled.catch(() => {})
  return async (request) => (await compiled)(request)
}

function addMocks(engine: Engine, { mocks }: BrowserOptions): void {
  for (const [index, map] of groupMswHandlers(toList<object>(mocks)).entries()) {
    if (hasMark(map, 'bundle')) addBundle(engine, map as Bundle)
    else engine.setRules(`#${String(index).padStart(4, '0')}`, compileRouteMap(map, engine.contextFor('mocks option')))
  }
}
