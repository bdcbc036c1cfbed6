import path from 'node:path'
import { performance } from 'node:perf_hooks'
import { clearTimeout, setTimeout } from 'node:timers'
import type { ChokidarOptions, FSWatcher } from 'chokidar'
import { nextTurn } from '../timers/index.ts'
import { type Ignored, ignoreTest, type IgnoreTest } from './ignore.ts'
import { type Change, Snapshot } from './snapshot.ts'
import { statOf } from './walk.ts'

const SETTLE_MS = 5
export const HALF_SAVED_MS = 80
/** A file that is written without pause must not hold back the others. */
const MAX_WAIT_MS = 200
const NEVER_WATCHED = new Set(['node_modules', '.git'])

export interface WatchOptions {
  /** Gets the changes that have settled. The next batch waits for the promise it gives. */
  onChange: (changes: Change[]) => void | Promise<void>
  /** Hears of a failure of the watcher or of `onChange`. Watching goes on. */
  onError: (error: unknown) => void
  ignored?: Ignored
  /** A user's own options for chokidar, such as `usePolling` and `ignored`. */
  chokidar?: Omit<ChokidarOptions, 'ignored'> & { ignored?: Ignored }
  /** Only takes stock of what is added, and holds nothing open, until `resume()`. */
  paused?: boolean
}

/** The paths of one `add`. Each group has its own chokidar, which says only once that it is ready. */
interface Group {
  roots: Set<string>
  chokidar?: FSWatcher
}

/**
 * Watches folders and files, which need not exist. Add a path before you read it: every change from then on is
 * reported, although chokidar starts later. Its events only say where to look; the snapshot says what changed.
 */
export class Watcher {
  readonly #options: WatchOptions
  readonly #isIgnored: IgnoreTest
  readonly #snapshot = new Snapshot((file) => this.#skips(file))
  readonly #roots = new Map<string, Group>()
  readonly #hints = new Set<string>()
  #nextGroup?: Group
  #isPaused: boolean
  #started: Promise<unknown> = Promise.resolve()
  #delivered: Promise<void> = Promise.resolve()
  #timer?: NodeJS.Timeout
  #firstHintAt = 0
  #lastHintAt = 0
  #closed?: Promise<void>
  readonly #onClose = new Set<() => void>()

  constructor(options: WatchOptions) {
    const { ignored = [], chokidar } = options
    this.#options = options
    this.#isPaused = options.paused ?? false
    this.#isIgnored = ignoreTest([ignored, chokidar?.ignored ?? []], chokidar?.cwd)
  }

  /** Resolves when all that was added so far is being watched. It never rejects. */
  get ready(): Promise<void> {
    return this.#started.then(() => {})
  }

