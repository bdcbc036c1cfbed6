// Paths and conditions, and how a request is matched against them.
export { compileConditions, CONDITION_SHAPE } from './conditions.ts'
export { operationNames } from './conditions/graphql.ts'
export { compileMatchEntry } from './conditions/match-entry.ts'
export { promptHolds, promptIn, TEXT_OR_REGEXP } from './conditions/prompt.ts'
export {
  type Comparison,
  type Difference,
  findDifference,
  looksLikeOperator,
  readOperator,
  readOperators,
} from './difference.ts'
export { isLiteral } from './fingerprint.ts'
export { hash } from './hash.ts'
export type { LibraryName, LoadLibrary } from './libraries.ts'
export {
  allOf,
  codeLeaf,
  type IndexKey,
  leaf,
  leavesOf,
  type LiveSubject,
  type Matcher,
  matches,
  type Part,
  requiredBy,
  runsCode,
  standIn,
  type Subject,
  whenLoaded,
} from './matcher.ts'
export { findMismatch } from './mismatch.ts'
export {
  compareSpecificity,
  matchPath,
  type PathPattern,
  type Segment,
  segmentOf,
  shapeOf,
  splitMixed,
} from './path-pattern.ts'
export { escapePath, isMethod, METHODS, parseRouteKey, type RouteKey } from './route-key.ts'

export const loadConditions = (): Promise<typeof import('./conditions.ts')> => import('./conditions.ts')
