// Users' modules as plain JavaScript, kept from one start of the command to the next.
import { attempt } from '../../common/index.ts'
import { CacheFile } from '../cache/index.ts'
import { statOf } from '../files/index.ts'
import type { ModuleKind } from './transform.ts'
import type { CompilerOptions } from './tsconfig.ts'

export interface CachedModule {
  source: string
  kind: ModuleKind
  code: string
}

/** `config` is the JSON of the options that the code was made under. */
type Entry = CachedModule & { config: string | undefined }

class ModuleCache {
  readonly #file = new CacheFile(`modules in ${process.cwd()}`, import.meta.filename)
  readonly #entries = new Map(attempt(() => JSON.parse(String(this.#file.read())) as [string, Entry][]))
  readonly #changed = new Set<string>()

  /** It compares the whole text, so a file's time and size count for nothing. */
  get(file: string, source: string, config: CompilerOptions | undefined): CachedModule | undefined {
    const entry = this.#entries.get(file)
    return entry?.source === source && entry.config === JSON.stringify(config) ? entry : undefined
  }

  set(file: string, module: CachedModule, config: CompilerOptions | undefined): void {
    this.#entries.set(file, { config: JSON.stringify(config), ...module })
    this.#changed.add(file)
  }

  save(): void {
    if (this.#changed.size === 0) return
    const kept = [...this.#entries].filter(([file]) => this.#changed.has(file) || statOf(file))
    attempt(() => this.#file.write(Buffer.from(JSON.stringify(kept))))
  }
}

let isCaching = false
let cache: ModuleCache | undefined

/** The cache, if it is in use. A project without modules never reads it. */
export const moduleCache = (): ModuleCache | undefined => (isCaching ? (cache ??= new ModuleCache()) : undefined)

/** Caches the modules that any loader compiles during `work`. Afterwards the cache takes up no memory. */
export async function cachingModules<T>(work: () => Promise<T>): Promise<T> {
  isCaching = true
  try {
    return await work()
  } finally {
    cache?.save()
    isCaching = false
    cache = undefined
  }
}