  /** Takes stock of a file or folder that the caller is about to read, so that only later changes are reported. */
  takeNote(file: string): void {
    if (this.#covers(file)) this.#snapshot.include(file)
  }

  resume(): void {
    if (!this.#isPaused) return
    this.#isPaused = false
    if (this.#nextGroup) this.#startSoon(this.#nextGroup)
  }

  /** With `takesStock` false, whatever the caller does not pass to `takeNote` is reported as added. */
  add(paths: string | Iterable<string>, { takesStock = true } = {}): void {
    for (const root of resolveAll(paths)) {
      if (this.#closed || this.#covers(root) || this.#isIgnored(root, statOf(root))) continue
      this.#nextGroup ??= this.#startSoon({ roots: new Set() })
      this.#nextGroup.roots.add(root)
      this.#roots.set(root, this.#nextGroup)
      if (takesStock) this.#snapshot.include(root)
    }
  }

  close(): Promise<void> {
    clearTimeout(this.#timer)
    for (const stopWaiting of this.#onClose) stopWaiting()
    const closing = [...new Set(this.#roots.values())].map((group) => group.chokidar?.close())
    this.#roots.clear()
    return (this.#closed ??= Promise.allSettled([...closing, this.#started]).then(() => {}))
  }

  #startSoon(group: Group): Group {
    if (this.#isPaused) return group
    const starting = nextTurn().then(() => this.#start(group))
    this.#started = Promise.all([this.#started, starting.catch(this.#options.onError)]).then(() => {})
    return group
  }

  async #start(group: Group): Promise<void> {
    this.#nextGroup = undefined
    if (this.#closed) return
    const { watch } = await import('chokidar')
    if (this.#closed) return
    const chokidar = (group.chokidar = watch([...group.roots], this.#chokidarOptions()))
    chokidar.on('error', this.#options.onError).on('all', (_event, file) => this.#hint(file))
    // chokidar's usual events hold back a file's second change for 50 ms. Its raw events come at once.
    if (!this.#options.chokidar?.awaitWriteFinish) chokidar.on('raw', (_event, name, at) => this.#rawHint(name, at))
    await this.#untilReady(chokidar)
    for (const root of group.roots) this.#hint(root)
  }

  #untilReady(chokidar: FSWatcher): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        this.#onClose.delete(done)
        resolve()
      }
      this.#onClose.add(done)
      chokidar.once('ready', done)
    })
  }

  #chokidarOptions(): ChokidarOptions {
    return {
      atomic: false,
      ignorePermissionErrors: true,
      ...this.#options.chokidar,
      // Watching alone must not keep the process alive. That is up to the server, if there is one.
      persistent: false,
      cwd: undefined,
      ignoreInitial: true,
      ignored: (file) => this.#skips(path.resolve(file)),
    }
  }

  #skips(file: string): boolean {
    if (this.#roots.has(file)) return false
    const hasUserTest = this.#options.ignored ?? this.#options.chokidar?.ignored
    return NEVER_WATCHED.has(path.basename(file)) || (!!hasUserTest && this.#isIgnored(file, statOf(file)))
  }

  #covers(file: string): boolean {
    if (this.#roots.has(file)) return true
    const parent = path.dirname(file)
    return parent !== file && this.#covers(parent) && !this.#skips(file)
  }

  #rawHint(name: string | null, details: unknown): void {
    const watched = (details as { watchedPath?: string } | undefined)?.watchedPath
    if (!watched || !name) return
    const file = path.resolve(watched, name)
    this.#hint(statOf(watched)?.isFile() ? watched : file)
  }

  #hint(hinted: string): void {
    const file = path.resolve(hinted)
    if (!this.#covers(file)) return
    this.#lastHintAt = performance.now()
    if (this.#hints.size === 0) {
      this.#firstHintAt = this.#lastHintAt
      this.#settleIn(SETTLE_MS)
    }
    this.#hints.add(file)
  }

  #settleIn(ms: number): void {
    // Timers run before I/O. On a busy loop the immediate lets waiting events in first.
    this.#timer = setTimeout(() => void nextTurn().then(() => this.#settle()), ms).unref()
  }

  #settle(): void {
    if (this.#closed) return
    const now = performance.now()
    const hints = [...this.#hints]
    const quietMs = hints.some((file) => this.#snapshot.mayBeHalfSaved(file)) ? HALF_SAVED_MS : SETTLE_MS
    if (now - this.#lastHintAt < quietMs - 1 && now - this.#firstHintAt < MAX_WAIT_MS) return this.#settleIn(SETTLE_MS)
    this.#hints.clear()
    this.#deliver(hints.flatMap((file) => (this.#covers(file) ? this.#snapshot.update(file) : [])))
  }

  #deliver(changes: Change[]): void {
    if (changes.length === 0) return
    const { onChange, onError } = this.#options
    this.#delivered = this.#delivered.then(() => (this.#closed ? undefined : onChange(changes))).catch(onError)
  }
}

function resolveAll(paths: string | Iterable<string>): string[] {
  return (typeof paths === 'string' ? [paths] : [...paths]).map((one) => path.resolve(one))
}
