import { type Fields, getOwn, isObject, setOwn } from '../../../../common/index.ts'
import { stringifyExact } from '../../../../json/index.ts'
import { isContainer, isText, prettyJson, readJson, tryReadJson, withoutNullFields } from '../../java/json.ts'
import {
  findAll,
  type JsonPath,
  parseDocument,
  parseJsonPath,
  printFound,
  readJsonPath,
  withDoubles,
} from '../../json-path/index.ts'
import type { HelperCall, Helpers } from '../render.ts'
import { entriesOf, isFirstOf, isPlain, numberOf, printedAs, textOf } from '../values.ts'
import { mistake } from './common.ts'

/** A template may build its paths from the request, so there is no end to them. */
const MOST_KEPT_PATHS = 1000
const LONGEST_KEPT_PATH = 500
const keptPaths = new Map<string, JsonPath>()

function tryParsePath(expression: string): JsonPath | undefined {
  if (keptPaths.has(expression)) return keptPaths.get(expression)
  try {
    const path = parseJsonPath(expression)
    if (keptPaths.size >= MOST_KEPT_PATHS) keptPaths.clear()
    if (expression.length <= LONGEST_KEPT_PATH) keptPaths.set(expression, path)
    return path
  } catch {
    return undefined
  }
}

/** A template's value as JSON data. */
export function toData(value: unknown): unknown {
  if (Array.isArray(value)) return isFirstOf(value) && value.length === 1 ? toData(value[0]) : value.map(toData)
  if (!isPlain(value) && !(value instanceof Map)) return isObject(value) ? textOf(value) : value
  return Object.fromEntries(entriesOf(value).map(([key, item]) => [key, toData(item)]))
}

/** Every list in what a path has found prints as JSON, also when a loop comes to it. */
function withJsonLists<T extends object>(found: T): T {
  for (const item of Object.values(found)) if (isContainer(item)) withJsonLists(item)
  return Array.isArray(found) ? printedAs(found, () => printFound(found)) : found
}

function jsonPath([input, expression]: unknown[], { hash }: HelperCall): unknown {
  if (input == null || input === '') return ''
  if (expression == null) return mistake('The JSONPath cannot be empty')
  const document = isText(input) ? parseDocument(input) : toData(input)
  if (document === undefined) return mistake(`${textOf(input)} is not valid JSON`)
  const path = tryParsePath(textOf(expression))
  if (!path) return mistake(`${textOf(expression)} is not a valid JSONPath expression`)
  const found = withDoubles(readJsonPath(path, document, true))
  return isContainer(found) ? printedAs(withJsonLists(found), () => printFound(found)) : (found ?? hash.default ?? '')
}

function parseJson(values: unknown[], call: HelperCall): unknown {
  if (values.length === 0 && !call.isBlock) return mistake('Missing required JSON string parameter')
  if (values.length > 0 && values[0] == null) return {}
  const [text, name] = call.isBlock ? [call.block(), values[0]] : [textOf(values[0]), values[1]]
  const value = text.trim() ? readJson(text) : {}
  return name == null ? value : call.assign(textOf(name), value)
}

/** The text and the layout that `formatJson` and `formatXml` are given, or the mistake to print. */
export function formatInput(
  name: string,
  [value]: unknown[],
  call: HelperCall,
): { text: string; isPretty: boolean } | string {
  const text = (call.isBlock ? call.block() : isText(value) ? value : '').trim()
  const language = name.slice('format'.length).toUpperCase()
  if (!text) return mistake(`${name} should take a block of ${language} to format or a single parameter of type String`)
  const format = textOf(call.hash.format ?? 'pretty')
  if (format === 'pretty' || format === 'compact') return { text, isPretty: format === 'pretty' }
  return mistake(`${name}: format [${format}] should be one of [pretty, compact]`)
}

function formatJson(values: unknown[], call: HelperCall): string {
  const input = formatInput('formatJson', values, call)
  if (typeof input === 'string') return input
  if (input.isPretty) return prettyJson(readJson(input.text))
  const value = tryReadJson(input.text)
  if (value === undefined) return mistake('There was an error parsing the json. Please make sure the json is valid')
  return stringifyExact(value)
}

