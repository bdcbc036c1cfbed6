// A request pattern as a list of conditions, each on one part of a request.
import { isObject } from '../../../common/index.ts'
import { toBase64, toBytes } from '../../../http/index.ts'
import { within } from '../invalid.ts'
import { text } from '../mapping/fields.ts'
import type { PartPattern, RequestPattern } from '../mapping/mapping.ts'
import { PathTemplate } from '../patterns/path-template.ts'
import { allOf, distanceOf, equalTo, keysAt, type Pattern, someOf } from '../patterns/pattern.ts'
import { compileListPattern, compilePattern, matches, operatorOf } from '../patterns/value.ts'
import type { Content } from './content.ts'
import type { Part } from './multipart.ts'
import type { SentRequest } from './sent-request.ts'

export interface Condition<From = SentRequest> extends Pattern<From> {
  /** The field of the pattern that it comes from. */
  readonly field: keyof RequestPattern
  /** How messages name the part, such as `query.page`. */
  readonly name: string
  readonly needsBody: boolean
  /** As the user wrote it. */
  readonly expected: unknown
  read(request: From): unknown
}

const BODY_FIELDS = new Set(['formParameters', 'bodyPatterns', 'multipartPatterns', 'customMatcher'])

export function condition<From, Value>(
  field: Condition['field'],
  name: string,
  expected: unknown,
  read: (from: From) => Value,
  pattern: Pattern<Value>,
): Condition<From> {
  return {
    field,
    name,
    expected,
    read,
    needsBody: BODY_FIELDS.has(field),
    keys: keysAt(`wiremock ${name}`, read, pattern),
    test: (from) => pattern.test(read(from)),
    distance: (from) => distanceOf(pattern, read(from)),
  }
}

export interface UrlCondition extends Condition {
  /** What every matching path starts with. */
  readonly prefix: string
  readonly template?: PathTemplate
}

const URL_FIELDS = ['url', 'urlPattern', 'urlPath', 'urlPathPattern', 'urlPathTemplate'] as const

const pathOf = ({ path }: SentRequest): string => path
const urlOf = ({ url }: SentRequest): string => url

/** The first of the URL fields counts. */
export function urlCondition(request: RequestPattern): UrlCondition | undefined {
  const field = URL_FIELDS.find((name) => request[name] !== undefined)
  if (!field) return undefined
  const written = request[field]!
  const template = field === 'urlPathTemplate' ? new PathTemplate(written) : undefined
  const exact = (): Pattern & { prefix: string } => ({ ...equalTo(written), prefix: `${written}?` })
  const pattern = template ?? (field.endsWith('Pattern') ? matches(written) : exact())
  const [name, read] = field.startsWith('urlPath') ? ['path', pathOf] : ['url', urlOf]
  return Object.assign(condition(field, name, written, read, pattern), { prefix: pattern.prefix, template })
}

/** One condition for each name under a field such as `headers`. */
function byName<From, Value>(
  field: Condition['field'],
  label: string,
  written: Record<string, unknown> = {},
  read: (from: From, name: string) => Value,
  compile: (written: unknown) => Pattern<Value>,
): Condition<From>[] {
  return Object.entries(written).map(([name, one]) => {
    const pattern = within(`${field}/${name}`, () => compile(one))
    return condition(field, `${label}.${name}`, one, (from: From) => read(from, name), pattern)
  })
}

const segmentsOf = ({ path }: SentRequest): string[] => path.split('/')

/** Each template has its variables in other places, so the router looks for a variable's value in every segment. */
function parameterConditions(written: RequestPattern['pathParameters'] = {}, template: PathTemplate): Condition[] {
  return Object.entries(written).map(([name, one]) => {
    const pattern = within(`pathParameters/${name}`, () => compilePattern(one))
    const read = ({ path }: SentRequest): string | undefined => template.parameters(path).get(name)
    const keys = template.isWholeSegment(name) ? someOf('wiremock segments', segmentsOf, pattern).keys : []
    return { ...condition('pathParameters', `params.${name}`, one, read, pattern), keys }
  })
}

const headerConditions = (written: RequestPattern['headers']): Condition<Content>[] =>
  byName('headers', 'headers', written, ({ headers }: Content, name) => headers.get(name) ?? [], compileListPattern)

