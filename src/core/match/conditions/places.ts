// The keys of `match`, each as a way to find values in a request.
import {
  andThen,
  attempt,
  type Awaitable,
  describeFile,
  type Fields,
  getOwn,
  messageOf,
  pathReader,
  toList,
  unknownName,
  withinTimeLimit,
} from '../../../common/index.ts'
import { assertShallowXml, decodeBody, heldBodyOf, type HttpRequest, isForm, nestFields } from '../../../http/index.ts'
import type { Library, LoadLibrary } from '../libraries.ts'
import { invalid } from './kind.ts'
import type { Part, Subject } from '../matcher.ts'
import { PARTS } from './fields.ts'
import { bodyIn, bothSpellings } from './spellings.ts'

export interface Place extends Part {
  /** Every value that is there, which may be none. */
  read(subject: Subject): unknown[]
  /** Whether a number there comes as text, as in a query or in XML. */
  isText(subject: Subject): boolean
  isIndexable: boolean
  loading?: Awaitable<unknown>
}

const WITH_NAMES = ['query', 'headers', 'cookies', 'params'] as const

const always = (): boolean => true
const hasForm = ({ request }: Subject): boolean => isForm(request.headers['content-type'])

/** With `keepsDigits`, a long integer in a JSON body is found as an exact number. */
export function compilePlace(name: string, keepsDigits: boolean, loadLibrary: LoadLibrary): Place {
  const exactBody: BodyReader = (request) => (keepsDigits ? heldBodyOf(request) : undefined)
  if (name.startsWith('$')) {
    const reader = andThen(loadLibrary('json-p3'), (library) => jsonPathReader(name, exactBody, library))
    return byQuery(name, hasForm, reader)
  }
  if (name.startsWith('/')) {
    const reader = andThen(loadLibrary('xpath'), (xpath) =>
      andThen(loadLibrary('@xmldom/xmldom'), (dom) => xpathReader(name, xpath, dom)),
    )
    return byQuery(name, always, reader)
  }
  const [, root = '', rest = ''] = /^(\w*)\.?(.*)$/s.exec(name)!
  if (root === 'body' && rest) return bodyField(name, rest, exactBody)
  if (root === 'body') return { ...inBody(name, always, (request) => toList(textOf(request))), readsText: true }
  const part = WITH_NAMES.find((known) => known === root)
  if (!part)
    throw invalid(`${unknownName('part', root, [...WITH_NAMES, 'body'])} A JSONPath starts with $, an XPath with /.`)
  if (!rest) throw invalid(`Name one of its values, as in "${part}.id".`)
  const field = part === 'headers' ? rest.toLowerCase() : rest
  const find = part === 'query' ? pathReader(field) : (fields: unknown) => getOwn(fields as Fields, field)
  const read = (subject: Subject): unknown[] => toList(find(PARTS[part].read(subject)))
  return { name, read, isText: always, isIndexable: part !== 'params' }
}

type BodyReader = (request: HttpRequest) => unknown
type Reader = (request: HttpRequest) => unknown[]

function inBody(name: string, isText: Place['isText'], read: Reader): Place {
  return { name, needsBody: true, read: ({ request }) => read(request), isText, isIndexable: true }
}

function bodyField(name: string, path: string, exactBody: BodyReader): Place {
  const read = pathReader(path)
  return inBody(name, hasForm, (request) => {
    const value = read(exactBody(request) ?? bodyIn(request, bothSpellings))
    // In a form a list is a name that was repeated. In JSON it is one value.
    const values = value === undefined || isForm(request.headers['content-type']) ? toList(value) : [value]
    return values.map(describeFile)
  })
}

function byQuery(name: string, isText: Place['isText'], reader: Awaitable<Reader>): Place {
  let read: Reader | undefined
  const loading = andThen(reader, (made) => void (read = made))
  return { ...inBody(name, isText, (request) => read?.(request) ?? []), isIndexable: read !== undefined, loading }
}

