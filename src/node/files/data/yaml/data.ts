import { type DataPath, JsonPlaces, MAX_NESTING } from '../../../../json/index.ts'
import { badFile } from '../../file-error.ts'
import { lineAt, lineFinder } from '../../lines.ts'
import { type Data, nestedTooDeep, NO_DATA } from '../parsed.ts'
import { scalarJson } from './scalars.ts'
import { readTree, type YamlEntry, type YamlNode } from './tree.ts'

/** Aliases may multiply a file, but not without end. */
const MAX_GROWTH = 20
const ALWAYS_ALLOWED_LENGTH = 10_000_000

/** A node as JSON. An alias shares its anchor's, so the work follows the file's size and not the result's. */
interface Part {
  json: string
  depth: number
  offset: number
  children?: Map<string, Part>
}

export function parseYaml(text: string, file: string): Data {
  const { root, version } = readTree(text, file)
  if (!root) return NO_DATA
  const part = new Converter(text, file, version).convert(root, 0)
  return part.json === 'null' && root.source === '' ? NO_DATA : toData(part, text)
}

function toData(root: Part, text: string): Data {
  let value: unknown
  let parts: JsonPlaces | undefined
  let lineOfOffset: ((offset: number) => number) | undefined
  return {
    json: root.json,
    get value(): unknown {
      return (value ??= JSON.parse(root.json))
    },
    jsonAt: (path) => (parts ??= new JsonPlaces(root.json)).jsonAt(path),
    lineOf: (path) => (lineOfOffset ??= lineFinder(text))(nearest(root, path).offset),
  }
}

function nearest(part: Part, [key, ...rest]: DataPath): Part {
  const child = key === undefined ? undefined : part.children?.get(String(key))
  return child ? nearest(child, rest) : part
}

class Converter {
  readonly #anchors = new Map<string, Part>()
  readonly #text: string
  readonly #file: string
  readonly #version: string | undefined
  readonly #maxLength: number

  constructor(text: string, file: string, version: string | undefined) {
    this.#text = text
    this.#file = file
    this.#version = version
    this.#maxLength = Math.max(ALWAYS_ALLOWED_LENGTH, text.length * MAX_GROWTH)
  }

  convert(node: YamlNode, level: number): Part {
    const part = node.kind === 'alias' ? this.#alias(node) : this.#content(node, level)
    if (level + part.depth > MAX_NESTING) throw nestedTooDeep(this.#file, lineAt(this.#text, part.offset))
    if (node.anchor) this.#anchors.set(node.anchor, part)
    return part
  }

  #alias({ source, start: offset }: YamlNode): Part {
    const anchored = this.#anchors.get(source) ?? this.#fail(`no anchor &${source} ends before this alias`, offset)
    return { ...anchored, offset }
  }

  #content(node: YamlNode, level: number): Part {
    const { kind, entries, start: offset } = node
    if (kind === 'scalar') return { json: scalarJson(node, this.#version), depth: 0, offset }
    if (level >= MAX_NESTING) throw nestedTooDeep(this.#file, lineAt(this.#text, offset))
    if (kind === 'map') return this.#collection('{}', this.#fields(entries, level + 1), offset)
    const items = entries.map(({ value }, index) => [String(index), this.convert(value, level + 1)] as const)
    return this.#collection('[]', new Map(items), offset)
  }

  #fields(entries: YamlEntry[], level: number): Map<string, Part> {
    const fields = new Map<string, Part>()
    const written = new Set<string>()
    for (const { key, value } of entries) {
      const offset = key!.start
      const name = this.#name(key!, level)
      if (name === '<<' && key!.kind === 'scalar' && key!.style === 'plain') {
        this.#merge(this.convert(value, 0), fields)
        continue
      }
      if (written.has(name)) this.#fail(`the key ${JSON.stringify(name)} is repeated`, offset)
      written.add(name)
      fields.set(name, { ...this.convert(value, level), offset })
    }
    return fields
  }

  #name(key: YamlNode, level: number): string {
    if (key.kind === 'scalar' && !key.anchor) return key.source
    const { json, children, offset } = this.convert(key, level)
    if (children) this.#fail('a key must be text. Put a value that starts with { or [ in quotes', offset)
    return key.kind === 'scalar' ? key.source : String(JSON.parse(json))
  }

  #merge(merged: Part, fields: Map<string, Part>): void {
    for (const source of merged.json.startsWith('[') ? merged.children!.values() : [merged]) {
      if (!source.json.startsWith('{')) this.#fail('<< merges only maps', merged.offset)
      for (const [name, part] of source.children!) if (!fields.has(name)) fields.set(name, part)
    }
  }

  // Concatenation, unlike join, copies nothing, so an oversized result is refused before it takes memory.
  #collection(brackets: '{}' | '[]', children: Map<string, Part>, offset: number): Part {
    let inside = ''
    let depth = 0
    for (const [name, child] of children) {
      inside += (inside && ',') + (brackets === '{}' ? `${JSON.stringify(name)}:` : '') + child.json
      depth = Math.max(depth, child.depth)
      if (inside.length > this.#maxLength) this.#fail('its aliases make the data too large. Use fewer of them', offset)
    }
    return { json: brackets[0] + inside + brackets[1], depth: depth + 1, offset, children }
  }

  #fail(reason: string, offset: number): never {
    throw badFile(`Invalid YAML: ${reason}.`, this.#file, lineAt(this.#text, offset))
  }
}
