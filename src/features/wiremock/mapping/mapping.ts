// The fields of a stub mapping. Reading one checks it, and gives it in the form that the admin API shows.
import { type Fields, isObject } from '../../../common/index.ts'
import { fromBase64 } from '../../../http/index.ts'
import { readDistribution } from './delay.ts'
import { anything, fields, flag, integer, listOf, mapOf, object, oneOf, type Reader, text, uuid } from './fields.ts'

/** Its operands are checked when it is compiled. */
const pattern: Reader<unknown> = (value) => (isObject(value) && 'absent' in value ? { absent: true } : value)
const credentials = fields({ username: text, password: text })

const partPattern = fields({
  name: text,
  fileName: text,
  matchingType: oneOf('ALL', 'ANY'),
  headers: mapOf(pattern),
  bodyPatterns: listOf(pattern),
})

const requestFields = fields({
  method: text,
  scheme: text,
  host: pattern,
  port: integer,
  clientIp: pattern,
  url: text,
  urlPattern: text,
  urlPath: text,
  urlPathPattern: text,
  urlPathTemplate: text,
  pathParameters: mapOf(pattern),
  queryParameters: mapOf(pattern),
  formParameters: mapOf(pattern),
  headers: mapOf(pattern),
  cookies: mapOf(pattern),
  basicAuth: credentials,
  basicAuthCredentials: credentials,
  bodyPatterns: listOf(pattern),
  multipartPatterns: listOf(partPattern),
  customMatcher: fields({ name: text, parameters: object }),
})

export type PartPattern = ReturnType<typeof partPattern>
export type RequestPattern = Omit<ReturnType<typeof requestFields>, 'basicAuth'> & { method: string }

export const readRequestPattern: Reader<RequestPattern> = (value) => {
  const { basicAuth, ...request } = requestFields(value)
  return { ...request, method: request.method ?? 'ANY', ...(basicAuth && { basicAuthCredentials: basicAuth }) }
}

export type WrittenHeaders = Record<string, string | string[]>

export const readHeaders: Reader<WrittenHeaders> = mapOf((value) => {
  const values = Array.isArray(value) ? value.map(text) : [text(value)]
  return values.length === 1 ? values[0]! : values
})

/** Stands for headers that are written as a list or as text. WireMock takes those, and sends none of them. */
export const UNREAD_HEADERS: WrittenHeaders = Object.freeze({})

/** PHP writes an empty map as an empty list. */
const responseHeaders: Reader<WrittenHeaders> = (value) =>
  isObject(value) ? readHeaders(value) : (value as { length?: number }).length === 0 ? {} : UNREAD_HEADERS

const base64: Reader<string> = (value) => {
  try {
    fromBase64(text(value))
    return text(value)
  } catch {
    throw new Error('This is not valid Base64')
  }
}

const responseFields = fields({
  status: integer,
  statusMessage: text,
  body: text,
  jsonBody: anything,
  base64Body: base64,
  bodyFileName: text,
  headers: responseHeaders,
  fixedDelayMilliseconds: integer,
  delayDistribution: readDistribution,
  chunkedDribbleDelay: fields({ numberOfChunks: integer, totalDuration: integer }),
  fault: oneOf('CONNECTION_RESET_BY_PEER', 'EMPTY_RESPONSE', 'MALFORMED_RESPONSE_CHUNK', 'RANDOM_DATA_THEN_CLOSE'),
  proxyBaseUrl: text,
  proxyUrlPrefixToRemove: text,
  additionalProxyRequestHeaders: responseHeaders,
  removeProxyRequestHeaders: listOf(text),
  transformers: listOf(text),
  transformerParameters: object,
  fromConfiguredStub: flag,
})

export type ResponseDefinition = ReturnType<typeof responseFields> & { status: number }

export const readResponse: Reader<ResponseDefinition> = (value) => {
  const { status, ...response } = responseFields(value)
  return { status: status || 200, ...response }
}

const listener = fields({ name: text, parameters: object, requestPhases: listOf(text) })
export type Listener = ReturnType<typeof listener>

/** Older files have an object with each listener's parameters under its name. */
const listeners: Reader<Listener[]> = (value) =>
  listOf(listener)(isObject(value) ? Object.entries(value).map(([name, parameters]) => ({ name, parameters })) : value)

const optionalId: Reader<string | undefined> = (value) => (value === '' ? undefined : uuid(value))

const mappingFields = fields(
  {
    id: optionalId,
    uuid: optionalId,
    name: text,
    request: readRequestPattern,
    response: readResponse,
    persistent: flag,
    priority: integer,
    scenarioName: text,
    requiredScenarioState: text,
    newScenarioState: text,
    postServeActions: listeners,
    serveEventListeners: listeners,
    metadata: object,
  },
  ['$schema', 'insertionIndex', 'dirty'],
)

export type Mapping = ReturnType<typeof mappingFields> & {
  id: string
  uuid: string
  request: RequestPattern
  response: ResponseDefinition
}

/** `newId` is asked if the mapping has no id. */
export function readMapping(value: unknown, newId: () => string = () => crypto.randomUUID()): Mapping {
  const { id: ownId, uuid: ownUuid, name, request, response, ...rest } = mappingFields(value)
  const lastWritten = Object.keys(value as Fields).findLast((key) => key === 'id' || key === 'uuid')
  const id = (lastWritten === 'id' ? (ownId ?? ownUuid) : (ownUuid ?? ownId)) ?? newId()
  return { id, name, request: request ?? { method: 'ANY' }, response: response ?? { status: 200 }, uuid: id, ...rest }
}
