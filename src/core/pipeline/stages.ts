// The stages that a request goes through, in order.
import { andThen, type Awaitable, isPromise, MockyardError } from '../../common/index.ts'
import { type Outcome, pass } from '../api/index.ts'
import type { FinishingStage, HostParts, RequestContext, SourceStages, Stage } from './context.ts'
import { firstOutcome } from './first-outcome.ts'
import type { Settings } from './settings.ts'
import { applyEffects } from './stages/effects.ts'
import { openEntry, recordAnswer, recordAnswerer } from './stages/journal.ts'
import { runRequestHooks, runResponseHooks } from './stages/plugins.ts'
import { keepRedirectInScope } from './stages/redirect.ts'
import { answerFailure, askRules } from './stages/rules.ts'

/** The stages that a page does without, or loads on first use. server-stages.ts holds them. */
export interface ServerStages {
  screenOrigin: Stage
  answerOpenPreflight: Stage
  addCors: FinishingStage
  toBackend: Stage
  backendFirst(local: readonly Stage[]): Stage
  forwardToBackend: FinishingStage
  localizeAddresses: FinishingStage
  miss: Stage
}

export function createPipeline(
  host: HostParts,
  settings: Settings,
  sources: readonly SourceStages[],
  server: ServerStages | undefined,
): (context: RequestContext) => Awaitable<Outcome> {
  const { aroundRules, allowsOrigin, backend } = host
  const local = present<Stage>([
    aroundRules ? (context) => aroundRules(context, askRules) : askRules,
    allowsOrigin && server?.answerOpenPreflight,
    ...sources.map(({ afterRules }) => afterRules),
    host.staticFiles,
  ])

  /** The first of these that gives an outcome decides. */
  const deciding = present<Stage>([
    host.admit,
    host.control,
    ...sources.map(({ api }) => api),
    allowsOrigin && server?.screenOrigin,
    openEntry,
    ...sources.map(({ beforeRules }) => beforeRules),
    settings.plugins.some(({ onRequest }) => onRequest) && runRequestHooks,
    ...(settings.backendFirst ? [server?.backendFirst(local)] : [...local, backend && server?.toBackend]),
    host.miss,
    server?.miss ?? leaveToNetwork,
  ])

  /** Each of these then gets that outcome in turn. */
  const finishing = present<FinishingStage>([
    server?.forwardToBackend ?? refuseProxy,
    recordAnswerer,
    server?.localizeAddresses ?? localizeWhenLoaded,
    keepRedirectInScope,
    applyEffects,
    settings.plugins.some(({ onResponse }) => onResponse) && runResponseHooks,
    dropLengthOfNothing,
    waitForUpload,
    allowsOrigin && server?.addCors,
    recordAnswer,
  ])

  return (context) => {
    const outcome = decide(deciding, context)
    if (!isPromise(outcome)) return finish(finishing, outcome, context)
    return outcome.then(
      (made) => finish(finishing, made, context),
      (error) => finish(finishing, answerFailure(error, context), context),
    )
  }
}

const present = <T>(stages: (T | false | undefined)[]): T[] => stages.filter((stage): stage is T => Boolean(stage))

const leaveToNetwork: Stage = (context) => {
  context.answeredBy('miss')
  return pass
}

const refuseProxy: FinishingStage = (outcome) => {
  if (outcome.kind === 'proxy') throw new MockyardError('NOT_PORTABLE', 'proxy() needs Node.')
  return outcome
}

const localizeWhenLoaded: FinishingStage = (outcome, context) =>
  context.rule?.holdsAddresses
    ? import('./stages/addresses.ts').then(({ localizeAddresses }) => localizeAddresses(outcome, context))
    : outcome

/** A 204 or a 205 has no body, and a client that trusts a mock's `Content-Length` would wait for one. */
const dropLengthOfNothing: FinishingStage = (outcome) => {
  if (outcome.kind !== 'answer' || (outcome.status !== 204 && outcome.status !== 205)) return outcome
  const { 'content-length': _length, ...headers } = outcome.headers
  return { ...outcome, headers: outcome.status === 204 ? headers : { ...headers, 'content-length': '0' } }
}

/** Answers only once the upload has ended, so that `verify` sees the whole body and the client gets no broken pipe. */
const waitForUpload: FinishingStage = (outcome, { request }) =>
  request.hasBody && !request.oversize && (outcome.kind === 'answer' || outcome.kind === 'fault')
    ? andThen(request.drainBody(), () => outcome)
    : outcome

function decide(stages: Stage[], context: RequestContext): Awaitable<Outcome> {
  try {
    // The last stage always gives an outcome.
    return firstOutcome(stages, context) as Awaitable<Outcome>
  } catch (error) {
    return answerFailure(error, context)
  }
}

/** If a stage fails, the later ones get the answer to that failure. */
function finish(stages: FinishingStage[], outcome: Outcome, context: RequestContext, from = 0): Awaitable<Outcome> {
  for (let at = from; at < stages.length; at++) {
    try {
      const next = stages[at]!(outcome, context)
      if (next === outcome) continue
      if (isPromise(next)) return finishLater(stages, next, context, at + 1)
      outcome = next
    } catch (error) {
      outcome = context.answerToError(error)
    }
  }
  return outcome
}

function finishLater(stages: FinishingStage[], next: Promise<Outcome>, context: RequestContext, from: number) {
  const goOn = (outcome: Outcome): Awaitable<Outcome> => finish(stages, outcome, context, from)
  return next.then(goOn, (error) => goOn(context.answerToError(error)))
}
