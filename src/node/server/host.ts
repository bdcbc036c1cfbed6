import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { type Awaitable, isPromise } from '../../common/index.ts'
import { isAdminPath, type LocalService } from '../../control/index.ts'
import {
  type Answer,
  type Engine,
  type HostParts,
  isStream,
  noteRefusal,
  type Outcome,
  RequestContext,
  type Rule,
  scopeNameOf,
} from '../../core/index.ts'
import type { HttpRequest } from '../../http/index.ts'
import {
  announcesBody,
  closeWhenReset,
  loadWebSockets,
  type Next,
  NodeRequest,
  type NodeRequestParts,
  responseFor,
  sendAnswer,
  sendFault,
  writeHeadAfresh,
} from '../http/index.ts'
import type { Backend } from '../proxy/index.ts'
import type { Guard } from './guard.ts'
import { type OpenRequest, OpenRequests } from './open-requests.ts'
import { WriteBatch } from './write-batch.ts'

export interface HostOptions extends Pick<HostParts, 'aroundRules' | 'staticFiles' | 'miss' | 'refuseControl'> {
  engine: Engine
  backend: Backend
  /** Checks `Host` and `Origin`, and adds CORS headers. Adapters have none: they keep the original's headers. */
  guard?: Guard
  /** Serves the control API and the dashboard. */
  control?: { service: LocalService; guard: Guard }
  /** For a subclass of `NodeRequest`. */
  createRequest?(parts: NodeRequestParts): NodeRequest
}

/** Carries Node's requests into the engine and its outcomes out, for our server, middleware and adapters alike. */
export class Host {
  readonly #engine: Engine
  readonly #backend: Backend
  readonly #createRequest: NonNullable<HostOptions['createRequest']>
  readonly #open = new OpenRequests()
  readonly #batch = new WriteBatch()
  #hold: ((context: RequestContext) => Promise<undefined>) | undefined
  #isClosed = false

  constructor({ engine, backend, guard, control, createRequest, ...parts }: HostOptions) {
    this.#engine = engine
    this.#backend = backend
    this.#createRequest = createRequest ?? ((requestParts) => new NodeRequest(requestParts))
    engine.attach({
      refuseControl: control && ((request) => control.guard.refuseControl(request as NodeRequest)),
      ...parts,
      backend,
      admit: (context) => {
        const refused = guard?.refuseHost(context.request)
        return refused ? noteRefusal(refused, context) : this.#hold?.(context)
      },
      control:
        control && ((context) => (isAdminPath(context.request.path) ? serveControl(context, control) : undefined)),
      allowsOrigin: guard && ((origin, request) => guard.allowsOrigin(origin, request)),
      passesOn: (request) => (request as NodeRequest).next !== undefined,
    })
  }

