// Reads dates by Java's patterns, and in the standard forms that WireMock knows.
import { attempt, safeRegExp, show } from '../../../common/index.ts'
import { MONTHS, type PatternPart, splitDatePattern } from './date-format.ts'
import { fromWallClock, type Moment } from './time.ts'

/** `clock` is what the text shows, counted as if it were UTC. Without `zone` it is a local date. */
export interface ParsedDate {
  readonly clock: number
  readonly zone?: string
}

export type DateParser = (text: string) => ParsedDate | undefined

export const toMoment = ({ clock, zone }: ParsedDate): Moment => fromWallClock(clock, zone)

const FIELDS: Record<string, string> = {
  y: 'year',
  u: 'year',
  Y: 'year',
  M: 'month',
  L: 'month',
  d: 'day',
  H: 'hour',
  k: 'hour',
  h: 'hour',
  K: 'hour',
  m: 'minute',
  s: 'second',
  S: 'fraction',
  n: 'fraction',
}
const OFFSET = 'Z|[+-]\\d\\d(?::?\\d\\d)?'

function sourceOf(part: PatternPart): string {
  if ('text' in part) return { '[': '(?:', ']': ')?' }[part.text] ?? part.text.replace(/[^\w\s]/g, '\\$&')
  const { letter, width } = part
  const field = FIELDS[letter]
  if (field === 'month' && width > 2) return `(?<month>[A-Z][a-z]${width === 3 ? '{2}' : '+'})`
  if (field) return `(?<${field}>\\d${width === 1 ? '+' : `{${width}}`})`
  if (letter === 'E') return '[A-Z][a-z]+'
  if (letter === 'a') return '(?<half>[AP]M)'
  if ('XxZ'.includes(letter)) return `(?<zone>${OFFSET})`
  if ('zVO'.includes(letter)) return `(?<zone>${OFFSET}|[A-Z][\\w/+:-]+)`
  throw new Error(`Unknown pattern letter: ${letter}`)
}

/** `format` is a Java pattern, `unix` or `epoch`. */
export function dateParser(format: string): DateParser {
  const unit = { unix: 1000, epoch: 1 }[format.toLowerCase()]
  if (typeof unit === 'number')
    return (text) => (/^-?\d{1,15}$/.test(text) ? { clock: Number(text) * unit, zone: 'Z' } : undefined)
  const source = splitDatePattern(format).map(sourceOf).join('')
  const expression = attempt(() => safeRegExp(`^${source}$`))
  if (expression) return parserOf(expression)
  throw new Error(`The date pattern ${show(format)} names a field twice, or has a bracket without its partner`)
}

function parserOf(pattern: RegExp | string, defaultZone?: string): DateParser {
  const expression = typeof pattern === 'string' ? new RegExp(`^${pattern}$`) : pattern
  return (text) => {
    const fields = expression.exec(text)?.groups
    return fields && fromFields(fields, fields.region ?? fields.zone ?? defaultZone)
  }
}

function fromFields(fields: Record<string, string | undefined>, zone: string | undefined): ParsedDate | undefined {
  const { year, month = '1', day = '1', hour = '0', minute = '0', second = '0', fraction = '0', half } = fields
  const monthIndex = /\d/.test(month) ? Number(month) - 1 : MONTHS.findIndex((name) => name.startsWith(month))
  const hours = half ? (Number(hour) % 12) + (half === 'PM' ? 12 : 0) : Number(hour)
  const fullYear = Number(year) + (year?.length === 2 ? 2000 : 0)
  const date = new Date(Date.UTC(fullYear, monthIndex, Number(day), hours, Number(minute), Number(second)))
  const isReal = date.getUTCMonth() === monthIndex && hours < 24 && Number(minute) < 60 && Number(second) < 60
  if (!isReal) return undefined
  const parsed = { clock: date.getTime() + Number(`0.${fraction}`) * 1000, zone }
  try {
    toMoment(parsed)
    return parsed
  } catch {
    return undefined
  }
}

const TIME = '(?<hour>\\d\\d):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?:\\.(?<fraction>\\d{0,9}))?)?'
const ISO_ZONE = '(?<zone>Z|[+-]\\d\\d:\\d\\d)(?:\\[(?<region>.+)\\])?'
const MONTH = '(?<month>[A-Z][a-z]{2})'

/** ISO 8601 from a year alone up to a time with a zone, and the three forms of HTTP dates. */
const STANDARD_PARSERS = [
  parserOf(`(?<year>\\d{4})(?:-(?<month>\\d\\d)(?:-(?<day>\\d\\d)(?:T${TIME}(?:${ISO_ZONE})?)?)?)?`),
  parserOf(`(?:\\w{3}, )?(?<day>\\d\\d?) ${MONTH} (?<year>\\d{4}) ${TIME} (?<zone>GMT|[+-]\\d{4})`),
  parserOf(`\\w+, (?<day>\\d\\d)-${MONTH}-(?<year>\\d\\d) ${TIME} (?<zone>\\S+)`),
  parserOf(`\\w{3} ${MONTH} +(?<day>\\d\\d?) ${TIME} (?<year>\\d{4})`, 'GMT'),
]

export const parseStandardDate: DateParser = (text) => STANDARD_PARSERS.map((parse) => parse(text)).find(Boolean)
