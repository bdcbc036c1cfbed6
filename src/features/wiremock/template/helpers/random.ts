import { getOwn } from '../../../../common/index.ts'
import type { HelperCall, Helpers } from '../render.ts'
import { numberOf, textOf, toDouble } from '../values.ts'
import { lengthOf, mistake, wholeNumberOf } from './common.ts'

const between = (first: number, last: number): string =>
  String.fromCharCode(...Array.from({ length: last - first + 1 }, (_, index) => first + index))

const [DIGITS, LETTERS] = [between(48, 57), between(97, 122)]
const ALPHABETS: Record<string, string> = {
  ALPHANUMERIC: LETTERS + DIGITS,
  ALPHABETIC: LETTERS,
  NUMERIC: DIGITS,
  HEXADECIMAL: `${DIGITS}abcdef`,
  ALPHANUMERIC_AND_SYMBOLS: between(33, 125),
}

const below = (limit: number): number => Math.floor(Math.random() * limit)

// Projects make bodies of many megabytes this way, so no string is grown letter by letter.
function randomText(alphabet: string, length: number): string {
  const codes = new Uint8Array(length)
  for (let index = 0; index < length; index++) codes[index] = alphabet.charCodeAt(below(alphabet.length))
  return new TextDecoder().decode(codes)
}

function randomValue(_: unknown[], { hash }: HelperCall): string {
  const type = textOf(hash.type ?? 'ALPHANUMERIC')
  const alphabet = getOwn(ALPHABETS, type) ?? between(32, 126)
  const text = type === 'UUID' ? crypto.randomUUID() : randomText(alphabet, lengthOf(hash.length ?? 36))
  return hash.uppercase === true ? text.toUpperCase() : text.toLowerCase()
}

function randomInt(_: unknown[], { hash }: HelperCall): number {
  const [lower, upper] = [wholeNumberOf(hash.lower ?? -(2 ** 31)), wholeNumberOf(hash.upper ?? 2 ** 31 - 1)]
  if (upper <= lower) throw new Error('upper must be greater than lower')
  return lower + below(upper - lower)
}

function randomDecimal(_: unknown[], { hash }: HelperCall): unknown {
  const [lower, upper] = [Number(textOf(hash.lower ?? 0)), Number(textOf(hash.upper ?? Number.MAX_VALUE))]
  if (!(upper > lower)) throw new Error('upper must be greater than lower')
  return toDouble(lower + Math.random() * (upper - lower))
}

function pickRandom(values: unknown[], { hash }: HelperCall): unknown {
  if (values[0] == null)
    return mistake('Must specify either a single list argument or a set of single value arguments.')
  const left = [...(Array.isArray(values[0]) ? values[0] : values)]
  const pick = (): unknown => left.splice(below(left.length), 1)[0]
  const count = numberOf(hash.count) ?? 0
  return count > 0 ? Array.from({ length: Math.min(count, left.length) }, pick) : pick()
}

export const RANDOM_HELPERS: Helpers = { randomValue, randomInt, randomDecimal, pickRandom }
