// The path dialects of the replaced tools, each as a matcher with the literal prefix that the engine indexes.
import type * as V8 from 'path-to-regexp'
import type * as V6 from 'path-to-regexp-v6'
import { badRequest, setOwn, show } from '../common/index.ts'
import type { OwnPath, Params } from '../core/index.ts'
import type { HttpRequest } from '../http/index.ts'
import { nativeRequire } from '../node/files/index.ts'
import type { AdapterRequest } from './request.ts'

export interface PathOptions {
  /** Letter case counts. By default it does not. */
  sensitive?: boolean
  /** A trailing slash counts. By default one is ignored. */
  strict?: boolean
  /** False leaves parameters as they were sent. By default they are decoded, and a broken escape is a 400. */
  decode?: boolean
  /** What to match in place of the path. It must start with the path. */
  subject?(request: HttpRequest): string
}

export interface PathMatch extends OwnPath {
  /** The names of the parameters. A group with no name has its number. */
  names: (string | number)[]
  regexp: RegExp
}

let v8: typeof V8 | undefined
let v6: typeof V6 | undefined

/** path-to-regexp 8: `:name`, `*name` (one string, with its slashes) and `{optional}`. Throws if it cannot be parsed. */
export function pathV8(pattern: string, options: PathOptions = {}): PathMatch {
  v8 ??= nativeRequire('path-to-regexp') as typeof V8
  const settings = { sensitive: options.sensitive, trailing: !options.strict }
  const { regexp, keys } = explained(pattern, () => v8!.pathToRegexp(pattern, settings))
  return regExpPath(regexp, { ...options, names: keys.map(({ name }) => name), prefix: literalPrefix(pattern) })
}

/** path-to-regexp 6: `:name?`, `:name*`, `:name(\\d+)` and `(.*)`. Throws if it cannot be parsed. */
export function pathV6(pattern: string, options: PathOptions = {}): PathMatch {
  v6 ??= nativeRequire('path-to-regexp-v6') as typeof V6
  const keys: V6.Key[] = []
  const settings = { sensitive: options.sensitive, strict: options.strict }
  const regexp = explained(pattern, () => v6!.pathToRegexp(pattern, keys, settings))
  return regExpPath(regexp, { ...options, names: keys.map(({ name }) => name), prefix: literalPrefix(pattern) })
}

/** A query is the usual reason why a pattern does not parse, and the parser calls it an unexpected modifier. */
function explained<T>(pattern: string, parse: () => T): T {
  try {
    return parse()
  } catch (error) {
    const query = /(?<!\\)\?[\w.[\]-]+=.*/.exec(pattern)?.[0]
    if (!query) throw error
    throw new Error(`A path has no query. Remove ${show(query)}, and read the query in a handler.`, { cause: error })
  }
}

export interface RegExpOptions extends Pick<PathOptions, 'decode' | 'subject'> {
  /** The parameter that each group fills. Other groups are dropped, and so are those that took no part. */
  names?: (string | number)[]
  prefix?: string
}

/** Anchored only if it says so. The flags `g` and `y` keep no position between requests. */
export function regExpPath(given: RegExp, { names = [], prefix = '', decode, subject }: RegExpOptions = {}): PathMatch {
  const regexp = given.global || given.sticky ? new RegExp(given) : given
  const test = (request: HttpRequest): Params | undefined => {
    regexp.lastIndex = 0
    const found = regexp.exec(subject ? subject(request) : request.path)
    if (!found) return undefined
    const params: Params = {}
    names.forEach((name, at) => {
      const value = found[at + 1]
      if (value !== undefined) setOwn(params, String(name), decode === false ? value : decodeParam(value))
    })
    return params
  }
  return { prefix, test, names, regexp }
}

/** The very same text, undecoded: letter case and a trailing slash count. */
export function exactPath(path: string): OwnPath {
  return { prefix: path.startsWith('/') ? path : '', test: (request) => (request.path === path ? {} : undefined) }
}

/** The URL as the client sent it, with the mount prefix and the query. A request from the journal has no `req`. */
export function originalUrlOf(request: HttpRequest): string {
  return (request as Partial<AdapterRequest>).req?.originalUrl ?? request.target
}

/** The whole segments before the first of the `special` characters. */
export function literalPrefix(pattern: string, special = /[:*?+(){}[\]\\]/): string {
  if (!pattern.startsWith('/')) return ''
  const end = pattern.search(special)
  return end < 0 ? pattern : pattern.slice(0, pattern.lastIndexOf('/', end))
}

export function decodeParam(value: string): string {
  try {
    return value.includes('%') ? decodeURIComponent(value) : value
  } catch {
    const message = `The path has invalid percent-encoding in ${show(value)}. Write a percent sign as %25.`
    throw badRequest(message)
  }
}
