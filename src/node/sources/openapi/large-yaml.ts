// The reader of mock files keeps every digit and position. For megabytes, this one takes less time and memory.
import { type Fields, LIMITS } from '../../../common/index.ts'
import { type DataPath, parseHoldingLongIntegers } from '../../../json/index.ts'
import { type Data, lineFinder, parseLooseYaml, YAML_NOT_FINITE, yamlType } from '../../files/index.ts'

export type LargeData = Pick<Data, 'value' | 'lineOf' | 'jsonAt'>

/** How many values aliases may unfold to, for each character of the text. */
const MAX_GROWTH = 2

const INTEGER = /^[-+]?(0b[01]+|0o[0-7]+|0x[\da-fA-F]+|\d+)$/
const DECIMAL = /^([-+]?\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?$/

/** Gives nothing if the text has any fault, so that the usual reader can name it. */
export function parseLargeYaml(text: string): LargeData | undefined {
  try {
    const { value, offsets } = parseLooseYaml(text, '', [yamlType('int', integerOf), yamlType('float', decimalOf)])
    const mayHaveAliases = /&\S/.test(text) && /\*\S/.test(text)
    if (mayHaveAliases && sizeOf(value, new Map(), 0) > text.length * MAX_GROWTH) return undefined
    let lineAt: ((offset: number) => number) | undefined
    const lineOf = (path: DataPath): number => (lineAt ??= lineFinder(text))(offsetOf(value, path, offsets))
    return { value, lineOf, jsonAt: () => undefined }
  } catch {
    return undefined
  }
}

function integerOf(text: string): unknown {
  const value = INTEGER.test(text) ? finite(text) : undefined
  return value && /^-?[1-9]\d{15,}$/.test(text) ? parseHoldingLongIntegers(text) : value
}

function decimalOf(text: string): number | undefined {
  if (YAML_NOT_FINITE.test(text)) return Number(text.replace(/\.inf/i, 'Infinity'))
  return DECIMAL.test(text) ? finite(text) : undefined
}

function finite(text: string): number | undefined {
  const value = text.startsWith('-') ? -Number(text.slice(1)) : Number(text.replace(/^\+/, ''))
  return Number.isFinite(value) ? value : undefined
}

function offsetOf(root: unknown, path: DataPath, offsets: Map<unknown, number>): number {
  let [node, offset] = [root, 0]
  for (const key of path) {
    node = (node as Fields | null | undefined)?.[key]
    offset = offsets.get(node) ?? offset
  }
  return offset
}

/** How many values there are with every alias unfolded. Throws if one holds itself. */
function sizeOf(node: unknown, sizes: Map<object, number>, depth: number): number {
  if (typeof node !== 'object' || node === null) return 1
  if (depth > LIMITS.nesting) throw new RangeError('The data nests too deep.')
  if (!sizes.has(node)) {
    sizes.set(
      node,
      Object.values(node).reduce((size: number, child) => size + sizeOf(child, sizes, depth + 1), 1),
    )
  }
  return sizes.get(node)!
}
