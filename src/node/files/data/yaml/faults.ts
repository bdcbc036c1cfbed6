// The parser's complaints, in words that say what to change and with the line to change it on.
import { badFile } from '../../file-error.ts'
import { lineAt } from '../../lines.ts'
import { nestedTooDeep } from '../parsed.ts'

export interface Fault {
  reason: string
  offset: number
}

export const OUTDENTED = 'deficient indentation'
export const MISPLACED = 'bad indentation of a mapping entry'

/** Causes that an editor does not show, and that the library reports as something else. */
const UNSEEN: [RegExp, string][] = [
  [/^ *\t/, 'this line is indented with a tab. Use spaces'],
  [/(^ *-?|:)\u00a0/, 'this line has a no-break space. Use a plain one'],
]

/** The library notices these only on the next line that holds anything. */
const NOTICED_LATE: [RegExp, string][] = [
  [/^deficient/, 'a quote or a bracket is not closed, or the next line is indented too little'],
  [/multiline key/, 'expected a key, with a colon and a space after it'],
]

export function explain({ reason, offset }: Fault, text: string, file: string): Error {
  const line = lineAt(text, offset)
  if (reason.startsWith('nesting exceeded')) return nestedTooDeep(file, line)
  const lines = text.split(/\r\n?|\n/, line)
  const earlier = lines.slice(0, -1).findLastIndex((written) => /^\s*[^\s#]/.test(written)) + 1 || line
  const invalid = (why: string, at: number): Error => badFile(`Invalid YAML: ${why}.`, file, at)
  const late = NOTICED_LATE.find(([pattern]) => pattern.test(reason))?.[1]
  const isMisplaced = /^(bad indentation of a|end of the stream or)/.test(reason)
  for (const at of late || isMisplaced ? [line, earlier] : [line]) {
    const unseen = UNSEEN.find(([pattern]) => pattern.test(lines[at - 1]!))?.[1]
    if (unseen) return invalid(unseen, at)
  }
  if (late) return invalid(late, earlier)
  if (!isMisplaced) return invalid(reason, line)
  const found = JSON.stringify(/^\S*/.exec(text.slice(offset, offset + 20))![0])
  return invalid(`${found} cannot stand here. Check the indentation, or put the value in quotes`, line)
}
