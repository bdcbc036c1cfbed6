// The routes of a resource.
import { type Awaitable, MockyardError } from '../../common/index.ts'
import {
  type CompileContext,
  type Outcome,
  type RouteKey,
  type Rule,
  type RuleContext,
  type Segment,
} from '../../core/index.ts'
import { listChildren, listItems, showItem, showSingle } from './read.ts'
import type { Resource, ResourceRule } from './resource.ts'
import { rowsOf } from './rows.ts'
import { changeItem, changeSingle, createChild, createItem, removeItem } from './write.ts'

type Answerer = (resource: Resource, context: RuleContext) => Awaitable<Outcome>
type Route = readonly [method: string, params: readonly string[], answer: Answerer]

const LIST_ROUTES: readonly Route[] = [
  ['GET', [], listItems],
  ['POST', [], createItem],
  ['GET', ['id'], showItem],
  ['PUT', ['id'], changeItem],
  ['PATCH', ['id'], changeItem],
  ['DELETE', ['id'], removeItem],
  ['GET', ['id', 'children'], listChildren],
  ['POST', ['id', 'children'], createChild],
]

const SINGLE_ROUTES: readonly Route[] = [
  ['GET', [], showSingle],
  ['PUT', [], changeSingle],
  ['PATCH', [], changeSingle],
]

/** A key that names a method gets only that method's routes. */
export function resourceRules(resource: Resource, key: RouteKey, context: CompileContext): Rule[] {
  if (key.patterns[0]!.at(-1)?.kind === 'rest') {
    throw new MockyardError('BAD_CASE', 'The path of a resource cannot end in a wildcard. It adds "/:id" by itself.')
  }
  const all = resource.isSingle ? SINGLE_ROUTES : LIST_ROUTES
  const routes = all.filter(([method]) => method === (key.method ?? method))
  if (routes.length === 0) throw new MockyardError('BAD_CASE', 'Leave the method out of the key of a resource.')
  return routes.map((route) => toRule(resource, route, key, context))
}

function toRule(resource: Resource, route: Route, key: RouteKey, context: CompileContext): ResourceRule {
  const { source, layer, compileConditions } = context
  const [method, params, answer] = route
  const path = [key.path.replace(/\/$/, ''), ...params].join('/:') || '/'
  const added = params.map((name): Segment => ({ kind: 'param', name }))
  const respond = (asked: RuleContext): Awaitable<Outcome> => {
    asked.refuseForeignWrite()
    return answer(resource, asked)
  }
  return {
    route: `${method} ${key.origin ?? ''}${path}`,
    source,
    layer,
    method,
    isGeneral: !key.method,
    patterns: key.patterns.map((pattern) => [...pattern, ...added]),
    matcher: compileConditions(undefined, key, source),
    action: { kind: 'custom', respond },
    rows: params.length === 0 ? (query) => rowsOf(resource, key, query) : undefined,
    resource: params.length === 0 ? resource : undefined,
  }
}
