import { andThen, type Awaitable } from '../../common/index.ts'
import { type Problem, type Problems, toProblem } from '../../core/index.ts'
import { type Change, displayPath, Watcher, type WatchOptions } from '../files/index.ts'
import type { Source } from './source.ts'

export interface ReloadOptions extends Pick<WatchOptions, 'ignored' | 'chokidar' | 'paused'> {
  problems: Problems
  /** False loads once. */
  watch?: boolean
  problemOf?: (error: unknown) => Problem
}

/** Loads a source, and loads it again after each change to the files that it depends on, one load at a time. */
export class ReloadLoop {
  readonly #source: Source
  readonly #problems: Problems
  readonly #problemOf: (error: unknown) => Problem
  readonly #watcher: Watcher | undefined
  #firstLoad: Awaitable<void> = undefined

  constructor(source: Source, { problems, watch = true, problemOf, ...watching }: ReloadOptions) {
    this.#source = source
    this.#problems = problems
    this.#problemOf =
      problemOf ?? ((error) => ({ ...toProblem(error, displayPath(source.paths[0] ?? '')), route: '/*' }))
    if (!watch) return
    this.#watcher = new Watcher({
      ...watching,
      onChange: (changes) => andThen(this.#firstLoad, () => this.#load(changes)),
      onError: (error) => problems.report({ ...toProblem(error), level: 'warning' }),
    })
    source.loader?.fileNeeded.on(this.#dependOn)
  }

  /** The first load, which is synchronous if the source is. */
  start(): Awaitable<void> {
    const source = this.#source
    source.notesFilesWith?.((file) => this.#watcher?.takeNote(file))
    this.#watcher?.add(source.paths, { takesStock: !source.notesFilesWith })
    this.#watcher?.add(source.loader?.files() ?? [])
    return (this.#firstLoad = source.mustLoad ? source.load([], this.#dependOn) : this.#load([]))
  }

  /** Ends `paused`, and catches up on what has changed since `start`. */
  async resume(): Promise<void> {
    this.#watcher?.resume()
    await this.#watcher?.ready
  }

  async close(): Promise<void> {
    await Promise.all([this.#watcher?.close(), this.#source.close?.()])
  }

  readonly #dependOn = (file: string): void => this.#watcher?.add(file)

  #load(changes: Change[]): Awaitable<void> {
    const key = `load ${this.#source.paths.join()}`
    return this.#problems.attempt(key, () => this.#source.load(changes, this.#dependOn), this.#problemOf)
  }
}
