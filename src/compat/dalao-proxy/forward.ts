// The proxied part of a request: sending it, recording the reply, and telling the plugins.
import type { IncomingMessage } from 'node:http'
import {
  type AdapterRequest,
  codeOf,
  collect,
  decodableOnly,
  type ForwardOptions,
  HANDLED,
  isMockyardError,
  messageOf,
  type Outcome,
  refusal,
  targetOf,
} from '../../adapter-kit/index.ts'
import { splitAddress } from './address.ts'
import { wantsType } from './cache.ts'
import { requestData, responseData, seenReply, type SeenReply, watchReply } from './message-data.ts'
import { pipeAnswer } from './pipe-answer.ts'
import type { Setup } from './setup.ts'
import type { Context, ProxyContext, RequestData, Route } from './types.ts'

const MAX_REDIRECTS = 10

export async function forward(request: AdapterRequest, setup: Setup, context: Context, route: Route): Promise<Outcome> {
  const { plugins } = setup
  const proxy = context.proxy!
  const [target, path] = splitAddress(proxy.uri)
  const isHeard = plugins.has('afterProxy') || plugins.has('onProxyDataRespond')
  const isPiped = setup.isVersion1 || plugins.has('onPipeResponse') || plugins.has('onProxyRespond')
  const sent = !plugins.isEmpty || route.cache ? await requestData(request, setup.isVersion1) : undefined
  let reply: Promise<SeenReply> | undefined
  const onResponse = (answer: IncomingMessage): void => {
    proxy.response = Object.assign(answer, { response: answer })
    const isWanted = wantsType(route, answer.headers['content-type'])
    if (isPiped) reply = pipeReply(answer, context, setup, isHeard || isWanted)
    else if (isHeard || isWanted) reply = watchReply(answer)
    if (!isWanted) return
    const recorded = reply!.then((seen) => record(request, setup, route, seen, sent!))
    answer.once('end', () => setup.cache.waitFor(recorded))
  }
  const tell = (error: unknown, seen?: SeenReply): void => {
    proxy.error = error
    context.data = proxy.data = { error, request: sent!, response: seen?.data ?? responseData() }
    plugins.notify('onProxyDataRespond', context)
    plugins.notify('afterProxy', context)
  }

  request.answeredBy('proxy')
  if (!plugins.isEmpty) announce(context, setup, sent!)
  try {
    const isRead = isHeard || isPiped || Boolean(route.cache)
    const options = { ...sendOptions(request, setup, proxy, isRead), ...(await pipedBody(request, context, setup)) }
    await request.backend.stream(request, { target }, { ...options, path, onResponse, selfHandle: isPiped })
  } catch (error) {
    const cause = (isMockyardError(error) && error.cause) || error
    if (isHeard) request.res.once('close', () => tell(cause))
    if (!isMockyardError(error) || error.status !== 502) throw error
    if (setup.config.debug) console.error(cause)
    return unreachable(target, cause)
  }
  if (isHeard) void Promise.resolve(reply).then((seen) => tell(proxy.response?.complete ? null : cutOff(), seen))
  return HANDLED
}

/** In 1.0 a plugin hears that the request goes out, and may then ask for its body. That has been read already. */
function announce(context: Context, { plugins }: Setup, sent: RequestData): void {
  context.data = context.proxy!.data = { error: null, request: sent, response: null }
  context.onDataCollected = context.onProxyDataCollected = (listener) => listener(context, sent)
  plugins.notify('onProxySetup', context)
}

async function pipedBody(request: AdapterRequest, context: Context, { plugins }: Setup): Promise<ForwardOptions> {
  if (!request.hasBody || !plugins.has('onPipeRequest')) return {}
  await request.requireBody()
  return { body: await collect(plugins.pipe('onPipeRequest', context, [request.bytes])) }
}

function pipeReply(answer: IncomingMessage, context: Context, setup: Setup, keeps: boolean): Promise<SeenReply> {
  return pipeAnswer(answer, context, setup, keeps).then(
    (body) => seenReply(answer, body.length, body),
    (error: unknown) => {
      context.response.destroy()
      return { data: responseData(answer), loss: messageOf(error) }
    },
  )
}

function sendOptions(
  { method, headers }: AdapterRequest,
  setup: Setup,
  proxy: ProxyContext,
  isRead: boolean,
): ForwardOptions {
  const accepted = isRead && headers['accept-encoding']
  const changesOrigin = setup.isVersion1 && proxy.route.changeOrigin !== false
  return {
    verbatim: true,
    followRedirects: method === 'GET' || method === 'HEAD' ? MAX_REDIRECTS : 0,
    headers: {
      ...(accepted && { 'accept-encoding': decodableOnly(accepted) }),
      ...(changesOrigin && { origin: targetOf(splitAddress(proxy.uri)[0]).origin }),
      ...setup.headers().request,
    },
    onRequest: (outgoing) => void (proxy.request = Object.assign(outgoing, { headers: outgoing.getHeaders() })),
  }
}

function record(request: AdapterRequest, setup: Setup, route: Route, seen: SeenReply, sent: RequestData): void {
  const { cache, cacheFolder } = setup
  if (seen.json) cache.record(cacheFolder, request, route, seen.json, sent)
  else if (seen.data.size > 0) cache.skip(request, seen.loss ?? 'its answer is not JSON')
}

function unreachable(target: string, cause: unknown): Outcome {
  const reason = [codeOf(cause), messageOf(cause)].filter(Boolean).join(': ')
  return refusal(503, 'BACKEND_DOWN', `No answer from the target ${targetOf(target).origin} (${reason}).`)
}

const cutOff = (): Error => Object.assign(new Error('The reply was cut off'), { code: 'ECONNRESET' })
