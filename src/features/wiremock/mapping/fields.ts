// Reads JSON into typed fields as Jackson does: an unknown field is a mistake, `null` is no value, a number may be
// written as text, and spaces around a UUID, a flag or one of several names do not count.
import { type Fields, getOwn, isObject, nearestName, setOwn, show } from '../../../common/index.ts'
import { InvalidInput, within } from '../invalid.ts'
import { isContainer, javaText, numberText } from '../java/json.ts'

export type Reader<T> = (value: unknown) => T
export type Read<Shape> = { [Name in keyof Shape]?: Shape[Name] extends Reader<infer T> ? T : never }

function refuse(wanted: string, value: unknown): never {
  throw new InvalidInput(`Expected ${wanted}, but got ${show(value)}`)
}

export const anything: Reader<unknown> = (value) => value
export const text: Reader<string> = (value) => (isContainer(value) ? refuse('a string', value) : javaText(value))
export const object: Reader<Fields> = (value) => (isObject(value) ? value : refuse('an object', value))

export const decimal: Reader<number> = (value) => {
  const number = Number(numberText(value) ?? (typeof value === 'string' ? value : Number.NaN))
  return Number.isFinite(number) ? number : refuse('a number', value)
}

export const integer: Reader<number> = (value) =>
  Math.abs(decimal(value)) < 2 ** 31 ? Math.trunc(decimal(value)) : refuse('a number that fits 32 bits', value)

const word: Reader<string> = (value) => text(value).trim()

export const flag: Reader<boolean> = (value) =>
  /^(true|false|[01]?)$/i.test(word(value)) ? /^[t1]/i.test(word(value)) : refuse('true or false', value)

export const isUuid = (value: string): boolean => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(value)
export const uuid: Reader<string> = (value) =>
  isUuid(word(value)) ? word(value).toLowerCase() : refuse('a UUID', value)

export const oneOf =
  <const Name extends string>(...names: Name[]): Reader<Name> =>
  (value) =>
    names.find((name) => name === word(value)) ?? refuse(`one of ${names.join(', ')}`, value)

export const listOf =
  <T>(item: Reader<T>): Reader<T[]> =>
  (value) =>
    Array.isArray(value) ? value.map((one, index) => within(index, () => item(one))) : refuse('a list', value)

export const mapOf =
  <T>(item: Reader<T>): Reader<Record<string, T>> =>
  (value) =>
    Object.fromEntries(Object.entries(object(value)).map(([name, one]) => [name, within(name, () => item(one))]))

export function fields<Shape extends Record<string, Reader<unknown>>>(
  shape: Shape,
  ignored: string[] = [],
): Reader<Read<Shape>> {
  const readField = (name: string, value: unknown): unknown => {
    const reader = getOwn<Reader<unknown>>(shape, name)
    if (reader) return value == null ? undefined : reader(value)
    throw new InvalidInput(`Unrecognized field "${name}"`, nearestName(name, Object.keys(shape)))
  }
  return (value) => {
    const result: Fields = {}
    for (const [name, written] of Object.entries(object(value))) {
      const read = ignored.includes(name) ? undefined : within(name, () => readField(name, written))
      if (read !== undefined) setOwn<unknown>(result, name, read)
    }
    return result as Read<Shape>
  }
}
