// The one YAML parser. The library keeps to the letter of the standard, so the slips that we accept are let through here.
import type * as Yaml from 'js-yaml'
import { MAX_NESTING } from '../../../../json/index.ts'
import { nativeRequire } from '../../native-require.ts'
import { explain, type Fault, MISPLACED, OUTDENTED } from './faults.ts'

/** Faults that the parser can go on from, each with what must be at its place. */
const SLIPS = new Map([
  // A closing bracket under its key, or a tab between the items of `[a, b]`.
  [OUTDENTED, /[\]}]|(?<=[^ \t\r\n][ \t]*)/y],
  // A stray colon, which makes a key with no name.
  [MISPLACED, /(?<=[\]}\n][ \t]*):(?![^ \t\r\n])/y],
  ['duplication of %YAML directive', /(?:)/y],
])

/** Faults that it cannot go on from. It starts again, with spaces in place of the group in `around`. */
const MENDS: { reason: RegExp; around: RegExp; onlyIfLoose?: true }[] = [
  // Text that is never closed ends at a quote that ends its line, even at an escaped one, as in "C:\\tmp\".
  { reason: /^deficient|quoted scalar$/, around: /(?<=('(?=')|\\(?=")).(?:(?:\r\n?|\n)[ \t]*)?)/dy },
  // A comment with no space before it, a line of nothing but tabs, and a key on the line of `---`.
  { reason: /^(bad indentation|missed comma|end of)/, around: /(?<=["'\]},])(#[^\r\n]*)/dy, onlyIfLoose: true },
  { reason: /^tab/, around: /(?<=^ *)(\t[ \t]*)$/dmy, onlyIfLoose: true },
  { reason: /^end of/, around: /(?<=^(---) .*):/dmy, onlyIfLoose: true },
]

const HEADER = /^(?:(?:[ \t]*(?:#[^\r\n]*)?|%[^\r\n]*|---[ \t]*)[\r\n])*/
const INDENTED_DASHES = /[ \t]+---/y
const UNPRINTABLE = /[^\t\n\r -~\u0085\u00a0-\ufefe\uff00-\ufffd]/g

let library: typeof Yaml | undefined
export const yamlLibrary = (): typeof Yaml => (library ??= nativeRequire('js-yaml') as typeof Yaml)

/**
 * Events hold offsets and no text. So the parser is shown a copy in which what it would refuse is swapped, character
 * for character, and values are still read from `text`. If `isLoose`, lines in quotes or brackets may start anywhere.
 */
export function readEvents(text: string, file: string, isLoose = false): Yaml.Event[] {
  const header = HEADER.exec(text)![0]
  const start = header.length
  // A byte-order mark ends up below a header when files are joined.
  const hasMark = text[start] === '\ufeff' && !/^---/m.test(header)
  let shown = (hasMark ? overwrite(text, start, '\n') : text).replace(UNPRINTABLE, '\ufffd')
  // The library takes an indented `---` for the start of the document, but it is text.
  if (!isLoose && matchAt(INDENTED_DASHES, text, start)) shown = overwrite(shown, text.indexOf('-', start), '_')
  for (let isMended = false; ; isMended = true) {
    const result = parse(shown, isLoose)
    // `fast` says that a scalar holds no escape, which may be true only of the copy.
    if (Array.isArray(result)) return isMended ? result.map((event) => ({ ...event, fast: false })) : result
    const mended = mend(shown, result, isLoose)
    if (mended === undefined) {
      // Outside any block, later lines may be indented less than the first. A tab does not count as indentation.
      const unindented = shown[start] === ' ' && parse(overwrite(shown, start, '\t'), isLoose)
      if (Array.isArray(unindented)) return unindented
      throw explain(result, text, file)
    }
    shown = mended
  }
}

/** The parser reports each fault through `throwAt`, and goes on if that returns. The library is our own bundled copy. */
function parse(text: string, isLoose: boolean): Yaml.Event[] | Fault {
  const { parseEvents, YAMLException } = yamlLibrary()
  const { throwAt } = YAMLException
  let fault: Fault | undefined
  YAMLException.throwAt = ((_source: string, offset: number, reason: string): void => {
    const slip = SLIPS.get(reason)
    if ((isLoose && reason === OUTDENTED) || (slip && matchAt(slip, text, offset))) return
    fault = { reason, offset }
    throw new Error(reason)
  }) as typeof throwAt
  try {
    // It also counts a scalar, and its look-ahead for a key. Those who read the events hold the exact limit.
    return parseEvents(text, { maxDepth: MAX_NESTING + 3 })
  } catch (error) {
    if (fault) return fault
    throw error
  } finally {
    YAMLException.throwAt = throwAt
  }
}

function mend(text: string, fault: Fault, isLoose: boolean): string | undefined {
  for (const { reason, around, onlyIfLoose } of MENDS) {
    const match = (isLoose || !onlyIfLoose) && reason.test(fault.reason) && matchAt(around, text, fault.offset)
    if (match) return overwrite(text, match.indices![1]![0], ' '.repeat(match[1]!.length))
  }
  return undefined
}

function matchAt(sticky: RegExp, text: string, offset: number): RegExpExecArray | null {
  sticky.lastIndex = offset
  return sticky.exec(text)
}

const overwrite = (text: string, at: number, part: string): string =>
  text.slice(0, at) + part + text.slice(at + part.length)