/** A cookie that is missing passes `absent` only, and not the other negative operators. */
function cookiePattern(written: unknown): Pattern<string[]> {
  const pattern = compileListPattern(written)
  return operatorOf(written) === 'absent'
    ? pattern
    : { ...pattern, test: (values) => values.length > 0 && pattern.test(values) }
}

function bodyConditions(
  written: unknown[] = [],
  readText: (content: Content) => string | undefined,
): Condition<Content>[] {
  const compile = (one: unknown): Condition<Content> => {
    if (!isObject(one) || !('binaryEqualTo' in one))
      return condition('bodyPatterns', 'body', one, readText, compilePattern(one))
    const expected = btoa(atob(text(one.binaryEqualTo)))
    return condition('bodyPatterns', 'body in Base64', one, ({ bytes }) => toBase64(bytes), {
      test: (actual) => actual === expected,
    })
  }
  return written.map((one, index) => within(`bodyPatterns/${index}`, () => compile(one)))
}

/** As in WireMock, a part's `name` is not compared: its clients add a pattern for `Content-Disposition`. */
function partsCondition(written: PartPattern): Condition {
  const { headers, bodyPatterns, fileName, matchingType } = written
  const content = allOf([...headerConditions(headers), ...bodyConditions(bodyPatterns, (part) => part.text)])
  const checksFileName = fileName && (headers || bodyPatterns)
  const fits = (part: Part): boolean => content.test(part) && (!checksFileName || part.fileName === fileName)
  const test = ({ isMultipart, parts }: SentRequest): boolean =>
    isMultipart && (matchingType === 'ALL' ? parts.every(fits) : parts.some(fits))
  return {
    field: 'multipartPatterns',
    name: 'parts',
    needsBody: true,
    expected: written,
    read: (request) => request.text,
    test,
  }
}

function addressConditions(request: RequestPattern): Condition[] {
  const parts = {
    scheme: ({ address }: SentRequest) => address.scheme,
    host: ({ address }: SentRequest) => address.host,
    port: ({ address }: SentRequest) => String(address.port),
    clientIp: ({ clientIp }: SentRequest) => clientIp,
  }
  return (Object.keys(parts) as (keyof typeof parts)[]).flatMap((field) => {
    const written = request[field]
    if (written === undefined) return []
    const isPlain = field === 'scheme' || field === 'port'
    const pattern: Pattern = isPlain
      ? { test: (value) => value === text(written) }
      : within(field, () => compilePattern(written))
    return condition(field, field, written, parts[field], pattern)
  })
}

function basicAuthConditions({ basicAuthCredentials: login }: RequestPattern): Condition[] {
  if (!login) return []
  const token = toBase64(toBytes(`${login.username}:${login.password}`))
  const read = ({ headers }: SentRequest): string[] => headers.get('authorization') ?? []
  const test = (values: string[]): boolean => values.some((value) => /^basic /i.test(value) && value.slice(6) === token)
  return [condition('headers', 'headers.Authorization', `Basic ${token}`, read, { test })]
}

const textOrMissing = ({ text: body }: Content): string | undefined => body || undefined

/** Everything but the method and the URL. */
export function otherConditions(request: RequestPattern, template: PathTemplate | undefined): Condition[] {
  const { pathParameters, queryParameters, formParameters, cookies, multipartPatterns = [] } = request
  const valuesIn = (part: 'query' | 'form' | 'cookies') => (sent: SentRequest, name: string) =>
    sent[part].get(name) ?? []
  return [
    ...addressConditions(request),
    ...(template ? parameterConditions(pathParameters, template) : []),
    ...headerConditions(request.headers),
    ...basicAuthConditions(request),
    ...byName('queryParameters', 'query', queryParameters, valuesIn('query'), compileListPattern),
    ...byName('cookies', 'cookies', cookies, valuesIn('cookies'), cookiePattern),
    ...byName('formParameters', 'form', formParameters, valuesIn('form'), compileListPattern),
    ...bodyConditions(request.bodyPatterns, textOrMissing),
    ...multipartPatterns.map((one, index) => within(`multipartPatterns/${index}`, () => partsCondition(one))),
  ]
}
