// What a stub does with a request that it has matched.
import {
  andThen,
  type Awaitable,
  getOwn,
  isMockyardError,
  isPromise,
  MockyardError,
  show,
} from '../../../common/index.ts'
import type { WiremockExtensions } from '../../../control/index.ts'
import type { Answer, Outcome, RequestContext } from '../../../core/index.ts'
import {
  type Mapping,
  readResponse,
  type ResponseDefinition,
  sampleDelay,
  TemplateCompileError,
  TemplateError,
  type WrittenHeaders,
} from '../../../features/wiremock/index.ts'
import { rounded } from '../../../json/index.ts'
import { displayPath } from '../../files/index.ts'
import {
  bodyFileOf,
  dribbled,
  FAULTS,
  gzipped,
  headOf,
  inlineBodyOf,
  mayGzip,
  plainText,
  textBodyOf,
  withBody,
  withWrittenLength,
} from './answer.ts'
import { type BodyFiles, textOfFile } from './body-files.ts'
import { askBackend, type ProxySettings } from './proxy.ts'
import type { GlobalSettings } from './scope-state.ts'
import { detailOf, loggedRequest, sentRequestOf } from './sent.ts'
import type { Stub } from './stub.ts'
import { fillResponse, hasTags, headerTexts, TemplateSource, templatesIn, type Templating } from './templating.ts'
import { queueWebhooks, type Webhook, webhooksOf } from './webhooks.ts'

type Transformer = NonNullable<WiremockExtensions['transformers']>[string]

export interface Surroundings extends ProxySettings {
  readonly files: BodyFiles
  readonly templating: Templating
}

const identityOf = ({ id, name }: Mapping): WrittenHeaders => ({
  'Matched-Stub-Id': id,
  ...(name !== undefined && { 'Matched-Stub-Name': name.replace(/[^ -~]/gu, '?') }),
})

/** Made when its stub first answers. It keeps what is the same for every request. */
export class Responder {
  readonly #stub: Stub
  readonly #mapping: Mapping
  readonly #written: ResponseDefinition
  readonly #surroundings: Surroundings
  readonly #text: string | undefined
  readonly #isTemplated: boolean
  readonly #templates: string[]
  readonly #transformers: Transformer[]
  readonly #webhooks: Webhook[]
  readonly #mayReadBody: boolean
  /** Whether nothing but the body can differ from one request to the next. */
  readonly #hasFixedHead: boolean
  /** Whether filling the inline body is all there is to do, as with most templates. */
  readonly #fillsOnlyText: boolean
  #fillText: ((source: TemplateSource) => string) | undefined
  #head: Answer | undefined
  #fixed: { plain: Answer; gzipped?: Answer } | undefined

