// Helpers that change, encode or take apart text.
import type { Fields } from '../../../../common/index.ts'
import { fromBase64, toBase64, toBytes } from '../../../../http/index.ts'
import { compileJavaRegex, type JavaRegex } from '../../java/regex.ts'
import { decodeFormText, groupValues } from '../../request/pairs.ts'
import type { Helper, HelperCall, Helpers } from '../render.ts'
import { firstOf, isFalsy, numberOf, textOf } from '../values.ts'
import { inputOf, lengthOf, mistake, optionalText, required, wholeNumberOf } from './common.ts'

/** Given nothing to work on, these helpers print their next value instead. */
const onText =
  (change: (text: string, values: unknown[], hash: Fields) => string): Helper =>
  ([value, ...rest], { hash }) =>
    isFalsy(value) ? rest[0] : change(textOf(value), rest, hash)

const padding = ({ size, pad }: Fields): [number, string] => [lengthOf(size), optionalText(pad) || ' ']
const upper = (text: string): string => text.toUpperCase()

function center(text: string, _: unknown[], hash: Fields): string {
  const [size, pad] = padding(hash)
  return text.padStart(text.length + Math.floor((size - text.length) / 2), pad).padEnd(size, pad)
}

function substring(text: string, [start, end = text.length]: unknown[]): string {
  const [from, to] = [wholeNumberOf(start), wholeNumberOf(end)]
  if (from < 0 || from > to || to > text.length) throw new Error(`begin ${from}, end ${to}, length ${text.length}`)
  return text.slice(from, to)
}

function wordWrap(text: string, [width]: unknown[]): string {
  const lines: string[] = []
  for (const word of text.split(' ')) {
    const fits = lines.length > 0 && lines.at(-1)!.length + word.length < wholeNumberOf(width)
    lines.push(fits ? `${lines.pop()} ${word}` : word)
  }
  return lines.join('\n')
}

/** The common conversions of Java's `String.format`. */
function stringFormat(format: string, values: unknown[]): string {
  let next = 0
  return format.replace(
    /%(?:(\d+)\$)?([-0,+]*)(\d*)(?:\.(\d+))?([a-zA-Z%])/g,
    (_, place, flags, width, digits, kind) => {
      if (kind === '%' || kind === 'n') return kind === 'n' ? '\n' : '%'
      const value = values[place ? place - 1 : next++]
      const decimals = kind === 'f' ? Number(digits ?? 6) : 0
      const options = {
        useGrouping: flags.includes(','),
        minimumFractionDigits: decimals,
        maximumFractionDigits: decimals,
      }
      let text = (value == null ? 'null' : textOf(value)).slice(0, digits)
      if (/[dfx]/i.test(kind)) {
        const number = numberOf(value)
        if (number === undefined) throw new Error(`%${kind} needs a number`)
        text = /x/i.test(kind) ? number.toString(16) : number.toLocaleString('en-US', options)
      }
      text = flags.includes('-') ? text.padEnd(width) : text.padStart(width, flags.includes('0') ? '0' : ' ')
      return /[A-Z]/.test(kind) ? upper(text) : text
    },
  )
}

function join(values: unknown[], { hash }: HelperCall): string {
  if (isFalsy(values[0])) return ''
  const items = Array.isArray(values[0]) ? values[0] : values.slice(0, -1)
  return textOf(hash.prefix) + items.map(textOf).join(required(values.slice(1).at(-1))) + textOf(hash.suffix)
}

function base64(values: unknown[], call: HelperCall): string {
  const text = inputOf(values, call)
  if (call.hash.decode === true) return new TextDecoder().decode(fromBase64(text))
  const encoded = toBase64(toBytes(text))
  return call.hash.padding === false ? encoded.replaceAll('=', '') : encoded
}

function urlEncode(values: unknown[], call: HelperCall): string {
  const text = inputOf(values, call)
  return call.hash.decode === true ? decodeFormText(text) : new URLSearchParams({ '': text }).toString().slice(1)
}

function formData([body, name]: unknown[], call: HelperCall): unknown {
  const pairs = required(body)
    .split('&')
    .map((field) => field.split('='))
    .filter(([, value]) => value)
    .map(([key, value]): [string, string] => [
      key!,
      call.hash.urlDecode === true ? decodeFormText(value!.trim()) : value!.trim(),
    ])
  const fields = new Map([...groupValues(pairs)].map(([key, values]) => [key, firstOf(values)]))
  return name == null ? fields : call.assign(textOf(name), fields)
}

function regexExtract([value, pattern, name]: unknown[], call: HelperCall): unknown {
  let regex: JavaRegex
  try {
    regex = compileJavaRegex(textOf(pattern))
  } catch {
    return mistake(`Invalid regex string ${textOf(pattern)}`)
  }
  const found = regex.findAll(required(value))
  if (name == null && found[0]) return found[0][0]
  const groups = found.flatMap((match) => match.slice(1))
  if (groups.length === 0) return call.hash.default ?? mistake(`Nothing matched ${textOf(pattern)}`)
  return call.assign(textOf(name), firstOf(groups))
}

export const TEXT_HELPERS: Helpers = {
  upper: onText(upper),
  lower: onText((text) => text.toLowerCase()),
  capitalizeFirst: onText((text) => text.replace(/^./u, upper)),
  capitalize: onText((text, _, { fully }) => (fully ? text.toLowerCase() : text).replace(/(?<!\S)\S/gu, upper)),
  center: onText(center),
  ljust: onText((text, _, hash) => text.padEnd(...padding(hash))),
  rjust: onText((text, _, hash) => text.padStart(...padding(hash))),
  substring: onText(substring),
  slugify: onText((text) =>
    text
      .trim()
      .toLowerCase()
      .replace(/[^\p{L}\s]/gu, '')
      .replace(/\s/g, '-'),
  ),
  stripTags: onText((text) => text.replace(/<[^>]*>?/g, (tag) => (tag.endsWith('>') ? '' : tag))),
  abbreviate: onText((text, [width]) =>
    text.length > wholeNumberOf(width) ? `${text.slice(0, wholeNumberOf(width) - 3)}...` : text,
  ),
  wordWrap: onText(wordWrap),
  replace: onText((text, [from, to]) => text.replaceAll(required(from), () => required(to))),
  stringFormat: onText(stringFormat),
  cut: ([value, part = ' ']) => (isFalsy(value) ? '' : textOf(value).replaceAll(textOf(part), '')),
  defaultIfEmpty: ([value, fallback]) => (isFalsy(value) ? fallback : textOf(value)),
  yesno([value], { hash }) {
    const word = value == null ? 'maybe' : value === true ? 'yes' : 'no'
    return hash[word] ?? word
  },
  trim: (values, call) => inputOf(values, call).trim(),
  join,
  base64,
  urlEncode,
  formData,
  regexExtract,
}
