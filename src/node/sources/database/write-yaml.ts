// Data as YAML, in the layout of the file that it goes into. The library spells the text, and numbers keep their digits.
import { type Fields, isObject } from '../../../common/index.ts'
import { stringifyExact } from '../../../json/index.ts'
import { staysText, yamlLibrary } from '../../files/index.ts'

/** The standard wants a `?` before a longer key. */
const LONGEST_KEY = 1024

/** An item of a list has no key. */
export type Member = [key: string | undefined, value: unknown]

function membersOf(value: unknown): Member[] {
  if (Array.isArray(value)) return value.map((item) => [undefined, item ?? null])
  return isObject(value) ? Object.entries(value as Fields).filter(([, field]) => field !== undefined) : []
}

export class YamlWriter {
  readonly #indent: string
  readonly #listIndent: string
  readonly #needsQuotes: RegExp
  readonly #version: string | undefined

  /** `sample` is the text whose indentation to follow. */
  constructor(sample = '', version?: string) {
    const lines = sample.replace(/^[ \t]*#.*\n/gm, '')
    const [, margin = '', inner = ''] = /^( *(?:- +)*)[^\s#-].*:[ \t]*\n( *)[^\s#]/m.exec(lines) ?? []
    this.#indent = inner.slice(margin.length) || '  '
    this.#listIndent = /^( *)[^\s#-].*:[ \t]*\n\1- /m.test(lines) ? '' : this.#indent
    // After a `|`, blank lines at the end of the text would merge with those that follow in the file.
    this.#needsQuotes = /^[ \t]+$/m.test(sample) ? /^<<$|\n/ : /^<<$|\n\s*\n$/
    this.#version = version
  }

  /** Each line but the first starts with `margin`. */
  block(value: unknown, margin = ''): string {
    const members = membersOf(value).map((member) => this.blockMember(member, margin))
    if (members.length > 0) return members.join(`\n${margin}`)
    return typeof value === 'string' ? this.#string(value).replace(/\n(?!\n)/g, `\n${margin}`) : this.flow(value)
  }

  blockMember([key, value]: Member, margin: string): string {
    const name = key === undefined ? undefined : this.flow(key)
    const head = name === undefined ? '-' : name.length > LONGEST_KEY ? `? ${name}\n${margin}:` : `${name}:`
    return head + this.blockValue(value, margin, key !== undefined)
  }

  /** What follows the colon or the dash of a member that stands at `margin`. */
  blockValue(value: unknown, margin: string, hasKey: boolean): string {
    if (membersOf(value).length === 0) return ` ${this.block(value, margin)}`
    const inner = margin + (hasKey ? (Array.isArray(value) ? this.#listIndent : this.#indent) : '  ')
    return (hasKey ? `\n${inner}` : ' ') + this.block(value, inner)
  }

  flow(value: unknown): string {
    if (typeof value === 'string') return this.#string(value, true)
    const members = membersOf(value).map((member) => this.flowMember(member))
    if (members.length === 0) return stringifyExact(value)!
    return Array.isArray(value) ? `[${members.join(', ')}]` : `{ ${members.join(', ')} }`
  }

  flowMember([key, value]: Member): string {
    return (key === undefined ? '' : `${this.flow(key)}: `) + this.flow(value)
  }

  #string(text: string, inBrackets = false): string {
    const { dump, FAILSAFE_SCHEMA: schema } = yamlLibrary()
    const forceQuotes = !staysText(text, this.#version) || this.#needsQuotes.test(text)
    const options = { schema, forceQuotes, quoteStyle: 'double', lineWidth: -1 } as const
    return inBrackets ? dump([text], { flowLevel: 0, ...options }).slice(1, -2) : dump(text, options).slice(0, -1)
  }
}
