import type { Awaitable } from '../../common/index.ts'
import type { AnswerHeaders, HttpRequest } from '../../http/index.ts'
import type {
  Answer,
  Case,
  Conditions,
  Delay,
  Effects,
  EventProducer,
  Failure,
  FlowStep,
  Forward,
  Handler,
  MockRequest,
  ModelAnswer,
  Outcome,
  Params,
  SocketOutcome,
} from '../api/index.ts'
import type { IndexKey, LiveSubject, Matcher, PathPattern, RouteKey } from '../match/index.ts'
import type { Collection, Store } from '../state/index.ts'

/** Where a rule comes from. Earlier layers go first. */
export const LAYERS = ['scoped stub', 'stub', 'file', 'recording', 'openapi'] as const
export type Layer = (typeof LAYERS)[number]

/** Which requests a rule takes, and what it does with them. Everything in it can be read without running it. */
export interface Rule {
  /** How listings and near misses name it: `GET /users/:id`. */
  readonly route: string
  /** `file`, `file:line` or a word such as `stub`. */
  readonly source: string
  readonly layer: Layer
  /** In upper case; none means all. With `patterns`, GET takes HEAD too. */
  readonly method?: string
  /**
   * Set for a rule that names a method although its key did not, as those of a resource. It ranks like a rule for all
   * methods.
   */
  readonly isGeneral?: boolean
  readonly patterns?: PathPattern[]
  readonly ownPath?: OwnPath
  /** Which requests it takes. Default: `http`. */
  readonly protocol?: 'http' | 'socket' | 'both'
  readonly matcher?: Matcher
  readonly scenario?: string
  readonly times?: number
  readonly flow?: FlowStep
  readonly priority?: number
  /** Breaks a tie, for a source whose order runs across its files. The higher goes first. */
  readonly rank?: number
  readonly action: Action
  /** Headers that hold placeholders. They are laid over the action's. */
  readonly fillHeaders?: (request: MockRequest) => Promise<AnswerHeaders>
  /** Made when the rule answers, and sent once the answer is out. The body is loaded by then. */
  readonly webhooks?: readonly ((context: RuleContext) => Awaitable<WebhookCall>)[]
  /** The rows that it serves, for `collection()` with its path. */
  readonly rows?: (query: RowsQuery) => RuleRows | undefined
  /** Whether its fixed answer has URLs that must be made to lead back to the mocks. */
  readonly holdsAddresses?: boolean
  /** Set where one key gives several rules, as a resource does. It is that key. */
  readonly madeFor?: RouteKey
  /** The case that it was made from, if any. */
  readonly written?: Case
  /** Or the handler of MSW's. */
  readonly mswHandler?: object
}

export interface RowsQuery {
  readonly store: Store
  readonly scopeName: string
  /** Those of the rule's pattern in the collection's name. */
  readonly params: Params
  /** Set if the name is a whole URL. */
  readonly origin: string | undefined
}

export interface RuleRows {
  readonly idKey: string
  readonly rows: Collection
}

/** A path in another tool's dialect, in place of `patterns`. Such rules keep their written order. */
export interface OwnPath {
  /** Whole segments that every fitting path starts with, in any letter case; `''` if there are none. */
  prefix: string
  /** Gives the parameters, or nothing if the request does not fit. */
  test(request: HttpRequest): Params | undefined
  /** By these the router tells many paths with one prefix apart. */
  keys?: readonly IndexKey[]
}

export type Action =
  /** These four are the same for every request, so each is its own outcome. A `file` is an effect of an answer. */
  | Answer
  | Forward
  | SocketOutcome
  | Failure
  /** The user's function, or a template. What it returns becomes an action in turn. */
  | { readonly kind: 'handler'; readonly handler: Handler; readonly head: AnswerHead; readonly origin: CompileContext }
  | { readonly kind: 'events'; readonly produce: EventProducer; readonly head: AnswerHead }
  /** A language model's answer. For a template, `fill` gives `llm` as JSON text with its placeholders filled. */
  | { readonly kind: 'model'; readonly llm: ModelAnswer; readonly fill?: Handler; readonly head: AnswerHead }
  /** A `reply()` that a handler returned. Its cases are tried on the spot. */
  | { readonly kind: 'cases'; readonly rules: readonly Rule[]; readonly effects?: Effects }
  /** A feature's or an adapter's own code. It may throw, or give `pass`. The body is not loaded unless it asks. */
  | { readonly kind: 'custom'; respond(context: RuleContext): Awaitable<Outcome> }