function merge(base: Fields, other: Fields, removesNulls: boolean): void {
  for (const [key, value] of Object.entries(other)) {
    const earlier = getOwn(base, key)
    if (isObject(earlier) && isObject(value)) merge(earlier, value, removesNulls)
    else if (value === null && removesNulls) delete base[key]
    else setOwn(base, key, value)
  }
}

function objectIn(text: string, role: string): Fields | string {
  const value = tryReadJson(text)
  if (isObject(value)) return value
  return mistake(`${role} is not ${value === undefined ? 'valid JSON' : 'a JSON object'} ('${text}')`)
}

function jsonMerge([baseText, second]: unknown[], call: HelperCall): string {
  if (!isText(baseText)) return mistake('Base JSON parameter must be a string')
  const base = objectIn(baseText, 'Base JSON')
  if (typeof base === 'string') return base
  const otherText = call.isBlock ? call.block() : second
  if (!isText(otherText)) return mistake('JSON to merge must be a string')
  const other = objectIn(otherText, 'JSON to merge')
  if (typeof other === 'string') return other
  merge(base, other, call.hash.removeNulls === true)
  return stringifyExact(base)
}

function jsonRemove([text, ...rest]: unknown[]): string {
  const [expression] = rest
  if (!isText(text)) return mistake('Input JSON must be a string')
  if (text === 'null') return text
  if (rest.length !== 1) return mistake('A single JSONPath expression parameter must be supplied')
  if (!isText(expression)) return mistake('JSONPath parameter must be a string')
  const [document, path] = [tryReadJson(text), tryParsePath(expression)]
  if (document === undefined) return mistake(`Input JSON string is not valid JSON ('${text}')`)
  if (!path) return mistake(`JSONPath parameter is not a valid JSONPath expression ('${expression}')`)
  if (readJsonPath(path, document, true) === undefined) return text
  // From the end, so that removing an item does not move those still to be removed.
  for (const { parent, key } of findAll(path, document).reverse()) {
    if (!parent) return mistake(`Delete operation cannot be applied to JSONPath expression ('${expression}')`)
    if (Array.isArray(parent)) parent.splice(key as number, 1)
    else delete parent[key!]
  }
  return stringifyExact(withoutNullFields(document))
}

function jsonArrayAdd([text, second]: unknown[], call: HelperCall): string {
  const { jsonPath: expression, flatten = false, maxItems = Infinity } = call.hash
  if (!isText(text)) return mistake('Base JSON must be a string')
  const [document, path] = [tryReadJson(text), tryParsePath(textOf(expression ?? '$'))]
  if (document === undefined) return mistake(`Base JSON is not valid JSON ('${text}')`)
  if (!path) return mistake(`jsonPath option is not valid JSONPath expression ('${textOf(expression)}')`)
  const list = readJsonPath(path, document)
  const target = expression == null ? `'${text}'` : `root: '${text}', jsonPath: '${textOf(expression)}'`
  if (!Array.isArray(list)) return mistake(`Target JSON is not a JSON array (${target})`)
  const itemText = call.isBlock ? call.block() : second
  if (!isText(itemText)) return mistake('Item-to-add JSON must be a string')
  const [item, most] = [tryReadJson(itemText), numberOf(maxItems)]
  if (item === undefined) return mistake(`Item-to-add JSON is not valid JSON ('${itemText}')`)
  if (typeof flatten !== 'boolean') return mistake('flatten option must be a boolean')
  if (most === undefined) return mistake('maxItems option must be an integer')
  if (most < 0) return mistake('maxItems option integer must be positive')
  list.push(...(flatten && Array.isArray(item) ? item : [item]))
  list.splice(0, list.length - most)
  return stringifyExact(withoutNullFields(document))
}

export const JSON_HELPERS: Helpers = {
  toJson: ([value]) => (value == null ? '' : prettyJson(withoutNullFields(toData(value)))),
  jsonPath,
  parseJson,
  formatJson,
  jsonMerge,
  jsonRemove,
  jsonArrayAdd,
}
