// Mock files that need not load before the port opens: their name gives their route, and no other file can notice
// when they load. So a large folder answers its first request long before all of it is read.
import { attempt } from '../../../common/index.ts'
import type { Engine } from '../../../core/index.ts'
import { readText } from '../../files/index.ts'
import { nextTurn } from '../../timers/index.ts'
import { kindOfMock } from './name.ts'
import { placeOf } from './place.ts'
import { isModule } from './read.ts'

/** So few load in a moment, and deferring them gains nothing. */
const FEW_FILES = 50
/** How many files load before requests get their turn. */
const FILES_PER_TURN = 8
/** The start of a file's path that is surely in its route too, letter for letter. */
const PLAIN_START = /^[\w/-]*?(?=\/?(index)?([^\w/-]|$))/
const HARMLESS_IMPORT = /^import (type [^'"]+ from ['"].*?['"]|\{[^}]+\} from ['"]mockyard['"])/gm
/** Signs that a module shares something with others, or may keep them waiting. A false alarm costs only time. */
const REACHES_OUT = /\b(import|require|await|global|globalThis|process|prototype|resource)\b|\bfrom\s*['"]/

export class DeferredFiles {
  /** Each file, with a text that is in the path of every request that it answers. */
  readonly #waiting = new Map<string, string>()
  readonly #engine: Engine
  readonly #load: (files: string[]) => Promise<void>
  #loading = Promise.resolve()

  constructor(engine: Engine, load: (files: string[]) => Promise<void>) {
    this.#engine = engine
    this.#load = load
  }

  /** Keeps the files that can wait, and gives the others. */
  sift(files: string[], roots: string[]): string[] {
    if (files.length <= FEW_FILES) return files
    const [data, modules, urgent]: [string[], string[], string[]] = [[], [], []]
    for (const file of files) {
      const place = placeOf(file, roots)
      if (!place) continue
      const kind = kindOfMock(place.relative.slice(place.relative.lastIndexOf('/') + 1), place.runsJsx)
      const canWait = kind === 'data' || kind === 'asset' || (kind === 'module' && standsAlone(file))
      if (canWait) this.#waiting.set(file, PLAIN_START.exec(place.relative.normalize())![0])
      else urgent.push(file)
      if (isModule({ kind })) modules.push(file)
      else data.push(file)
    }
    // Routes are listed in this order, whichever file loads first.
    for (const file of data.concat(modules)) this.#engine.scopes.shared.table.reserve(file)
    return urgent
  }

  has(file: string): boolean {
    return this.#waiting.has(file)
  }

  /** Loads every file that may answer a request for this path. Gives nothing once no file is waiting. */
  loadFor(segments: string[]): Promise<void> | undefined {
    if (this.#waiting.size === 0) return undefined
    const asked = segments.join('/')
    const files: string[] = []
    this.#waiting.forEach((text, file) => asked.includes(text) && files.push(file))
    return this.#take(files)
  }

  async loadAll(): Promise<void> {
    while (this.#waiting.size > 0) {
      await nextTurn()
      const files: string[] = []
      for (const file of this.#waiting.keys()) if (files.push(file) === FILES_PER_TURN) break
      await this.#take(files)
    }
    await this.#loading
  }

  clear(): void {
    this.#waiting.clear()
  }

  /** It also waits for the files that were taken before, since a second request may need the same. */
  #take(files: string[]): Promise<void> {
    for (const file of files) this.#waiting.delete(file)
    return (this.#loading = this.#loading.then(() => this.#load(files)))
  }
}

function standsAlone(file: string): boolean {
  const text = attempt(() => readText(file))
  return text !== undefined && !REACHES_OUT.test(text.replace(HARMLESS_IMPORT, ''))
}
