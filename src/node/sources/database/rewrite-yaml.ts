// Edits YAML where it stands. What no change names stays as it is, character for character.
import { readTree, type YamlEntry, type YamlNode } from '../../files/index.ts'
import type { Change } from './changes.ts'
import { type Member, YamlWriter } from './write-yaml.ts'

/** What is to become of a list or a map. */
interface Edit {
  kept: YamlEntry[]
  replaced: Map<YamlEntry, unknown>
  added: Member[]
}

/** A member in brackets, with the space and comments above it, and the comment at the end of its line. */
interface Piece {
  lead: string
  body: string
  comma: string
  comment: string
}

const BRACKET_AND_COMMENT = /.(?:[ \t]+#[^\n]*)?/y
const REST_OF_LINE = /[^\n]*/y
const NEXT_COMMENT = /(?:[ \t\n]*\n([ \t]*)#[^\n]*)?/y
const HEADER_COMMENT = /\S+([^\n]*)/y
const COMMA_AND_COMMENT = /((?:[ \t\n]|#[^\n]*\n)*,)?([ \t]+#[^\n]*)?/y

export const writeYaml = (data: unknown): string => `${new YamlWriter().block(data)}\n`

export function editYaml(written: string, changes: Change[]): string {
  const text = written.replace(/\r\n?/g, '\n')
  const { root, version } = readTree(text, '')
  const writer = new YamlWriter(text, version)
  const whole = changes.find(({ path }) => path.length === 0)
  const [start, end] = root && root.end > root.start ? [root.start, root.end] : [text.length, text.length]
  const [before, after] = [text.slice(0, start), text.slice(end)]
  const editor = new Editor(text, writer)
  if (!whole) for (const change of changes) editor.note(root!, change)
  const value = whole ? whole.value : editor.freshValueOf(root!)
  if (value === undefined) return before + editor.textOf(root!, text.length)
  // The comment after `[]` goes above the lines that take its place.
  const [rest] = /^[^\n]*\n?/.exec(after)!
  const above = `${before}${root?.style === 'block' ? '' : rest.trim()}`
    .replace(/[ \t]+$/, '')
    .replace(/[^\n]$/, '$&\n')
  const below = after.slice(rest.length)
  return `${above}${writer.block(value)}\n${below}`
}

class Editor {
  readonly #edits = new Map<YamlNode, Edit>()
  readonly #text: string
  readonly #writer: YamlWriter

  constructor(text: string, writer: YamlWriter) {
    this.#text = text
    this.#writer = writer
  }

  /** Throws if the path leads through an alias or a merge. */
  note(node: YamlNode, { path: [step, ...rest], value }: Change): void {
    if (node.kind !== 'list' && node.kind !== 'map') throw new Error('Only a list or a map can be edited.')
    const edit: Edit = this.#edits.get(node) ?? { kept: [...node.entries], replaced: new Map(), added: [] }
    this.#edits.set(node, edit)
    const at = node.kind === 'list' ? Number(step) : edit.kept.findIndex(({ key }) => key!.source === step)
    const entry = edit.kept[at]
    if (rest.length > 0) this.note(entry!.value, { path: rest, value })
    else if (value === undefined) edit.kept.splice(at, entry ? 1 : 0)
    else if (entry) edit.replaced.set(entry, value)
    else edit.added.push([node.kind === 'map' ? String(step) : undefined, value])
  }

  /** Lines cannot be empty, so they become `[]` or `{}`. Those in turn become lines when they get members. */
  freshValueOf(node: YamlNode): unknown {
    const { kept, added } = this.#edits.get(node) ?? {}
    if (!added || kept!.length > 0) return undefined
    const isFresh = node.style === 'block' ? added.length === 0 : /^.\s*.$/.test(this.#text.slice(node.start, node.end))
    if (!isFresh) return undefined
    return node.kind === 'map' ? Object.fromEntries(added) : added.map(([, value]) => value)
  }

  /** From the start of `node` up to `until`, which is at or after the end of its last line. */
  textOf(node: YamlNode, until = node.end): string {
    const edit = this.#edits.get(node)
    if (!edit) return this.#text.slice(node.start, until)
    if (node.style === 'block') return this.#block(node, edit, until)
    return this.#flow(node, edit) + this.#text.slice(node.end, until)
  }

  /** A member that goes takes along the comments above it, and those that are indented below it. */
  #block(node: YamlNode, edit: Edit, until: number): string {
    const margin = this.#marginAt(node.start)
    const kept = new Set(edit.kept)
    let lines = ''
    let from = node.start
    let followsComment = false
    for (const entry of node.entries) {
      const to = this.#endOfLines(entry.value, margin)
      if (kept.has(entry)) lines += this.#text.slice(from, entry.valueFrom) + this.#blockValue(entry, edit, margin, to)
      // Comments in one run with those of the member before may be about that one.
      else if (followsComment) lines += this.#text.slice(from, entry.start).trimEnd()
      followsComment = kept.has(entry) && this.#text.slice(entry.value.end, to).includes('\n')
      from = to
    }
    for (const member of edit.added) lines += `\n${margin}${this.#writer.blockMember(member, margin)}`
    return lines.replace(/^[ \t\n]+/, '') + this.#text.slice(from, until)
  }

  #blockValue(entry: YamlEntry, edit: Edit, margin: string, until: number): string {
    const { key, value: old, valueFrom } = entry
    const gap = this.#text.slice(valueFrom, old.start)
    const value = this.#newValueOf(entry, edit)
    if (value === undefined) return gap + this.textOf(old, until)
    const isBlock = old.style === 'block'
    const header = isBlock && old.kind === 'scalar' ? this.#match(HEADER_COMMENT, old.start)[1]! : ''
    const end = isBlock && old.kind !== 'scalar' ? this.#endOfLines(old, this.#marginAt(old.start)) : old.end
    const comments = (commentsIn(gap) + header + this.#text.slice(end, until)).trimEnd()
    let written = this.#writer.blockValue(value, margin, key !== undefined)
    // Lines below a `|` would be part of its text.
    if (comments.includes('\n') && /^.*\|-?\n/.test(written)) written = ` ${this.#writer.flow(value)}`
    const colon = key && !entry.hasColon ? `\n${margin}:` : ''
    return colon + written.replace(/^[^\n]*/, (first) => first + comments)
  }

  #flow(node: YamlNode, edit: Edit): string {
    // The map in `[a: 1]` has no brackets.
    const isBare = !'[{'.includes(this.#text[node.start]!)
    const opening = isBare ? '' : this.#match(BRACKET_AND_COMMENT, node.start)[0]
    const kept = new Set(edit.kept)
    const pieces: Piece[] = []
    let from = node.start + opening.length
    let [firstLead, lastLead, lastComma] = ['', '', '']
    for (const entry of node.entries) {
      const [all, comma = '', comment = ''] = isBare ? [''] : this.#match(COMMA_AND_COMMENT, entry.value.end)
      lastLead = this.#text.slice(from, entry.start)
      if (entry === node.entries[0]) firstLead = lastLead
      const lead = pieces.length > 0 || lastLead.includes('\n') ? lastLead : firstLead
      if (kept.has(entry)) pieces.push({ lead, body: this.#flowMember(entry, edit), comma, comment })
      from = entry.value.end + all.length
      lastComma = comma
    }
    const lineBreak = /\n[ \t]*$/.exec(lastLead)?.[0]
    for (const member of edit.added) {
      const lead = pieces.length > 0 ? (lineBreak ?? ' ') : firstLead
      pieces.push({ lead, body: this.#writer.flowMember(member), comma: '', comment: '' })
    }
    let result = opening
    let endsInComment = opening.length > 1
    const append = (more: string): void => {
      result +=
        endsInComment && !more.startsWith('\n') ? `\n${this.#marginAt(node.start + 1)}${more.trimStart()}` : more
    }
    for (const [index, { lead, body, comma, comment }] of pieces.entries()) {
      const needsComma = index < pieces.length - 1 || lastComma !== ''
      append(lead + body + (needsComma ? comma || ',' : comma.slice(0, -1)) + comment)
      endsInComment = comment !== ''
    }
    append(this.#text.slice(from, node.end))
    return isBare ? `{ ${result} }` : result
  }

  #flowMember(entry: YamlEntry, edit: Edit): string {
    const { start, key, valueFrom, value: old } = entry
    const value = this.#newValueOf(entry, edit)
    if (value === undefined) return this.#text.slice(start, old.start) + this.textOf(old)
    const comments = commentsIn(this.#text.slice(valueFrom, old.start))
    const space = comments ? `${comments}\n${this.#marginAt(old.start)}` : key ? ' ' : ''
    return this.#text.slice(start, valueFrom) + (key && !entry.hasColon ? ':' : '') + space + this.#writer.flow(value)
  }

  #newValueOf(entry: YamlEntry, { replaced }: Edit): unknown {
    return replaced.has(entry) ? replaced.get(entry) : this.freshValueOf(entry.value)
  }

  /** Past the rest of the last line of `node`, and the comments below it that are indented more than `margin`. */
  #endOfLines({ end }: YamlNode, margin: string): number {
    let at = end + this.#match(REST_OF_LINE, end)[0].length
    for (;;) {
      const [comment, indent = ''] = this.#match(NEXT_COMMENT, at)
      if (indent.length <= margin.length) return at
      at += comment.length
    }
  }

  #marginAt(offset: number): string {
    return ' '.repeat(offset - this.#text.slice(0, offset).lastIndexOf('\n') - 1)
  }

  #match(pattern: RegExp, offset: number): RegExpExecArray {
    pattern.lastIndex = offset
    return pattern.exec(this.#text)!
  }
}

/** What stands before a value, without its anchor and its tag. */
const commentsIn = (gap: string): string => gap.replace(/(#[^\n]*)|[ \t]*[&!]\S*/g, '$1').trimEnd()
