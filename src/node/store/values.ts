// Rows and the values of `state` as text, in which `''` stands for none.
import { createHash } from 'node:crypto'
import { isDeepStrictEqual } from 'node:util'
import { deserialize, serialize } from 'node:v8'
import { type Fields, messageOf, MockyardError, show } from '../../common/index.ts'
import { holdsDigits, parseExact, stringifyExact } from '../../json/index.ts'

const CLONED = 'v8:'

/** JSON where that loses nothing; otherwise, as for a Date or a Map, a structured clone. */
export function encodeValue(key: string, value: unknown): string {
  try {
    return faithfulJson(value) ?? CLONED + serialize(value).toString('base64')
  } catch (error) {
    const message = `The state ${show(key)} goes to other processes, so it must be data: ${messageOf(error)}`
    throw new MockyardError('NOT_PORTABLE', message)
  }
}

function faithfulJson(value: unknown): string | undefined {
  try {
    const json = JSON.stringify(value)
    return isDeepStrictEqual(JSON.parse(json), value) ? json : undefined
  } catch {
    return undefined
  }
}

export function decodeValue(text: string | undefined): unknown {
  if (!text) return undefined
  return text.startsWith(CLONED) ? deserialize(Buffer.from(text.slice(CLONED.length), 'base64')) : JSON.parse(text)
}

/**
 * JSON that Lua can take apart without reading it: a tab follows each field's name, a line break its value, and a space
 * comes before a value that holds exact numbers.
 */
export function rowText(row: Fields | undefined): string {
  if (!row) return ''
  const fields = Object.entries(row).filter(([, value]) => value !== undefined)
  return `{${fields.map(([name, value]) => `${JSON.stringify(name)}\t:${holdsDigits(value) ? ' ' : ''}${stringifyExact(value) ?? null}\n`).join()}}`
}

export const parseRow = (text: string): Fields | undefined => (text ? (parseExact(text) as Fields) : undefined)

export const keyedRows = (items: readonly Fields[], idKey: string): [id: string | null, text: string][] =>
  items.map((item) => [item[idKey] == null ? null : String(item[idKey]), rowText(item)])

export const digest = (text = ''): string => createHash('sha256').update(text).digest('base64url').slice(0, 22)
