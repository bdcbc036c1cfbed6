// The tests of `match`.
import {
  andThen,
  type Awaitable,
  is,
  isObject,
  isRegExp,
  messageOf,
  nodeModule,
  show,
  withinTimeLimit,
} from '../../../common/index.ts'
import { rounded } from '../../../json/index.ts'
import type { ValueTests } from '../../api/index.ts'
import { findDifference, readOperator } from '../difference.ts'
import type { Library, LoadLibrary } from '../libraries.ts'
import { invalid } from './kind.ts'

export interface ValueTest {
  /** Finishes the sentence "expected …". */
  wanted: string
  /** `value` is `undefined` where nothing was found. With `isText`, a number may come as text. */
  passes(value: unknown, isText: boolean): boolean
  /** More words on why a value failed. */
  explain?(value: unknown): string
}

const ORDERED = is.either(
  is.check('a number', (value) => Number.isFinite(rounded(value))),
  is.TEXT,
)

const SHAPE: Record<keyof ValueTests, is.Check> = {
  equals: is.ANYTHING,
  contains: is.ANYTHING,
  matches: is.either(is.TEXT, is.check('a RegExp', isRegExp)),
  gt: ORDERED,
  gte: ORDERED,
  lt: ORDERED,
  lte: ORDERED,
  oneOf: is.check('a list', Array.isArray),
  exists: is.FLAG,
  sha256: is.check('64 hex digits', (value) => /^[\da-f]{64}$/.test(String(value))),
  length: is.either(is.wholeNumber(0), is.check('tests such as { gte: 1 }', isObject)),
  schema: is.either(is.OBJECT, is.FLAG),
}

export function compileTests(written: ValueTests, loadLibrary: LoadLibrary): Awaitable<ValueTest[]> {
  const tests = plainTests(written)
  const { schema } = written
  if (schema === undefined) return tests
  return andThen(loadLibrary('@cfworker/json-schema'), (library) => [...tests, schemaTest(schema, library)])
}

function plainTests(written: ValueTests): ValueTest[] {
  if (!isObject(written) || Object.values(written).every((value) => value === undefined)) {
    throw invalid(`Expected tests such as { equals: 1 } or { exists: true }, but got ${show(written)}.`)
  }
  const fault = is.findFault(written, SHAPE, 'test')
  if (fault) throw invalid(fault)
  const given = Object.entries(written).filter(([name, value]) => value !== undefined && name !== 'schema')
  return given.map(([name, value]) => TESTS[name as keyof typeof TESTS](value as never))
}

const fits = (expected: unknown, value: unknown, textual: boolean, exact = true): boolean =>
  value !== undefined && !findDifference(expected, value, '', { exact, textual, ignore: [] })

const TESTS = {
  equals: (expected: unknown): ValueTest => ({
    wanted: show(expected),
    passes: (value, isText) => fits(expected, value, isText),
  }),
  oneOf: (choices: unknown[]): ValueTest => ({
    wanted: `one of ${show(choices)}`,
    passes: (value, isText) => choices.some((choice) => fits(choice, value, isText)),
  }),
  contains: (part: unknown): ValueTest => ({
    wanted: `something that contains ${show(part)}`,
    passes(value) {
      if (typeof value === 'string') return typeof part !== 'object' && value.includes(String(part))
      if (Array.isArray(value)) return value.some((item) => fits(part, item, false, false))
      return isObject(value) && fits(part, value, false, false)
    },
  }),
  matches(pattern: string | RegExp): ValueTest {
    const regexp = typeof pattern === 'string' ? readOperator({ $regex: pattern }) : pattern
    return { wanted: `a match of ${show(regexp)}`, passes: (value) => fits(regexp, value, false) }
  },
  gt: ordering('more than', (sign) => sign > 0),
  gte: ordering('at least', (sign) => sign >= 0),
  lt: ordering('less than', (sign) => sign < 0),
  lte: ordering('at most', (sign) => sign <= 0),
  exists: (isThere: boolean): ValueTest => ({
    wanted: isThere ? 'a value' : 'nothing',
    passes: (value) => (value !== undefined) === isThere,
  }),
  sha256(digest: string): ValueTest {
    const crypto = nodeModule<{ hash(algorithm: string, text: string): string }>('node:crypto')
    if (!crypto) throw invalid('"sha256" needs Node. In the browser, use "equals".')
    return {
      wanted: `the value whose SHA-256 starts with ${digest.slice(0, 8)}`,
      passes: (value) => typeof value === 'string' && crypto.hash('sha256', value) === digest,
    }
  },
  length(length: number | ValueTests): ValueTest {
    if (typeof length === 'object' && length.schema)
      throw invalid('"length" takes a number or tests such as { gte: 1 }.')
    const tests = plainTests(typeof length === 'number' ? { equals: length } : length)
    return {
      wanted: `a length of ${tests.map(({ wanted }) => wanted).join(' and ')}`,
      passes(value) {
        const items = typeof value === 'string' ? Array.from(value) : value
        return Array.isArray(items) && tests.every(({ passes }) => passes(items.length, false))
      },
    }
  },
}

const NUMERAL = /^\s*[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?\s*$/i

/** A bound that is text and no numeral, such as an ISO time, is compared with text letter by letter. */
function ordering(words: string, holds: (sign: number) => boolean): (bound: number | string) => ValueTest {
  return (bound) => ({
    wanted: `${words} ${show(bound)}`,
    passes(value, isText) {
      if (typeof bound === 'string' && !NUMERAL.test(bound)) {
        return typeof value === 'string' && holds(value === bound ? 0 : value > bound ? 1 : -1)
      }
      const isNumber =
        typeof rounded(value) === 'number' || (isText && typeof value === 'string' && NUMERAL.test(value))
      const areIntegers = [value, bound].every((one) => /^-?\d+$/.test(String(one)))
      return (
        isNumber &&
        holds(areIntegers ? Number(BigInt(String(value)) - BigInt(String(bound))) : Number(value) - Number(bound))
      )
    },
  })
}

function schemaTest(schema: object | boolean, { Validator }: Library<'@cfworker/json-schema'>): ValueTest {
  const validator = refusing(() => new Validator(structuredClone(rounded(schema) as object), '2020-12'))
  const [pattern] = /"pattern\w*":.{0,60}/.exec(JSON.stringify(schema)) ?? []
  const check = (value: unknown): ReturnType<typeof validator.validate> => {
    const validate = (): ReturnType<typeof validator.validate> => refusing(() => validator.validate(value))
    return pattern ? withinTimeLimit(pattern, validate) : validate()
  }
  // Finds a broken $ref at the top while the rule loads.
  check({})
  return {
    wanted: 'a value that fits the schema',
    passes: (value) => value !== undefined && check(rounded(value)).valid,
    explain(value) {
      const deepest = value === undefined ? undefined : check(value).errors.at(-1)
      return deepest ? ` (${deepest.instanceLocation}: ${deepest.error})` : ''
    },
  }
}

function refusing<T>(work: () => T): T {
  try {
    return work()
  } catch (error) {
    // After an unresolved $ref the library lists addresses of its own making.
    throw invalid(`The schema cannot be used: ${messageOf(error).replace(/\s+(Absolute URI|Known schemas)[^]*/, '')}`)
  }
}
