// What a scalar means. The library's own schemas would round numbers.
import { toJsonNumber } from '../parsed.ts'
import type { YamlNode } from './tree.ts'

type Form = [type: string, pattern: RegExp, toJson: (source: string) => string]

const exact = (source: string): string => toJsonNumber(source)!

export const YAML_NOT_FINITE: RegExp = /^([-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN))$/

const NULL: Form = ['null', /^(~|[Nn]ull|NULL|)$/, () => 'null']
const NOT_FINITE: Form = ['float', YAML_NOT_FINITE, () => 'null']

const VERSION_1_2: Form[] = [
  NULL,
  ['bool', /^([Tt]rue|TRUE|[Ff]alse|FALSE)$/, (source) => source.toLowerCase()],
  ['int', /^([-+]?\d+|0o[0-7]+|0x[\da-fA-F]+)$/, exact],
  ['float', /^[-+]?(?!\d+$)(\.\d+|\d+(\.\d*)?)([eE][-+]?\d+)?$/, exact],
  NOT_FINITE,
]

/** For a file that starts with `%YAML 1.1`. */
const VERSION_1_1: Form[] = [
  NULL,
  ['bool', /^([Yy](es)?|YES|[Tt]rue|TRUE|[Oo]n|ON)$/, () => 'true'],
  ['bool', /^([Nn]o?|NO|[Ff]alse|FALSE|[Oo]ff|OFF)$/, () => 'false'],
  ['int', /^[-+]?(0b[01_]+|0x[\da-fA-F_]+|\d[\d_]*(:[0-5]?\d)*)$/, oldNumber],
  ['float', /^[-+]?(\d[\d_]*)?((\.[\d_]*)?[eE][-+]?\d+|\.[\d_]*|(?<=[\d_])(:[0-5]?\d)+\.[\d_]*)$/, oldNumber],
  NOT_FINITE,
]

const formsOf = (version: string | undefined): Form[] => (version === '1.1' ? VERSION_1_1 : VERSION_1_2)

/** Whether this is read as text when it has no quotes. */
export const staysText = (source: string, version?: string): boolean =>
  !formsOf(version).some(([, pattern]) => pattern.test(source))

/** A tag that is unknown, or that does not fit, leaves text. */
export function scalarJson({ source, style, tag }: YamlNode, version: string | undefined): string {
  if (tag || style === 'plain') {
    for (const [type, pattern, toJson] of formsOf(version)) {
      if ((!tag || tag === `tag:yaml.org,2002:${type}`) && pattern.test(source)) return toJson(source)
    }
  }
  return JSON.stringify(source)
}

/** YAML 1.1 also has underscores, binary, octal after a zero, and base 60. */
export function numberInYaml11(source: string): number {
  const digits = source
    .replace(/^[-+]?0(?=[0-7_]+$)/, '0o')
    .replace(/^[-+]|_/g, '')
    .replace(/\.inf/i, 'Infinity')
  return (source.startsWith('-') ? -1 : 1) * digits.split(':').reduce((sum, place) => sum * 60 + Number(place), 0)
}

function oldNumber(source: string): string {
  const [value, digits] = [numberInYaml11(source), toJsonNumber(source)]
  return digits && Number(digits) === value ? digits : JSON.stringify(value)
}
