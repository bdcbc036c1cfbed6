/// <reference lib="esnext.disposable" preserve="true" />
import type {
  Conditions,
  EntryOutcome,
  MockCollection,
  Mocks,
  MswHandler,
  NearMiss,
  OpenCollection,
  Params,
  RouteMap,
  WebhookResult,
} from '../core/index.ts'
import type { Query, RequestHeaders } from '../http/index.ts'

/** A request that arrived. What is not known yet, such as the status of a delayed answer, is `undefined`. */
export interface JournalEntry<Body = unknown> {
  id: string
  /** When it arrived, in milliseconds since 1970. */
  time: number
  method: string
  url: string
  path: string
  query: Query
  headers: RequestHeaders
  /** Parsed as for a handler. A malformed or truncated body is given as text or bytes. */
  body: Body
  /** The name of its GraphQL operation. Those of a batch are joined with commas. */
  graphql?: string
  /** Set if the journal holds only the start of the body. */
  truncated?: true
  /** Set beside `truncated` for a form whose text fields are all there. Each file is `{ name, type, size }`. */
  filesOmitted?: true
  /** Set while the body is still arriving. */
  receiving?: true
  status: number | undefined
  outcome: EntryOutcome | undefined
  /** The file and line of the mock that answered, or the backend's address. */
  source: string | undefined
  /** The key of the mock that answered. */
  route: string | undefined
  ms: number | undefined
  /** What the mock threw, after its file and line. With `validate`, how the exchange breaks the contract. */
  error?: string
  /** The webhooks that the answer set off, each with what has become of it so far. */
  webhooks?: WebhookResult[]
}

/** What the dashboard shows of one request besides its entry. */
export interface EntryDetails {
  /** The request's body as it was sent, in base64. */
  rawBody?: string
  nearMisses: NearMiss[]
  /** Missing if an app or an adapter's handler wrote the answer itself. */
  response?: KeptAnswer
}

/** What the journal holds of an answer. Its body is `text` or `base64`, with any content coding undone. */
export interface KeptAnswer {
  headers: Record<string, string | string[]>
  text?: string
  base64?: string
  /** How many bytes went out. */
  size: number
  /** Set if this is only the start: the body is large, was cut off or is still being sent. */
  truncated?: true
}

/** What the mocks say of the state that they keep. */
export interface StateNames {
  /** The states of each flow. */
  flows: Record<string, string[]>
  collections: string[]
}

export interface RouteInfo {
  route: string
  source: string
  scenario: string | undefined
  hits: number
}

export type EntryPredicate<Body = unknown> = (
  request: JournalEntry<Body> & { params: Params; cookies: Record<string, string> },
) => unknown
export type When<Body = unknown> = Conditions | EntryPredicate<Body>
export type Times = number | { min?: number; max?: number }
export type Step = string | readonly [route: string, when?: When]

/** A route of a stub that has not answered, or not as often as its `times` says. */
export interface UnusedStub {
  id: string
  route: string
  /** Its conditions, in words. */
  when?: string
  hits: number
  times?: number
}

export interface Stub {
  id: string
  remove(): Promise<void>
}

/** Steers a running Mockyard, wherever it runs. */
export interface Control extends AsyncDisposable {
  /** With no trailing slash. */
  readonly url: string
  /** Adds mocks that go before all earlier ones. */
  stub<Key extends string>(routes: Mocks<Key> | readonly MswHandler[]): Promise<Stub>
  /** The requests that arrived, oldest first. */
  requests<Body = unknown>(route?: string, when?: When<Body>): Promise<JournalEntry<Body>[]>
  /** Rejects unless such a request arrived at least once, or as often as `times` says. */
  verify<Body = unknown>(route: string, options?: { when?: When<Body>; times?: Times }): Promise<void>
  /** Rejects unless such requests arrived in this order, with anything between them. */
  verifyOrder(...steps: Step[]): Promise<void>
  /** Rejects unless each route of this control's stubs has answered, and each case with `times` is used up. */
  verifyStubs(): Promise<void>
  /** The first such request, past or future, once its body is in. Default timeout: 4000 ms. */
  waitFor<Body = unknown>(route: string, options?: { when?: When<Body>; timeout?: number }): Promise<JournalEntry<Body>>
  /** Turns these scenarios on and all others off. */
  scenario(...names: string[]): Promise<void>
  /** The state of each flow, by its name. */
  flows(): Promise<Record<string, string>>
  /** Puts a flow in this state. */
  flow(name: string, state: string): Promise<void>
  routes(): Promise<RouteInfo[]>
  /** The rows that mocks and this control share. */
  collection: OpenCollection
  /** Forgets stubs, scenarios, counts, state, collections, resources and the journal. Other scopes keep theirs. */
  reset(): Promise<void>
  /** A control for the requests that carry its `headers`. */
  scope(name?: string): Promise<ScopedControl>
  close(): Promise<void>
}

export interface ScopedControl extends Control {
  readonly headers: { 'x-mockyard-scope': string }
  /** For a browser, as Playwright's `addCookies` takes it. Unlike a header, it goes to no other site. */
  readonly cookie: { name: string; value: string; url: string }
  /** Every request below this address is in the scope. With no trailing slash. */
  readonly baseUrl: string
}

export interface JournalPage {
  entries: JournalEntry[]
  /** How many older entries the journal no longer holds. */
  dropped: number
}

/** What a control needs from the engine: directly, or over HTTP. The first argument is a scope's name. */
export interface ControlService {
  readonly base: string
  addStubs(scope: string, routes: RouteMap): Promise<string>
  removeStubs(scope: string, id: string): Promise<boolean>
  journal(scope: string): Promise<JournalPage>
  /** Once this resolves, `listener` gets each entry when its body is in, and perhaps again when it is answered. */
  watch(scope: string, listener: (entry: JournalEntry) => void, signal: AbortSignal): Promise<void>
  setScenarios(scope: string, names: string[]): Promise<void>
  flows(scope: string): Promise<Record<string, string>>
  setFlow(scope: string, name: string, state: string): Promise<void>
  routes(scope: string): Promise<RouteInfo[]>
  unusedStubs(scope: string): Promise<UnusedStub[]>
  collection(scope: string, name: string): Promise<MockCollection>
  /** With `strict`, these two do their work and then reject if a request went unanswered. */
  reset(scope: string): Promise<void>
  dropScope(scope: string): Promise<void>
}