  /**
   * Holds requests back until `ready` settles, apart from those that `mayGoAhead` lets through. If it rejects, they are
   * answered with its error.
   */
  holdUntil(ready: Promise<unknown>, mayGoAhead?: (context: RequestContext) => Promise<boolean>): void {
    const hold = (this.#hold = async (context) => {
      if (!(await mayGoAhead?.(context))) await ready
      return undefined
    })
    ready.then(
      () => this.#hold === hold && (this.#hold = undefined),
      () => {},
    )
  }

  /** A request listener, and with `next` a middleware. */
  readonly handle = (req: IncomingMessage, res: ServerResponse, next?: Next): void => {
    if (this.#isClosed && next) return next()
    const parts = { req, res, next, head: undefined, maxBody: this.#engine.settings.maxBody }
    // A small body comes with its headers, and is there a moment later. The stages then need not wait for it.
    if (!next && announcesBody(req)) void Promise.resolve().then(() => this.#serve(parts))
    else this.#serve(parts)
  }

  /** Takes a WebSocket handshake through the same steps. `next` is called if no mock wants it. */
  readonly upgrade = (req: IncomingMessage, socket: Socket, head: Buffer, next?: Next): void => {
    this.#serve({ req, res: responseFor(req, socket), next, head, maxBody: this.#engine.settings.maxBody })
  }

  /** Whether any rule has this request's path and is of the kind asked for. It runs none of them. */
  hasRule(request: HttpRequest, isWanted: (rule: Rule) => boolean): boolean {
    const context = new RequestContext(this.#engine, request, this.#engine.scopes.find(scopeNameOf(request)))
    return context.candidatesAt().some(({ rule }) => isWanted(rule))
  }

  /** Cuts what is still open, such as streams and hanging requests. Middleware passes everything on from here. */
  close(): void {
    this.#isClosed = true
    this.#batch.flush()
    this.#open.cutAll()
    this.#engine.webhooks.close()
    this.#backend.close()
  }

  #serve(parts: NodeRequestParts): void {
    const request = this.#createRequest(parts)
    const context = this.#engine.handle(request)
    const { outcome } = context
    // Most requests are answered on the spot, and need no listener for their end.
    const isInstant = !isPromise(outcome) && outcome.kind === 'answer' && !isStream(outcome.body)
    const open = isInstant ? undefined : this.#follow(request, context)
    if (isPromise(outcome)) void outcome.then((made) => this.#deliverSoon(made, context, open))
    else this.#deliverSoon(outcome, context, open)
  }

  /** Instant answers, which are never `open`, and relayed ones go out in batches. */
  #deliverSoon(outcome: Outcome, context: RequestContext, open: OpenRequest | undefined): void {
    if ((!open || outcome.kind === 'relay') && canWaitToWrite(context.request as NodeRequest))
      this.#batch.add(() => this.#deliver(outcome, context, open))
    else this.#deliver(outcome, context, open)
  }

  #deliver(outcome: Outcome, context: RequestContext, open: OpenRequest | undefined): void {
    try {
      const delivering = this.#carryOut(outcome, context, open)
      if (isPromise(delivering)) delivering.catch((error) => this.#fail(error, context))
    } catch (error) {
      this.#fail(error, context)
    }
  }

  #carryOut(outcome: Outcome, context: RequestContext, open: OpenRequest | undefined): Awaitable<unknown> {
    const request = context.request as NodeRequest
    switch (outcome.kind) {
      case 'answer':
        return sendAnswer(request, outcome, context) ?? this.#engine.finish(context)
      case 'fault':
        return sendFault(request, outcome)
      case 'relay':
        // A tunnel lasts, but the journal's entry is only for its handshake.
        return outcome.send(outcome.headers).then(() => request.isUpgrade && this.#engine.finish(context))
      case 'socket':
        return loadWebSockets().then(({ acceptSocket }) =>
          acceptSocket(outcome, context, (status) => this.#engine.finish(context, status)),
        )
      case 'handled':
        if (outcome.next) return this.#passToApp(request, open!, outcome.next)
        return request.res.writableEnded && this.#engine.finish(context, request.res.statusCode)
      default:
        return this.#passToApp(request, open!, [])
    }
  }

  /** From here on the request is the app's, so closing the mocks must not cut it. */
  #passToApp(request: NodeRequest, open: OpenRequest, args: Parameters<Next>): void {
    this.#open.delete(open)
    request.releaseBody()
    if (request.scopeInPath) request.req.url = request.target
    request.next!(...args)
  }

  #fail(error: unknown, context: RequestContext): void {
    const { res } = context.request as NodeRequest
    const { status, headers, body } = context.answerToError(error)
    try {
      writeHeadAfresh(res, status, headers)
      res.end(body as string)
    } catch {
      // Part of another answer is out already.
      res.destroy(error as Error)
    }
    this.#engine.finish(context, res.statusCode)
  }

  /** Keeps the request for `close`, and tells the engine when it ends. */
  #follow(request: NodeRequest, context: RequestContext): OpenRequest {
    const { req, res } = request
    const open = this.#open.add(request.isUpgrade ? req.socket : res)
    const onClose = (): void => {
      this.#open.delete(open)
      this.#engine.finish(context, res.headersSent ? res.statusCode : undefined)
    }
    if (request.isGone) onClose()
    else {
      if (req.httpVersionMajor === 2) closeWhenReset(req)
      open.stream.on('close', onClose)
    }
    return open
  }
}

/** An app may count on its middleware having answered. Over TLS a client's goodbye can come in one packet with its request. */
const canWaitToWrite = (request: NodeRequest): boolean => !request.next && !request.isUpgrade && !request.isSecure

async function serveControl(
  context: RequestContext,
  { service, guard }: NonNullable<HostOptions['control']>,
): Promise<Answer> {
  const answer = await (await import('./control.ts')).answerControl(context, service, guard)
  ;(context.request as NodeRequest).releaseBody()
  return answer
}