  constructor(stub: Stub, surroundings: Surroundings) {
    const { response } = stub.mapping
    const given = surroundings.options.extensions?.transformers ?? {}
    this.#stub = stub
    this.#mapping = stub.mapping
    this.#written = response
    this.#surroundings = surroundings
    this.#text = textBodyOf(response)
    this.#isTemplated = surroundings.templating.appliesTo(response)
    this.#templates = this.#isTemplated ? templatesIn(response) : []
    this.#transformers = response.transformers?.flatMap((name) => getOwn(given, name) ?? []) ?? []
    this.#webhooks = webhooksOf(stub.mapping)
    this.#mayReadBody =
      this.#templates.length + this.#transformers.length + this.#webhooks.length > 0 ||
      (this.#isTemplated && bodyFileOf(response) !== undefined)
    this.#hasFixedHead =
      this.#transformers.length === 0 &&
      this.#templates.every((text) => text === this.#text) &&
      !headerTexts(response.headers).includes(this.#text!)
    this.#fillsOnlyText =
      this.#hasFixedHead &&
      this.#templates.length > 0 &&
      this.#webhooks.length === 0 &&
      (response.proxyBaseUrl ?? response.fault ?? bodyFileOf(response)) === undefined
  }

  respond(context: RequestContext, settings: GlobalSettings): Awaitable<Outcome> {
    const delay =
      (this.#written.fixedDelayMilliseconds ?? settings.fixedDelay ?? 0) +
      sampleDelay(this.#written.delayDistribution ?? settings.delayDistribution)
    const detail = context.entry && detailOf(context.entry)
    if (detail) {
      detail.mapping = this.#mapping
      detail.delay = delay
    }
    const outcome = this.#answerOrFailure(context)
    return delay > 0 ? andThen(outcome, (made) => ({ ...made, effects: { delay } }) as Outcome) : outcome
  }

  #answerOrFailure(context: RequestContext): Awaitable<Outcome> {
    try {
      const outcome = this.#answer(context)
      return isPromise(outcome) ? outcome.catch((error: unknown) => this.#failure(error, context)) : outcome
    } catch (error) {
      return this.#failure(error, context)
    }
  }

  /** A stub that fails with 500 has still answered, so its scenario moves on. One that refuses the request has not. */
  #failure(error: unknown, context: RequestContext): Answer {
    if (isMockyardError(error) && error.status !== 500) throw error
    if (!(error instanceof TemplateError)) return context.answerToError(error)
    context.reportError(error)
    return plainText(500, error.message, error instanceof TemplateCompileError ? {} : identityOf(this.#mapping))
  }

  #answer(context: RequestContext): Awaitable<Outcome> {
    const { request } = context
    if (!this.#mayReadBody)
      return this.#fixed ? this.#finish(this.#fixed.plain, this.#written, context) : this.#send(this.#written, context)
    if (request.isBodyLoaded && !request.oversize) return this.#fromRequest(context)
    return andThen(request.requireBody(), () => this.#fromRequest(context))
  }

  #fromRequest(context: RequestContext): Awaitable<Outcome> {
    if (this.#fillsOnlyText) return this.#fromText(context)
    const { templating } = this.#surroundings
    const queued =
      this.#webhooks.length > 0 ? queueWebhooks(this.#webhooks, this.#stub, context, templating) : undefined
    const filled = andThen(queued, () => this.#fillTemplates(context))
    const transformed = this.#transformers.length > 0 ? this.#transform(filled, context) : filled
    return andThen(transformed, (response) => {
      const detail = context.entry && detailOf(context.entry)
      // The journal keeps many of these, so they share what they can.
      if (detail && response !== this.#written)
        detail.response = this.#hasFixedHead ? this.#written : { ...response, body: undefined }
      return this.#send(response, context)
    })
  }

  #fromText(context: RequestContext): Awaitable<Answer> {
    if (!this.#fillText) {
      return this.#surroundings.templating.prepare(this.#text!).then((fill) => {
        this.#fillText = fill
        return this.#fromText(context)
      })
    }
    const body = this.#fillText(this.#sourceFor(context))
    const detail = context.entry && detailOf(context.entry)
    if (detail) detail.response = this.#written
    const isChunked = this.#surroundings.options.chunked === 'always'
    return this.#finish(this.#answerWith(this.#written, body, isChunked), this.#written, context)
  }

  #fillTemplates(context: RequestContext): Awaitable<ResponseDefinition> {
    if (this.#templates.length === 0) return this.#written
    return andThen(this.#fillerFor(this.#templates, context), (fill) => fillResponse(this.#written, this.#text, fill))
  }

  #fillerFor(texts: string[], context: RequestContext): ReturnType<Templating['fillerFor']> {
    return this.#surroundings.templating.fillerFor(texts, this.#sourceFor(context), 'response')
  }

  #sourceFor(context: RequestContext): TemplateSource {
    return new TemplateSource(this.#stub, context, this.#written.transformerParameters)
  }

  async #transform(filled: Awaitable<ResponseDefinition>, context: RequestContext): Promise<ResponseDefinition> {
    let response = await filled
    const request = loggedRequest(sentRequestOf(context.request))
    for (const transformer of this.#transformers) {
      const copy = structuredClone(rounded(response)) as ResponseDefinition
      response = readResponse((await transformer(copy, request, copy.transformerParameters ?? {})) ?? copy)
    }
    return response
  }

  #send(response: ResponseDefinition, context: RequestContext): Awaitable<Outcome> {
    const { options } = this.#surroundings
    const finish = (answer: Answer): Answer => this.#finish(answer, response, context)
    if (response.proxyBaseUrl !== undefined) return askBackend(response, context, this.#surroundings).then(finish)
    if (response.fault) return FAULTS[response.fault]
    if (bodyFileOf(response) !== undefined) {
      const isChunked = options.chunked === 'always' || options.chunked === 'body_file'
      return andThen(this.#fileBody(response, context), (body) => finish(this.#answerWith(response, body, isChunked)))
    }
    const make = (): Answer => this.#answerWith(response, inlineBodyOf(response), options.chunked === 'always')
    return finish(response === this.#written ? (this.#fixed ??= { plain: make() }).plain : make())
  }

  #answerWith(response: ResponseDefinition, body: string | Uint8Array, isChunked: boolean): Answer {
    const head = this.#head ?? headOf(response, [response.headers, identityOf(this.#mapping)])
    if (this.#hasFixedHead) this.#head = head
    return withBody(head, body, isChunked)
  }

  #fileBody(
    { bodyFileName, transformerParameters }: ResponseDefinition,
    context: RequestContext,
  ): Awaitable<Uint8Array> {
    const { files } = this.#surroundings
    const bytes = files.read(bodyFileName!)
    if (!bytes)
      throw new MockyardError('BAD_CASE', `There is no file ${show(bodyFileName)} in ${displayPath(files.folder)}.`)
    if (!this.#isTemplated || transformerParameters?.disableBodyFileTemplating === true) return bytes
    const text = textOfFile(bytes)
    return hasTags(text)
      ? andThen(this.#fillerFor([text], context), (fill) => Buffer.from(fill(text)))
      : Buffer.from(text)
  }

  #finish(answer: Answer, { chunkedDribbleDelay, headers }: ResponseDefinition, { request }: RequestContext): Answer {
    if (request.method === 'HEAD') return withWrittenLength(answer, headers)
    if (chunkedDribbleDelay) return dribbled(answer, chunkedDribbleDelay, request.signal)
    if (!this.#surroundings.options.gzip || !mayGzip(answer, request)) return answer
    return answer === this.#fixed?.plain ? (this.#fixed.gzipped ??= gzipped(answer)) : gzipped(answer)
  }
}
