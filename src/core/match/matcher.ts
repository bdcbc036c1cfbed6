// A matcher is a tree of conditions. Matching, indexing, near misses and `verify` all read the same tree.
import { andThen, type Awaitable, isMockyardError, isPromise } from '../../common/index.ts'
import type { HttpRequest } from '../../http/index.ts'
import type { Handler, MockRequest, Params } from '../api/index.ts'
import type { Difference } from './difference.ts'

/** A request, with the parameters that a route took from its path. */
export interface Subject {
  readonly request: HttpRequest
  readonly params: Params
}

/** A request that is being answered, so that the user's code may be asked about it. */
export interface LiveSubject extends Subject {
  forHandler(): MockRequest
}

/** What a leaf looks at. */
export interface Part {
  /** How messages name it, such as `query` or `body.total`. */
  readonly name: string
  readonly needsBody?: boolean
  /** Whether it needs the body as it was sent, and not just its values. */
  readonly readsText?: boolean
  read(subject: Subject): unknown
}

/** What a leaf asks of its part. */
export interface Test {
  readonly expected: unknown
  /** Gives nothing if `actual` passes. */
  differ(actual: unknown, name: string, subject: Subject): Difference | undefined
}

/** A value that every fitting request has. By it the router finds one rule among thousands on the same path. */
export interface IndexKey {
  /** Keys of the same name read the same values. */
  readonly name: string
  readonly value: string
  readonly needsBody: boolean
  read(request: HttpRequest): string[]
}

export interface Leaf {
  readonly kind: 'leaf'
  readonly needsBody: boolean
  readonly part: Part
  readonly test: Test
  readonly keys?: readonly IndexKey[]
  /** Set if the leaf cannot be used until a library has loaded. It rejects if the condition proves to be invalid. */
  readonly loading?: Promise<unknown>
}

interface CodeLeaf {
  readonly kind: 'code'
  readonly needsBody: true
  readonly accepts: Handler
}

interface Branch {
  /** `not` holds if none of its children does. */
  readonly kind: 'all' | 'any' | 'not'
  readonly needsBody: boolean
  readonly children: readonly Matcher[]
  /** Set for a `standIn` until it has its children. */
  readonly loading?: Promise<unknown>
}

export type Matcher = Leaf | CodeLeaf | Branch

export function leaf(part: Part, test: Test, more?: Pick<Leaf, 'keys' | 'loading'>): Leaf {
  return { kind: 'leaf', needsBody: part.needsBody === true, part, test, keys: more?.keys, loading: more?.loading }
}

export const codeLeaf = (accepts: Handler): Matcher => ({ kind: 'code', needsBody: true, accepts })

/** What needs no body goes first, so that a request which fails there stays unread. */
function branch(kind: Branch['kind'], matchers: readonly Matcher[]): Matcher {
  const children = matchers.toSorted((a, b) => Number(a.needsBody) - Number(b.needsBody))
  return { kind, children, needsBody: children.some(({ needsBody }) => needsBody) }
}

export const allOf = (matchers: readonly Matcher[]): Matcher => branch('all', matchers.flatMap(requiredBy))
export const anyOf = (matchers: readonly Matcher[]): Matcher => branch('any', matchers)
export const not = (matcher: Matcher): Matcher => branch('not', [matcher])

/** Stands for conditions whose code is still loading, and takes them as its children once it has. */
export function standIn(compiled: Promise<Matcher | undefined>, needsBody = true): Matcher {
  const loading = compiled.then((real) => {
    Object.assign(matcher, { children: real ? requiredBy(real) : [], loading: undefined })
    return whenLoaded([real])
  })
  loading.catch(() => {})
  const matcher: Matcher = { kind: 'all', needsBody, children: [], loading }
  return matcher
}

/** The conditions of which every one must hold. */
export function requiredBy(matcher: Matcher): readonly Matcher[] {
  return matcher.kind === 'all' && !matcher.loading ? matcher.children : [matcher]
}

export function leavesOf(matcher: Matcher | undefined): (Leaf | CodeLeaf)[] {
  return !matcher ? [] : 'children' in matcher ? matcher.children.flatMap(leavesOf) : [matcher]
}

export const runsCode = (matcher: Matcher | undefined): boolean => leavesOf(matcher).some(({ kind }) => kind === 'code')

/** Gives a promise only if one of the matchers waits for a library. */
export function whenLoaded(matchers: readonly (Matcher | undefined)[]): Awaitable<unknown> {
  const loading = matchers.flatMap(loadingOf)
  return loading.length > 0 ? Promise.all(loading) : undefined
}

function loadingOf(matcher: Matcher | undefined): Promise<unknown> | Promise<unknown>[] {
  if (!matcher || matcher.kind === 'code') return []
  return matcher.loading ?? (matcher.kind === 'leaf' ? [] : matcher.children.flatMap(loadingOf))
}

/**
 * Whether the request fits. It loads the body only if a condition needs it, and gives a promise only if it must wait.
 */
export function matches(matcher: Matcher, subject: LiveSubject): Awaitable<boolean> {
  if ('children' in matcher) return childrenMatch(matcher, subject, 0)
  const { request } = subject
  if (matcher.needsBody && !request.isBodyLoaded) return andThen(request.loadBody(), () => matches(matcher, subject))
  if (matcher.needsBody && request.oversize) return false
  if (matcher.kind === 'code') return askCode(matcher, subject)
  return matcher.loading ? matcher.loading.then(() => !differenceAt(matcher, subject)) : !differenceAt(matcher, subject)
}

function childrenMatch(matcher: Branch, subject: LiveSubject, from: number): Awaitable<boolean> {
  const { kind, children, loading } = matcher
  if (loading) return loading.then(() => childrenMatch(matcher, subject, from))
  // `all` stops at the first child that fails. `any` and `not` stop at the first that holds.
  const decisive = kind !== 'all'
  for (let at = from; at < children.length; at++) {
    const result = matches(children[at]!, subject)
    if (isPromise(result)) {
      return result.then((holds) => (holds === decisive ? kind === 'any' : childrenMatch(matcher, subject, at + 1)))
    }
    if (result === decisive) return kind === 'any'
  }
  return kind !== 'any'
}

async function askCode({ accepts }: CodeLeaf, subject: LiveSubject): Promise<boolean> {
  try {
    return Boolean(await accepts(subject.forHandler()))
  } catch (error) {
    // A malformed body is a 400 only for a handler. Here it just does not fit.
    if (isMockyardError(error) && error.code === 'BAD_REQUEST') return false
    throw error
  }
}

export function differenceAt({ part, test }: Leaf, subject: Subject): Difference | undefined {
  return test.differ(part.read(subject), part.name, subject)
}