/** What a case says about its answer besides the body. */
export interface AnswerHead {
  status?: number
  headers?: AnswerHeaders
  effects?: Effects
}

export interface WebhookCall {
  url: string
  method: string
  headers: AnswerHeaders
  body?: string | Uint8Array
  delay?: Delay
}

/** What a rule's own code knows of the request that it answers. */
export interface RuleContext extends LiveSubject {
  /** `''` for the shared scope. */
  readonly scopeName: string
  readonly store: Store
  /** Whether it is a CORS preflight that Mockyard answers if no rule does. */
  readonly isPreflight: boolean
  /** What is sent once the answer is out. */
  webhooks: WebhookCall[] | undefined
  /** The rules in the request's scope that have this path, in the order in which they are tried. */
  rulesAt(segments: string[]): Rule[]
  /** Call it before changing data or asking a real server. It throws a 403 for a write from a foreign page. */
  refuseForeignWrite(): void
}

/** What is needed to make rules from what a user wrote. Get one from `engine.contextFor`. */
export interface CompileContext {
  /** `file`, `file:line` or a word such as `stub`. */
  source: string
  layer: Layer
  /** A prefix for every path: empty, or with a slash in front and none behind. */
  base: string
  /** Where a case's relative `file` starts. Default: the working folder. */
  directory?: string
  /** Set for the cases that a handler returns, which may hold the request's own text. */
  isComputed?: boolean
  /** The line of a route map's key, or of a rule by its index, to be added to `source`. */
  lineOf?(place: string | number): number | undefined
  compileTemplate(body: unknown, source: string, type?: string): Handler
  /** For a list of MSW's handlers. */
  compileHandlers(handlers: readonly unknown[], context: CompileContext): Rule[]
  /** The user's `file:line` in an error's stack. */
  locate?(error: unknown): string | undefined
  /** Joins `when` with the conditions in the key. Gives nothing if every request fits. */
  compileConditions(when: Conditions | undefined, key: RouteKey | undefined, source: string): Matcher | undefined
  /** For what is valid but probably not meant. */
  warn?(message: string, source: string): void
}

/** A rule under one of its patterns, with its place among the others. */
export interface Candidate {
  readonly rule: Rule
  readonly pattern: PathPattern | undefined
  readonly set: RuleSet
  readonly index: number
}

/** Rules that come and go together: those of one file, or one call of `stub`. */
export interface RuleSet {
  readonly id: string
  readonly rules: readonly Rule[]
  /** Higher for a set that was added later. No two sets have the same, so a changed file counts its `times` afresh. */
  readonly sequence: number
  /** When it was added, by `performance.now()`. */
  readonly added: number
}

/** The rules that stand for one case: those that `llm()` writes for its several endpoints, and else only `rule`. */
export function twinsOf(rule: Rule, set: readonly Rule[]): readonly Rule[] {
  const id = rule.written?.llm?.id
  return id === undefined ? [rule] : set.filter(({ written }) => written?.llm?.id === id)
}

export function takesMethod(rule: Pick<Rule, 'method' | 'ownPath'>, method: string): boolean {
  return !rule.method || rule.method === method || (method === 'HEAD' && rule.method === 'GET' && !rule.ownPath)
}

export function takesProtocol({ protocol = 'http' }: Rule, isUpgrade: boolean): boolean {
  return protocol !== (isUpgrade ? 'http' : 'socket')
}

/** 0 for a rule with conditions, 1 for one with only `times`, and 2 for one that takes every request on its route. */
export function conditionRank({ matcher, flow, times }: Rule): number {
  return matcher || flow?.from !== undefined ? 0 : times === undefined ? 2 : 1
}
