import type { Awaitable } from '../../common/index.ts'
import type { Engine } from '../../core/index.ts'
import type { Change } from '../files/index.ts'
import type { ModuleLoader } from '../loader/index.ts'
import type { ResolvedOptions } from '../options/index.ts'

/** Files that give an engine rules. A source only reads: `ReloadLoop` watches, calls it again and reports failures. */
export interface Source {
  /** The folders and files that it reads, which need not exist. */
  readonly paths: readonly string[]
  /** If it runs the user's modules, whatever they import is watched too. */
  readonly loader?: ModuleLoader
  /** Whether a failure of the first load stops the start. Otherwise it is reported, as later ones are. */
  readonly mustLoad?: boolean
  /**
   * For a source of many files. The watcher then does not look at all of `paths` before the first load, and the source
   * passes each file to `takeNote` just before it reads it.
   */
  notesFilesWith?(takeNote: (file: string) => void): void
  /**
   * Reads the files and sets the rules. If it throws, the last rules go on serving. The first call has no changes.
   * Call `dependOn` before reading a file outside `paths`.
   */
  load(changes: Change[], dependOn: (file: string) => void): Awaitable<void>
  close?(): Awaitable<void>
}

export interface SourceContext {
  engine: Engine
  options: ResolvedOptions
  /** The project's one loader, which has Vite's aliases there and gives errors their lines. */
  loader: ModuleLoader
  /** Whether another host in this process may serve the same files, as when Vite starts anew before it closes. */
  mayOverlap?: boolean
}
