// The values that templates work with, and how Java would print and test them.
import { getOwn, isObject } from '../../../common/index.ts'
import { formatDate } from '../java/date-format.ts'
import { doubleText } from '../java/decimal.ts'
import { javaText, numberText, readJson } from '../java/json.ts'
import type { Moment } from '../java/time.ts'

const OWN_TEXT = Symbol('own text')

type Printable = { [OWN_TEXT]?: () => string }

/** Gives a list or an object its own printed form. */
export function printedAs<T extends object>(value: T, print: () => string): T {
  ;(value as Printable)[OWN_TEXT] = print
  return value
}

export const hasOwnText = (value: unknown): boolean => typeof value === 'object' && value !== null && OWN_TEXT in value

/** A list that prints as its first item, as a query parameter does. */
export const firstOf = <T>(items: T[]): T[] => printedAs([...items], printFirst)

function printFirst(this: unknown[]): string {
  return textOf(this[0])
}

export const isFirstOf = (list: unknown[]): boolean => (list as Printable)[OWN_TEXT] === printFirst

export class DateValue {
  readonly moment: Moment
  readonly #format: string | undefined

  constructor(moment: Moment, format?: string) {
    this.moment = moment
    this.#format = format
  }

  get time(): number {
    return Math.floor(this.moment.ms)
  }

  toString(): string {
    if (this.#format === 'epoch') return String(this.time)
    if (this.#format === 'unix') return String(Math.trunc(this.time / 1000))
    if (this.#format !== undefined) return formatDate(this.moment, this.#format)
    return formatDate({ ms: this.time, zone: this.moment.zone ?? 'Z' }, "yyyy-MM-dd'T'HH:mm:ssXXX")
  }

  toJSON(): string {
    return this.toString()
  }
}

type Readers<Source> = ReadonlyMap<string, (source: Source) => unknown>

/** An object whose fields are worked out when they are read. */
export class LazyFields<Source = never> {
  readonly #source: Source
  readonly #readers: Readers<Source>

  constructor(source: Source, readers: Readers<Source>) {
    this.#source = source
    this.#readers = readers
  }

  get(name: string): unknown {
    return this.#readers.get(name)?.(this.#source)
  }
}

/** A map by name, whose loop goes over a list instead. */
export class KeyedList extends Map<string, string> {
  readonly items: string[]

  constructor(entries: [string, string][], items: string[]) {
    super(entries)
    this.items = items
  }
}

export const isPlain = (value: unknown): value is Record<string, unknown> =>
  isObject(value) && Object.getPrototypeOf(value) === Object.prototype

export function textOf(value: unknown): string {
  if (typeof value === 'string') return value
  if (value == null) return ''
  if (typeof value === 'number') return String(value)
  const print = (value as Printable)[OWN_TEXT]
  if (print) return print.call(value)
  if (Array.isArray(value)) return `[${value.map((item) => (item == null ? 'null' : textOf(item))).join(', ')}]`
  if (isPlain(value) || value instanceof Map) {
    const pairs = entriesOf(value).map(([key, item]) => `${key}=${item == null ? 'null' : textOf(item)}`)
    return `{${pairs.join(', ')}}`
  }
  return numberText(value) === undefined ? String(value) : javaText(value)
}

export const entriesOf = (value: object): [string, unknown][] =>
  value instanceof Map ? [...(value as Map<string, unknown>)] : Object.entries(value)

export const numberOf = (value: unknown): number | undefined =>
  numberText(value) === undefined ? undefined : Number(numberText(value))

/** A number that prints as Java's double does: `3.0`. */
export const toDouble = (value: number): unknown => readJson(doubleText(value))

export const isFalsy = (value: unknown): boolean =>
  !value || numberOf(value) === 0 || (Array.isArray(value) && !value.length)

/** Only data is within reach: no prototype and no method. */
export function propertyOf(holder: unknown, name: string): unknown {
  if (holder instanceof Map || holder instanceof LazyFields) return holder.get(name)
  if (holder instanceof DateValue) return name === 'time' ? holder.time : undefined
  if (typeof holder !== 'object' || holder === null || numberText(holder) !== undefined) return undefined
  if (!Array.isArray(holder)) return getOwn(holder as Record<string, unknown>, name)
  const index = Number(name)
  if (index >= 0 && String(index) === name) return holder[index]
  if (name === 'length' || name === 'size') return holder.length
  if (name === 'first' || name === 'last') return holder.at(name === 'first' ? 0 : -1)
  // WireMock counts back from the item before the last.
  return /^-\d+$/.test(name) ? holder.at(Number(name) - 1) : undefined
}
