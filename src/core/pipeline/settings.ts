import type { Faker } from '@faker-js/faker'
import { LIMITS, MockyardError, withoutUndefined } from '../../common/index.ts'
import type { FormOutline, HttpRequest, RequestHeaders } from '../../http/index.ts'
import type { Answer, Delay, Effects, Handler, ModelAnswer, RequestHooks } from '../api/index.ts'
import type { AnswerHead, CompileContext, WebhookCall } from '../rules/index.ts'
import type { JournalLimits } from '../state/index.ts'

/** The user's options, and what the engine needs from its platform. */
export interface Settings {
  base: string
  /** For every mock that has no delay of its own. */
  delay: Delay | undefined
  /** On from the start, and again after a reset. */
  scenarios: readonly string[]
  maxBody: number
  seed: number | undefined
  locale: string
  /** False while every request is to be recorded afresh. */
  replaysRecordings: boolean
  /** Mocks answer only what the backend fails at. */
  backendFirst: boolean
  /** Origins besides this machine that webhooks may reach. */
  allowWebhook: readonly string[]
  journal: Partial<JournalLimits>
  plugins: readonly RequestHooks[]

  compileTemplate(body: unknown, source: string, type?: string): Handler
  compileConditions: CompileContext['compileConditions']
  compileHandlers: CompileContext['compileHandlers']
  /** The request's body must be loaded. */
  answerAsModel(llm: ModelAnswer, head: AnswerHead, request: HttpRequest): Promise<Answer>
  createFake(request: HttpRequest, settings: Pick<Settings, 'seed' | 'locale'>): Faker
  /** Gives `answer` the file as its body, with its type, length and range. `source` is the rule's. */
  openFile(file: NonNullable<Effects['file']>, answer: Answer, request: HttpRequest, source?: string): Promise<Answer>
  /** Gives the status of the answer, and follows no redirect. `cause` is the request that set it off. */
  sendWebhook(call: WebhookCall, signal: AbortSignal, cause: HttpRequest): Promise<number>
  /** For the journal. A page has it from its first multipart form on. */
  outlineForm?(headers: RequestHeaders, limit: number): FormOutline | undefined
  /** The user's `file:line` that threw. */
  locate(error: unknown): string | undefined
}

function missing(feature: string): () => never {
  return () => {
    throw new MockyardError('NOT_PORTABLE', `${feature} cannot be used in this host.`)
  }
}

const DEFAULTS: Settings = {
  base: '',
  delay: undefined,
  scenarios: [],
  maxBody: LIMITS.bodyBytes,
  seed: undefined,
  locale: 'en',
  replaysRecordings: true,
  backendFirst: false,
  allowWebhook: [],
  journal: {},
  plugins: [],
  compileConditions: missing('A condition'),
  sendWebhook: missing('A webhook'),
  compileTemplate: missing('A template'),
  compileHandlers: missing('An MSW handler'),
  answerAsModel: missing('"llm"'),
  createFake: missing('"fake"'),
  openFile: missing('"file"'),
  locate: () => undefined,
}

export function withDefaults(given: Partial<Settings>): Settings {
  const settings = { ...DEFAULTS, ...withoutUndefined(given) }
  return { ...settings, base: settings.base.replace(/^\/*/, '/').replace(/\/$/, '') }
}
