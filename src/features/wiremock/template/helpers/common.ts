import { LIMITS } from '../../../../common/index.ts'
import type { HelperCall } from '../render.ts'
import { textOf } from '../values.ts'

/** Most of WireMock's helpers print a mistake in their place, and the answer goes out all the same. */
export const mistake = (message: string): string => `[ERROR: ${message}]`

/** A helper that cannot do without a value fails the whole answer. */
export function required(value: unknown): string {
  if (value == null) throw new Error('its value is missing')
  return textOf(value)
}

/** The block's text, or else the first value. */
export const inputOf = ([value]: unknown[], call: HelperCall): string => (call.isBlock ? call.block() : required(value))

export const optionalText = (value: unknown): string | undefined => (value == null ? undefined : textOf(value))

export function wholeNumberOf(value: unknown): number {
  const number = Math.trunc(Number(required(value)))
  if (Number.isNaN(number)) throw new Error(`"${textOf(value)}" is not a number`)
  return number
}

const LONGEST_TEXT = 2 * LIMITS.bodyBytes

/** The length of a text that a helper is to make, which may come from the request. */
export function lengthOf(value: unknown): number {
  const length = wholeNumberOf(value)
  if (length > LONGEST_TEXT) throw new Error(`a text can have at most ${LONGEST_TEXT} characters`)
  return Math.max(0, length)
}
