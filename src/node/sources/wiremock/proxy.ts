// `proxyBaseUrl`. The whole answer is read before it is passed on, so the journal has it for snapshots.
import { isMockyardError, mapValues, toList } from '../../../common/index.ts'
import { type Answer, type Entry, isStream, type ProxyRoute, type RequestContext } from '../../../core/index.ts'
import type { ResponseDefinition } from '../../../features/wiremock/index.ts'
import { collect, toBytes } from '../../../http/index.ts'
import { headOf, plainText, withBody, withWrittenLength } from './answer.ts'
import type { WiremockOptions } from './options.ts'
import { sentRequestOf } from './sent.ts'

function routeOf(response: ResponseDefinition, { request }: RequestContext, options: WiremockOptions): ProxyRoute {
  const {
    proxyUrlPrefixToRemove: prefix,
    removeProxyRequestHeaders = [],
    additionalProxyRequestHeaders = {},
  } = response
  // Node has joined these with commas.
  const repeated = [...sentRequestOf(request).headers].filter(
    ([name, values]) => values.length > 1 && !/^cookie$/i.test(name),
  )
  const headers = {
    ...(Object.fromEntries(repeated) as Record<string, never>),
    ...(options.preserveHostHeader && { host: request.headers.host }),
    ...Object.fromEntries(removeProxyRequestHeaders.map((name) => [name, null])),
    ...mapValues(additionalProxyRequestHeaders, (value) => toList(value)[0]),
  }
  const rewrite = prefix ? { [`^${prefix.replace(/\W/g, '\\$&')}`]: '' } : undefined
  return {
    target: response.proxyBaseUrl!,
    headers,
    rewrite,
    insecure: options.trustsProxyTargets || undefined,
    isVerbatim: true,
    timeout: options.proxyTimeout,
  }
}

/** Node gives names in lower case. Most servers sent them like this. */
const capitalized = (name: string): string => name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase())

/** Never rejects. The client gets its answer only afterwards, so it can count on the files. */
export type RecordAnswer = (entry: Entry, answer: Answer) => Promise<void>

export interface ProxySettings {
  readonly options: WiremockOptions
  readonly recordAnswer: RecordAnswer | undefined
}

export async function askBackend(
  response: ResponseDefinition,
  context: RequestContext,
  { options, recordAnswer }: ProxySettings,
): Promise<Answer> {
  context.refuseForeignWrite()
  const route = routeOf(response, context, options)
  context.answeredBy('proxy')
  if (options.allowProxyTargets || options.denyProxyTargets) {
    const { isPermittedTarget } = await import('./proxy-targets.ts')
    if (!(await isPermittedTarget(route.target, options))) {
      return plainText(500, "The target proxy address is denied in WireMock's configuration.")
    }
  }
  try {
    await context.request.requireBody()
    const answer = (await context.engine.host.backend!.forward(context.request, route, true)) as Answer
    const body = isStream(answer.body) ? (await collect(answer.body))! : toBytes(answer.body ?? '')
    const kept = Object.entries(answer.headers).filter(
      ([name]) => !(options.stubCors && name.startsWith('access-control-')),
    )
    const headers = Object.fromEntries(kept.map(([name, value]) => [capitalized(name), value]))
    const passed = withBody(headOf(answer, [headers, response.headers]), body, options.chunked === 'always')
    if (context.entry) await recordAnswer?.(context.entry, passed)
    return context.request.method === 'HEAD' ? withWrittenLength(passed, headers) : passed
  } catch (error) {
    if (!isMockyardError(error) || error.code !== 'BACKEND_DOWN') throw error
    context.engine.problems.report({ level: 'warning', message: error.message, source: context.rule?.source })
    const url = route.target.replace(/\/\/[^/]*@/, '//') + context.request.target
    return plainText(
      500,
      `Network failure trying to make a proxied request from WireMock to ${url}\r\n${error.message}`,
    )
  }
}
