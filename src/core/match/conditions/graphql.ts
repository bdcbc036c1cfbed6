import { attempt, type Fields, is, isObject, toList } from '../../../common/index.ts'
import { AS_TEXT, findDifference } from '../difference.ts'
import { leaf, type Part } from '../matcher.ts'
import type { ConditionKind } from './kind.ts'

const COMMENT_OR_STRING = /#.*|"(?:[^"\\\n]|\\.)*"?/g
const OPERATION = /(?:^|\})[\s,]*(?:query|mutation|subscription)\s+([_A-Za-z]\w*)/

const OPERATION_NAME: Part = {
  name: 'graphql',
  needsBody: true,
  read({ request }) {
    const names = operationNames(request.bodyOrText, request.query)
    // Compared as text, a list fits if one of its values does.
    return names.length > 1 ? names : names[0]
  },
}

export const GRAPHQL: ConditionKind<'graphql'> = {
  shape: { graphql: is.ANYTHING },
  compile: ({ graphql: expected }) =>
    expected === undefined
      ? []
      : [leaf(OPERATION_NAME, { expected, differ: (actual, name) => findDifference(expected, actual, name, AS_TEXT) })],
}

/** The operations in a batch or a multipart upload, with that name if one is given. Any other request has none. */
export function innerOperations(body: unknown, name?: unknown): Fields[] {
  const isNamed = (one: Fields): boolean => name === undefined || !findDifference(name, nameOf(one), '', AS_TEXT)
  const operations = typeof body === 'object' ? operationsIn(body, {}) : []
  return operations.filter((one): one is Fields => one !== body && isObject(one) && isNamed(one))
}

/** The names of the GraphQL operations in a request. Only a batch has more than one. */
export function operationNames(body: unknown, query: Fields): string[] {
  return operationsIn(body, query).flatMap((operation) => (isObject(operation) && nameOf(operation)) || [])
}

function operationsIn(body: unknown, query: Fields): unknown[] {
  if (typeof body === 'string') return [{ query: body }]
  if (!isObject(body)) return Array.isArray(body) ? body : [query]
  if (typeof body.operations !== 'string') return [body]
  // A multipart upload has them as JSON in one field.
  return toList(attempt(() => JSON.parse(body.operations as string)))
}

function nameOf({ operationName, query }: Fields): string | undefined {
  if (operationName && typeof operationName === 'string') return operationName
  return typeof query === 'string' ? OPERATION.exec(query.replace(COMMENT_OR_STRING, ''))?.[1] : undefined
}
