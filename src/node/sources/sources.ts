// The sources that a host's options name.
import path from 'node:path'
import { clearTimeout, setTimeout } from 'node:timers'
import { MockyardError } from '../../common/index.ts'
import type { MockEditor } from '../../control/index.ts'
import { compileRouteMap, type Engine } from '../../core/index.ts'
import { displayPath, statOf } from '../files/index.ts'
import type { ResolvedOptions } from '../options/index.ts'
import { MockFolders } from './folder/source.ts'
import { kindOf, namedByOptions, SOURCE_KINDS } from './registry.ts'
import { ReloadLoop } from './reload.ts'
import type { Source, SourceContext } from './source.ts'

export const DEFAULT_FOLDER = 'mocks'

/** The watcher's start would otherwise compete with the first request. It catches up on what changed meanwhile. */
const WATCH_AFTER_MS = 100

export class Sources {
  /** The folder that recordings go to. */
  readonly recordings: string
  readonly #context: SourceContext
  readonly #loops: ReloadLoop[] = []
  #folders: MockFolders | undefined
  #editor: Promise<MockEditor> | undefined
  #timer: NodeJS.Timeout | undefined
  #isClosed = false

  constructor(context: SourceContext) {
    this.#context = context
    this.recordings = path.join(mockFolderOf(context.options), 'recorded')
  }

  /** With `defers`, some mock files are left to `loadFor` and `loadDeferred`. */
  async load(defers: boolean): Promise<void> {
    const { options } = this.#context
    const given = pathsOf(options).map((one) => ({ kind: kindOf(one), path: one }))
    const roots = given.flatMap((one) => (one.kind ? [] : one.path))
    if (options.record && !roots.includes(path.dirname(this.recordings))) roots.push(this.recordings)
    if (roots.length > 0) await this.#start((this.#folders = new MockFolders(roots, this.#context, defers)))
    for (const kind of SOURCE_KINDS) {
      const ofKind = [...namedByOptions(options), ...given].filter((one) => one.kind === kind)
      for (const file of new Set(ofKind.map((one) => path.resolve(one.path)))) {
        await this.#start((await kind.open()).createSource(file, this.#context))
      }
    }
  }

  loadFor(segments: string[]): Promise<void> | undefined {
    return this.#folders?.loadFor(segments)
  }

  async loadDeferred(): Promise<void> {
    await this.#folders?.loadDeferred()
  }

  watch(): void {
    if (this.#loops.length === 0 || this.#isClosed) return
    this.#timer = setTimeout(() => this.#loops.forEach((loop) => void loop.resume()), WATCH_AFTER_MS).unref()
  }

  /** Takes in a mock file that was just written or deleted, without waiting for the watcher. */
  async refresh(file: string): Promise<void> {
    await this.#folders?.refresh(file)
  }

  /** The editor's code loads on first use. */
  readonly openEditor = (): Promise<MockEditor> =>
    (this.#editor ??= import('./editor/editor.ts').then(({ FolderEditor }) => {
      const roots = this.#folders?.paths ?? []
      return new FolderEditor(this.#context, roots, (file) => this.refresh(file))
    }))

  async close(): Promise<void> {
    this.#isClosed = true
    clearTimeout(this.#timer)
    await Promise.all(this.#loops.map((loop) => loop.close()))
  }

  async #start(source: Source): Promise<void> {
    if (this.#isClosed) return
    const { engine, options } = this.#context
    const loop = new ReloadLoop(source, { problems: engine.problems, watch: options.watch, paused: true })
    this.#loops.push(loop)
    await loop.start()
  }
}

const pathsOf = ({ mocks }: ResolvedOptions): string[] =>
  mocks.filter((item) => typeof item === 'string').map((item) => path.resolve(item))

const mainFolder = (paths: string[]): string =>
  paths.find((item) => !statOf(item)?.isFile()) ?? path.resolve(DEFAULT_FOLDER)

/** The folder that new mock files go to. */
export const mockFolderOf = (options: ResolvedOptions): string => mainFolder(pathsOf(options))

export function assertSourcesExist(options: ResolvedOptions): void {
  const paths = pathsOf(options)
  // Recording makes its folder.
  for (const given of paths) if (!options.record || given !== mainFolder(paths)) assertExists(given)
  if (options.static) assertExists(options.static, '--static')
  for (const named of namedByOptions(options)) assertExists(named.path, `--${named.kind.option}`)
}

function assertExists(given: string, flag?: string): void {
  if (statOf(given)) return
  const fix = flag ? `Check ${flag}.` : 'Check the path, or run "mockyard init" to make an example folder.'
  throw new MockyardError('BAD_OPTION', `There is no file or folder ${displayPath(given)}. ${fix}`)
}

/** Route maps that are given in code keep the order they are given in. */
export function addRouteMaps(engine: Engine, { mocks }: ResolvedOptions): void {
  for (const [index, map] of mocks.entries()) {
    if (typeof map === 'string') continue
    engine.setRules(`#${String(index).padStart(4, '0')}`, compileRouteMap(map, engine.contextFor('mocks option')))
  }
}
