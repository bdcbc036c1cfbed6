// A YAML document as nodes that know where in the text they start and end.
import type * as Yaml from 'js-yaml'
import { badFile } from '../../file-error.ts'
import { lineAt } from '../../lines.ts'
import { readEvents, yamlLibrary } from './events.ts'
import { explain, MISPLACED } from './faults.ts'

/** Space and comments. */
const GAP = /(?:[ \t\r\n]+|#[^\r\n]*)*/y
const EXPLICIT_KEY = /\?[ \t\r\n]/y
const CONTINUED_BY_EMPTY_LINE = /\\(?=\r?\n[ \t]*\r?\n)(?<=(?<!\\)(?:\\\\)*\\)\r?\n[ \t]*/g
const NO_ENTRIES: YamlEntry[] = []

export interface YamlNode {
  kind: 'scalar' | 'alias' | 'list' | 'map'
  style: 'plain' | 'quoted' | 'block' | 'flow'
  /** After any anchor and tag. */
  start: number
  end: number
  /** A scalar's text, or the name in an alias. */
  source: string
  anchor: string | undefined
  tag: string | undefined
  entries: YamlEntry[]
}

export interface YamlEntry {
  start: number
  key: YamlNode | undefined
  hasColon: boolean
  /** Just after the colon or the dash. */
  valueFrom: number
  value: YamlNode
}

export interface YamlTree {
  /** Missing if the text holds only space and comments. */
  root: YamlNode | undefined
  version: string | undefined
}

export function readTree(text: string, file: string): YamlTree {
  // A lone carriage return is a line break too. This keeps every offset.
  return new TreeBuilder(text.replace(/\r(?!\n)/g, '\n'), file).document()
}

/** Events place only scalars and the starts of collections. What lies between is punctuation, space and comments. */
class TreeBuilder {
  readonly #yaml = yamlLibrary()
  readonly #text: string
  readonly #file: string
  readonly #events: Yaml.Event[]
  readonly #prefixes = new Map([['!!', 'tag:yaml.org,2002:']])
  #next = 1
  #at = 0

  constructor(text: string, file: string) {
    this.#text = text
    this.#file = file
    this.#events = readEvents(text, file)
  }

  document(): YamlTree {
    const document = this.#events[0] as Yaml.DocumentEvent | undefined
    if (!document) return { root: undefined, version: undefined }
    let version: string | undefined
    for (const directive of document.directives) {
      if (directive.kind === 'yaml') version = directive.version
      else this.#prefixes.set(directive.handle, directive.prefix)
    }
    if (document.explicitStart) this.#at = this.#text.search(/^\ufeff?---(?!\S)/m) + 3
    const root = this.#node()
    if (this.#next + 1 === this.#events.length) return { root, version }
    if (document.explicitEnd) this.#take('...')
    const line = lineAt(this.#text, this.#ahead())
    throw badFile('A second YAML document starts here. Keep one in each file.', this.#file, line)
  }

  #node(): YamlNode {
    const { EVENT_ID } = this.#yaml
    const event = this.#events[this.#next++] as Exclude<Yaml.Event, Yaml.DocumentEvent | Yaml.PopEvent>
    const name = event.anchorStart < 0 ? undefined : this.#text.slice(event.anchorStart, event.anchorEnd)
    const node: YamlNode = {
      kind: 'alias',
      style: 'plain',
      start: event.anchorStart - 1,
      end: 0,
      source: name ?? '',
      anchor: undefined,
      tag: undefined,
      entries: NO_ENTRIES,
    }
    this.#at = Math.max(this.#at, event.anchorEnd)
    if (event.type !== EVENT_ID.ALIAS) {
      node.anchor = name
      if (event.tagStart >= 0) node.tag = this.#tag(this.#text.slice(event.tagStart, event.tagEnd))
      this.#at = Math.max(this.#at, event.tagEnd)
      if (event.type === EVENT_ID.SCALAR) this.#scalar(node, event)
      else this.#collection(node, event)
    }
    node.end = this.#at
    return node
  }

  #tag(written: string): string {
    if (written.startsWith('!<')) return written.slice(2, -1)
    return written.replace(/^!([^!]*!)?/, (handle) => this.#prefixes.get(handle) ?? handle)
  }

  #scalar(node: YamlNode, event: Yaml.ScalarEvent): void {
    const { SCALAR_STYLE, getScalarValue } = this.#yaml
    node.kind = 'scalar'
    if (event.style === SCALAR_STYLE.PLAIN) {
      node.start = Math.max(this.#at, event.valueStart)
      this.#at = Math.max(this.#at, event.valueEnd)
    } else if (event.style === SCALAR_STYLE.SINGLE_QUOTED || event.style === SCALAR_STYLE.DOUBLE_QUOTED) {
      node.style = 'quoted'
      node.start = event.valueStart - 1
      this.#at = event.valueEnd + 1
    } else {
      node.style = 'block'
      node.start = this.#ahead()
      const written = this.#text.slice(node.start, event.valueEnd)
      // Where the text is the whole document, the 2 of `|2` counts from the margin, as PyYAML writes it.
      if (this.#next === 2) event.indent = Number(/^.[-+]?(\d)/.exec(written)?.[1] ?? event.indent)
      // Empty lines at the end belong to the text only after `+`.
      this.#at = event.valueEnd - Number(written.endsWith('\n'))
      while (!/^.\d?\+/.test(written) && this.#text[this.#at - 1] === '\n') this.#at--
    }
    const hasEscapes = event.style === SCALAR_STYLE.DOUBLE_QUOTED && !event.fast
    node.source = hasEscapes ? this.#unescaped(event) : getScalarValue(this.#text, event)
  }

  /** The library would drop the empty lines after a line that ends in a backslash. */
  #unescaped(event: Yaml.ScalarEvent): string {
    const piece = (valueStart: number, valueEnd: number): string =>
      this.#yaml.getScalarValue(this.#text, { ...event, valueStart, valueEnd })
    let [value, from] = ['', event.valueStart]
    for (const match of this.#text.slice(from, event.valueEnd).matchAll(CONTINUED_BY_EMPTY_LINE)) {
      value += piece(from, event.valueStart + match.index)
      from = event.valueStart + match.index + match[0].length
    }
    return value + piece(from, event.valueEnd)
  }

  #collection(node: YamlNode, event: Yaml.MappingEvent | Yaml.SequenceEvent): void {
    const { COLLECTION_STYLE, EVENT_ID } = this.#yaml
    const isMap = event.type === EVENT_ID.MAPPING
    const isFlow = event.style === COLLECTION_STYLE.FLOW
    node.kind = isMap ? 'map' : 'list'
    node.style = isFlow ? 'flow' : 'block'
    node.start = this.#at = event.start
    node.entries = []
    // The map in `[a: 1]` has none.
    const hasBrackets = isFlow && this.#take(isMap ? '{' : '[')
    while (this.#events[this.#next]!.type !== EVENT_ID.POP) {
      const start = this.#ahead()
      if (!isFlow && node.entries.length > 0) this.#expectNewLine(start)
      EXPLICIT_KEY.lastIndex = this.#at = start
      if (isMap ? EXPLICIT_KEY.test(this.#text) : !isFlow) this.#at++
      const key = isMap ? this.#node() : undefined
      const hasColon = isMap && this.#take(':')
      node.entries.push({ start, key, hasColon, valueFrom: this.#at, value: this.#node() })
      if (hasBrackets) this.#take(',')
    }
    if (hasBrackets) this.#take(isMap ? '}' : ']')
    this.#next++
  }

  /** The library would read `- "a" b: 1` as the end of a list and a key of the map around it. */
  #expectNewLine(start: number): void {
    if (this.#text[start] === ':' || /[\r\n]/.test(this.#text.slice(this.#at, start))) return
    throw explain({ reason: MISPLACED, offset: start }, this.#text, this.#file)
  }

  #ahead(): number {
    GAP.lastIndex = this.#at
    GAP.test(this.#text)
    return GAP.lastIndex
  }

  #take(punctuation: string): boolean {
    const at = this.#ahead()
    const isThere = this.#text.startsWith(punctuation, at)
    if (isThere) this.#at = at + punctuation.length
    return isThere
  }
}
