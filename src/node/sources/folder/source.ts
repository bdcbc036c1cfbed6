import path from 'node:path'
import { clearTimeout, setTimeout } from 'node:timers'
import { attempt, isMockyardError } from '../../../common/index.ts'
import { type Engine, parseRouteKey, type Rule, toProblem } from '../../../core/index.ts'
import {
  type Change,
  displayPath,
  HALF_SAVED_MS,
  isHidden,
  isInside,
  removeIfAbandonedDraft,
  statOf,
  walk,
} from '../../files/index.ts'
import type { ModuleLoader } from '../../loader/index.ts'
import { DataFile } from '../database/data-file.ts'
import { resourceLayout } from '../database/layouts.ts'
import type { Source, SourceContext } from '../source.ts'
import { DeferredFiles } from './deferred.ts'
import { HandlerLists } from './handler-lists.ts'
import { doubtAbout, parseMockName } from './name.ts'
import { Overlaps } from './overlaps.ts'
import { type Place, placeOf } from './place.ts'
import { isModule, type MockFile, rulesOfModule, rulesOfText, textOf } from './read.ts'

/** How long a top-level await may hold back the other files. */
const PATIENCE_MS = 10_000

/** The latest attempt to load a file. */
interface Attempt {
  text?: string
}

/** Mock folders and single mock files. Each file loads by itself, and a broken one keeps its last good rules. */
export class MockFolders implements Source {
  readonly paths: string[]
  readonly loader: ModuleLoader
  /** The first load throws only if another server is saving to one of the files, and that must stop the start. */
  readonly mustLoad = true
  readonly #engine: Engine
  readonly #context: SourceContext
  readonly #overlaps: Overlaps
  readonly #handlerLists: HandlerLists
  readonly #attempts = new Map<string, Attempt>()
  readonly #brokenModules = new Set<string>()
  /** The resource files that are saved to. Each outlives its reloads, because writes may be waiting for it. */
  readonly #savedFiles = new Map<string, DataFile>()
  readonly #deferred: DeferredFiles | undefined
  #takeNote: (file: string) => void = () => {}
  #locked: Error | undefined

  /** With `defers`, the first load leaves some files to `loadFor` and `loadDeferred`. */
  constructor(paths: string[], context: SourceContext, defers: boolean) {
    this.#deferred = defers ? new DeferredFiles(context.engine, (files) => this.#loadAll(files)) : undefined
    this.paths = paths
    this.loader = context.loader
    this.#context = context
    this.#engine = context.engine
    this.#overlaps = new Overlaps(context.engine.problems)
    this.#handlerLists = new HandlerLists(context.engine)
  }

