import { isMockyardError, messageOf, MockyardError } from '../../common/index.ts'
import { displayPath, displayPlace } from '../files/index.ts'
import { compile, type Compiled } from './compile.ts'
import { framesOf, isUsersCode } from './locate.ts'
import { usesMsw } from './msw-app.ts'
import { PageGlobals } from './page-globals.ts'

/** The latest code of each of a loader's modules, and the way back from an error in it to the line that the user wrote. */
export class CompiledModules {
  readonly #byFile = new Map<string, Compiled>()
  readonly #page = new PageGlobals()

  /** Compiles the text, unless it is the one that was last kept for this file. */
  codeFor(file: string, source: string, isFromHook: boolean): Compiled {
    const previous = this.#byFile.get(file)
    if (previous?.source === source) return previous
    const names = PageGlobals.namedIn(source)
    return compile(source, file, isFromHook, names.length > 0 && usesMsw(file) ? this.#page.pick(names) : undefined)
  }

  /** For code that is about to run. */
  keep(file: string, compiled: Compiled): void {
    this.#byFile.set(file, compiled)
  }

  /** The `file:line` in the user's code where an error was thrown. */
  locate(error: unknown): string | undefined {
    const frame = framesOf(error).find(({ file }) => this.#byFile.has(file) || isUsersCode(file))
    if (!frame) return undefined
    const { file, line, column } = frame
    return displayPlace(file, this.#byFile.get(file)?.originalLine(line, column) ?? line)
  }

  /** Gives the error a place, which is `file` if no better one is known. */
  explain(error: unknown, file: string): MockyardError {
    if (isMockyardError(error) && error.source) return error
    const source = (error as { source?: string } | undefined)?.source ?? this.locate(error) ?? displayPath(file)
    return new MockyardError(isMockyardError(error) ? error.code : 'BAD_FILE', messageOf(error), {
      source,
      cause: error,
    })
  }
}
