// The YAML that these files were written in: dates, the numbers of YAML 1.1 and `!env`. Mockyard's own has none of them.
import type { IncomingMessage } from 'node:http'
import {
  type Fields,
  numberInYaml11,
  parseLooseYaml,
  YAML_NOT_FINITE,
  yamlLibrary,
  yamlType,
} from '../../adapter-kit/index.ts'

// Digits after a leading zero are octal or else text, so a postcode such as 08540 keeps its zero.
const INTEGER = /^[-+]?(0b[01_]+|0x[\da-fA-F_]+|0[0-7_]*|[1-9][\d_]*(:[0-5]?\d)*)(?<!_)$/
const DECIMAL = /^([-+]?(0|[1-9][\d_]*)(\.[\d_]*)?|\.[\d_]+)([eE][-+]?\d+)?(?<!_)$/
const BASE_60_DECIMAL = /^[-+]?\d[\d_]*(:[0-5]?\d)+\.[\d_]*(?<!_)$/
const DATE = /^(\d{4})-(\d\d)-(\d\d)$/
const TIME =
  /^(\d{4})-(\d\d?)-(\d\d?)(?:[Tt]|[ \t]+)(\d\d?):(\d\d):(\d\d)(?:\.(\d{0,3})\d*)?(?:[ \t]*(?:Z|([-+])(\d\d?)(?::(\d\d))?))?$/

export function parseMockYaml(text: string, file: string, req: IncomingMessage): unknown {
  const { binaryTag, defineScalarTag, legacyMapTag, omapTag, pairsTag } = yamlLibrary()
  const numberIn =
    (...forms: RegExp[]) =>
    (written: string) =>
      forms.some((form) => form.test(written)) ? numberInYaml11(written) : undefined
  return parseLooseYaml(text, file, [
    yamlType('int', numberIn(INTEGER)),
    yamlType('float', numberIn(DECIMAL, BASE_60_DECIMAL, YAML_NOT_FINITE)),
    yamlType('timestamp', dateOf),
    defineScalarTag('!env', { resolve: (path) => valueAt(path, req), identify: () => false }),
    { ...legacyMapTag, tagName: 'tag:yaml.org,2002:set' },
    binaryTag,
    omapTag,
    pairsTag,
  ]).value
}

/** A day that does not exist, such as 30 February, runs on into the next month. */
function dateOf(written: string): Date | undefined {
  const match = DATE.exec(written) ?? TIME.exec(written)
  if (!match) return undefined
  const [year, month, ...dayAndTime] = match.slice(1, 7).map(Number)
  const [fraction = '', sign, hours = 0, minutes = 0] = match.slice(7)
  const offset = (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000
  return new Date(Date.UTC(year!, month! - 1, ...dayAndTime) + Number(fraction.padEnd(3, '0')) - offset)
}

/** Inherited fields count, since `req.headers` is one. */
function valueAt(path: string, req: IncomingMessage): unknown {
  return path.split('.').reduce<unknown>((value, name) => (value as Fields | null | undefined)?.[name], { req })
}
