import path from 'node:path'
import { parseJson } from './data/json.ts'
import { parseJson5 } from './data/json5.ts'
import type { Data } from './data/parsed.ts'
import { parseYaml } from './data/yaml/data.ts'
import { readText } from './decode.ts'

const PARSERS = { json: parseJson, json5: parseJson5, yaml: parseYaml }

export type DataFormat = keyof typeof PARSERS

const FORMATS = new Map<string, DataFormat>([
  ['.json', 'json'],
  ['.jsonc', 'json'],
  ['.json5', 'json5'],
  ['.yaml', 'yaml'],
  ['.yml', 'yaml'],
])

export function dataFormatOf(file: string): DataFormat | undefined {
  return FORMATS.get(path.extname(file).toLowerCase())
}

export function readData(file: string, format?: DataFormat): Data {
  return parseData(readText(file), file, format)
}

/** The format follows the file's extension. JSON, the default, may hold comments and trailing commas. */
export function parseData(text: string, file: string, format: DataFormat = dataFormatOf(file) ?? 'json'): Data {
  return PARSERS[format](text, file)
}