  notesFilesWith(takeNote: (file: string) => void): void {
    this.#takeNote = takeNote
    // A module may import a deferred file, and so read it sooner.
    this.loader.fileNeeded.on((file) => this.#deferred?.has(file) && takeNote(file))
  }

  async load(changes: Change[]): Promise<void> {
    // A reload is not awaited, so that a module's top-level await cannot hold back the next change.
    if (changes.length > 0) return void this.#update(changes.map(({ file }) => file))
    const files = [...new Set(this.paths.flatMap((root) => this.#list(root)))]
    await this.#loadAll(this.#deferred?.sift(files, this.paths) ?? files)
    if (this.#locked) throw this.#locked
    if (!this.#deferred) this.#overlaps.report()
  }

  loadFor(segments: string[]): Promise<void> | undefined {
    return this.#deferred?.loadFor(segments)
  }

  async loadDeferred(): Promise<void> {
    await this.#deferred?.loadAll()
    this.#overlaps.report()
  }

  refresh(file: string): Promise<void> {
    const absolute = path.resolve(file)
    if (!this.paths.some((root) => isInside(root, absolute))) this.paths.push(absolute)
    return this.#update([absolute])
  }

  async close(): Promise<void> {
    this.#attempts.clear()
    this.#deferred?.clear()
    for (const file of this.#savedFiles.values()) await file.close()
  }

  #list(root: string): string[] {
    if (!statOf(root)?.isDirectory()) return [root]
    return walk(root, {
      skip: (name, file, isFolder) => {
        if (!isHidden(name, isFolder)) return false
        removeIfAbandonedDraft(file)
        // Modules may import it.
        this.#takeNote(file)
        return true
      },
      onError: (error, folder) => this.#refuse(folder, error),
    })
  }

  async #update(changed: string[]): Promise<void> {
    const real = changed.filter((file) => this.#isNewMock(file) || !this.loader.isCurrent(file))
    if (real.length === 0) return
    const importers = real.flatMap((file) => this.loader.invalidate(file))
    // Broken modules are tried again at every change. The fix may be in a file that they do not import, such as a new
    // file behind an alias.
    await this.#loadAll(new Set([...real, ...importers, ...this.#brokenModules]))
    this.#overlaps.report()
  }

  #isNewMock(file: string): boolean {
    return !this.#attempts.has(file) && placeOf(file, this.paths) !== undefined
  }

  async #loadAll(files: Iterable<string>): Promise<void> {
    const modules = new Map<string, Promise<void>>()
    for (const file of files) {
      const place = placeOf(file, this.paths)
      const loading = place && this.#load(file, place)
      if (loading)
        modules.set(
          file,
          loading.then(() => void modules.delete(file)),
        )
    }
    if (modules.size > 0) await atMost(PATIENCE_MS, Promise.all(modules.values()))
    for (const file of modules.keys()) this.#warnOfWaiting(file)
  }

  /** Gives a promise only for a module. Nothing that it gives rejects. */
  #load(file: string, { relative, layer, runsJsx }: Place): Promise<void> | undefined {
    const before = this.#attempts.get(file)
    if (!before) this.#takeNote(file)
    const stats = statOf(file)
    if (!stats?.isFile()) return void this.#remove(file)
    const attempt: Attempt = {}
    this.#attempts.set(file, attempt)
    try {
      const context = { directory: path.dirname(file), ...this.#engine.contextFor(displayPath(file), layer) }
      const mock: MockFile = { file, name: parseMockName(relative, runsJsx), context }
      const doubt = before ? undefined : doubtAbout(relative, mock.name)
      if (doubt) this.#engine.problems.report({ level: 'warning', message: doubt, source: context.source })
      if (isModule(mock.name)) return this.#loadModule(mock, attempt)
      attempt.text = textOf(mock, stats.size)
      if (attempt.text === '' && before?.text && wasJustWritten(file)) return void this.#readAgainSoon(file, before)
      if (before?.text === undefined || !this.#isKnown(file, attempt.text, before.text))
        this.#accept(file, this.#rulesOf(mock, attempt.text))
    } catch (error) {
      this.#refuse(file, error)
    }
    return undefined
  }

  /**
   * An editor empties a file before it writes it, and that may happen just after the watcher has reported the save
   * before. So the file is read once more.
   */
  #readAgainSoon(file: string, last: Attempt): void {
    this.#attempts.set(file, last)
    setTimeout(() => this.#attempts.get(file) === last && void this.#update([file]), HALF_SAVED_MS).unref()
  }

  #isKnown(file: string, text: string | undefined, lastText: string): boolean {
    return this.#savedFiles.get(file)?.holds(text) ?? text === lastText
  }

  #rulesOf(mock: MockFile, text: string | undefined): Rule[] {
    if (mock.name.kind !== 'resource') return rulesOfText(mock, text)
    const { file, name, context } = mock
    const data = this.#savedFiles.get(file) ?? new DataFile(file, resourceLayout(name.key, context), this.#context)
    if (this.#context.options.save) this.#savedFiles.set(file, data)
    return data.read(text!)
  }

  async #loadModule(mock: MockFile, attempt: Attempt): Promise<void> {
    const { file } = mock
    const isLatest = (): boolean => this.#attempts.get(file) === attempt
    try {
      const rules = await rulesOfModule(mock, this.loader)
      if (isLatest()) this.#accept(file, rules)
    } catch (error) {
      if (!isLatest()) return
      this.#brokenModules.add(file)
      this.#refuse(file, error)
    }
  }

  #accept(file: string, rules: Rule[]): void {
    this.#engine.setRules(file, rules)
    this.#handlerLists.set(file, rules)
    this.#overlaps.set(file, rules)
    this.#brokenModules.delete(file)
    for (const mended of [file, path.dirname(file)]) this.#engine.problems.set(mended, [])
  }

  #refuse(file: string, error: unknown): void {
    if (isMockyardError(error) && error.code === 'LOCKED') this.#locked = error
    this.#engine.problems.set(file, [{ ...toProblem(error, displayPath(file)), route: this.#routeOf(file) }])
  }

  /** A route map or a rules file may hold any route, and a resource has routes below its own. */
  #routeOf(file: string): string | undefined {
    const place = placeOf(file, this.paths)
    return attempt(() => {
      const { kind, key } = parseMockName(place!.relative, place!.runsJsx)
      const routes = kind === 'resource' ? `${key.replace(/\/$/, '')}/*` : key || '/*'
      return parseRouteKey(routes, this.#engine.contextFor('', place!.layer).base).route
    })
  }

  #remove(file: string): void {
    if (this.#attempts.delete(file)) this.#accept(file, [])
  }

  #warnOfWaiting(file: string): void {
    const message = `A top-level await has not ended after ${PATIENCE_MS / 1000} s. Its routes answer once it does.`
    this.#engine.problems.report({ level: 'warning', message, source: displayPath(file) })
  }
}

const wasJustWritten = (file: string): boolean => Math.abs(Date.now() - (statOf(file)?.mtimeMs ?? 0)) < HALF_SAVED_MS

function atMost(ms: number, work: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms)
    void work.then(() => resolve(clearTimeout(timer)))
  })
}