function textOf({ bodyOrText: body, bytes, headers }: HttpRequest): string | undefined {
  if (body === undefined || typeof body === 'string') return body
  const type = headers['content-type'] ?? ''
  if (ArrayBuffer.isView(body)) return decodeBody(body as Uint8Array, type)
  return bytes.length > 0 && !headers['content-encoding'] ? decodeBody(bytes, type) : JSON.stringify(body)
}

function jsonPathReader(path: string, exactBody: BodyReader, library: Library<'json-p3'>): Reader {
  try {
    const query = library.jsonpath.compile(path)
    const hasPattern = /\b(match|search)\s*\(/.test(path)
    return (request) => {
      const bodies = eachSpelling(request, exactBody(request))
      const find = (): unknown[] => orNothing(() => bodies.flatMap((body) => query.query(body as never).values()))
      return hasPattern ? withinTimeLimit(path, find) : find()
    }
  } catch (error) {
    throw invalid(`This is not a JSONPath (RFC 9535): ${messageOf(error)}`)
  }
}

/** A form with brackets in its names is searched both as it was sent and nested. */
function eachSpelling(request: HttpRequest, exact: unknown): unknown[] {
  const sent = exact ?? bodyIn(request, (flat) => flat)
  return sent === undefined ? [] : [...new Set([sent, exact ?? bodyIn(request, nestFields)])]
}

/** Parsed once for all the conditions that look at it. */
const documents = new WeakMap<HttpRequest, unknown[]>()

function xpathReader(path: string, xpath: Library<'xpath'>, dom: Library<'@xmldom/xmldom'>): Reader {
  // This parser knows only XML's own five entities, and loads nothing.
  const parse = (text: string): unknown[] => [
    new dom.DOMParser({ onError: dom.onErrorStopParsing }).parseFromString(text, 'text/xml'),
  ]
  const select = (document: unknown): unknown[] =>
    toList<unknown>(xpath.selectWithResolver(path, document as Node, prefixesOf(document as Document)) ?? undefined)
  try {
    const [sample] = parse('<a/>')
    select(sample)
    assertFunctionsExist(path, (call) => xpath.select(call, sample as Node))
  } catch (error) {
    throw invalid(`This is not an XPath 1.0: ${messageOf(error)}`)
  }
  return (request) => {
    if (!documents.has(request)) {
      const text = textOf(request) ?? ''
      assertShallowXml(text)
      documents.set(
        request,
        orNothing(() => parse(text)),
      )
    }
    const found = orNothing(() => documents.get(request)!.flatMap(select))
    return found.map((item) => (typeof item === 'object' ? ((item as Node).textContent ?? '') : item))
  }
}

/** The library looks a function up only when it reaches the call, so `//item[ends-with(., 'a')]` would just never fit. */
function assertFunctionsExist(path: string, evaluate: (call: string) => unknown): void {
  const code = path.replace(/'[^']*'|"[^"]*"/g, "''")
  for (const [name] of code.matchAll(/(?<![\w.-])(?!(?:and|or|div|mod)\s*\()[a-z][\w-]*(?=\s*\()/gi)) {
    try {
      evaluate(`${name}()`)
    } catch (error) {
      // Any other error is about the arguments that this call lacks.
      if (messageOf(error).startsWith('Unknown function')) throw error
    }
  }
}

/** A prefix in an XPath means what it does where the body first declares it. One that is not declared finds nothing. */
function prefixesOf(document: Document): { lookupNamespaceURI(prefix: string | null): string } {
  const known = new Map<string | null, string>([['xml', 'http://www.w3.org/XML/1998/namespace']])
  const find = (name: string): string =>
    Array.from(document.getElementsByTagName('*'))
      .find((element) => element.hasAttribute(name))
      ?.getAttribute(name) ?? '\0'
  return {
    lookupNamespaceURI: (prefix) => known.get(prefix) ?? known.set(prefix, find(`xmlns:${prefix}`)).get(prefix)!,
  }
}

/** A body that a library cannot read holds none of what is looked for. */
const orNothing = (find: () => unknown[]): unknown[] => attempt(find) ?? []
