import path from 'node:path'
import { Emitter } from '../../common/index.ts'
import {
  badFile,
  dataFormatOf,
  isInside,
  nativeRequire,
  NodeModule,
  parseData,
  readText,
  realPath,
} from '../files/index.ts'
import { Assets, isAsset, withoutSuffix } from './assets.ts'
import { CompiledModules } from './compiled-modules.ts'
import { defaultEnv } from './env.ts'
import { evaluate, type Imported, type Instance, type Linker } from './evaluate.ts'
import { ImportGraph } from './graph.ts'
import { applyHook, hasHook } from './hooks.ts'
import { notFound } from './import-errors.ts'
import { findTarget, isPackageFile } from './import-target.ts'
import { loaded, loadInstalled } from './installed.ts'
import { createNamespace, type Namespace, toNamespace } from './interop.ts'
import { lentLibrary } from './lent.ts'
import { usesMsw, withoutWorker } from './msw-app.ts'
import { OWN_FOLDER, requireOwn } from './own-package.ts'
import { type Aliases, type Condition, Resolver } from './resolve.ts'
import * as mockyard from '../../index.ts'

export interface LoaderOptions {
  aliases?: Aliases
  /** A config whose `paths` are tried before those of the nearest one. */
  tsconfig?: string
  /** A tool whose imports lead to its adapter, unless it is installed. */
  replaces?: string
  /** What modules get as `import.meta.env`. Default: see `defaultEnv`. */
  env?: object
  /** Hears of each project file, found or missing, before it is read: the moment to start watching it. */
  onFile?: (file: string) => void
}

export interface LoadOptions {
  /** Runs this one file again. What it imports stays loaded. */
  fresh?: boolean
}

/** Loads our own entry points when Mockyard runs from its TypeScript sources. */
let sourceLoader: ModuleLoader | undefined

/**
 * Loads TypeScript, ES modules and CommonJS with no build step. Project files stay out of Node's caches, so they
 * can be dropped and collected; installed packages are left to Node. A failure is a BAD_FILE with file and line.
 */
export class ModuleLoader {
  /** Fires as `onFile` does. */
  readonly fileNeeded: Emitter<string> = new Emitter()
  readonly #instances = new Map<string, Instance>()
  readonly #compiled = new CompiledModules()
  readonly #graph = new ImportGraph()
  /** Files that were loaded once, and so are no longer taken from Node's cache. */
  readonly #known = new Set<string>()
  readonly #kept = new Set<string>()
  readonly #assets = new Assets(this.#graph)
  readonly #resolver: Resolver
  readonly #replaces: string | undefined
  #env: object | undefined

  constructor({ aliases, tsconfig, replaces, env, onFile }: LoaderOptions = {}) {
    this.#resolver = new Resolver(aliases, tsconfig)
    this.#replaces = replaces
    this.#env = env
    if (onFile) this.fileNeeded.on(onFile)
  }

  /** The file's namespace. `module.exports` is its `default`; a file that exports nothing has none. */
  async import(file: string, options?: LoadOptions): Promise<Namespace> {
    try {
      const instance = this.#enter(file, true, options)
      await instance.pending
      return instance.isBlank ? createNamespace() : toNamespace(instance.module.exports)
    } catch (error) {
      throw this.#compiled.explain(error, file)
    }
  }

  /** What `require` would give: `module.exports`, or a namespace with `__esModule`. See `defaultExport`. */
  require(file: string, options?: LoadOptions): unknown {
    try {
      return this.#enter(file, false, options).module.exports
    } catch (error) {
      throw this.#compiled.explain(error, file)
    }
  }

  /** `require` for a module that holds state: it outlives `clear`, and is the host application's if that has it. */
  keep(file: string): unknown {
    const real = realPath(file) ?? file
    this.#share(real)
    const exports = this.require(real)
    this.#kept.add(real)
    return exports
  }

  /** The file that `specifier` names, for a module in the folder `from`. */
  resolve(specifier: string, from = process.cwd()): string | undefined {
    return this.#resolver.resolve(specifier, path.resolve(from, 'index.js'), 'require')
  }

  /** The text that a loaded file was made from. Gives nothing for a link to that file. */
  sourceOf(file: string): string | undefined {
    return this.#instances.get(file)?.source
  }

  /** Whether a file is loaded and still holds the same text. */
  isCurrent(file: string): boolean {
    const source = this.#instances.get(realPath(file) ?? file)?.source
    try {
      return source !== undefined && source === readText(file)
    } catch {
      return false
    }
  }

  /** Drops a file and all that import it, and gives them. */
  invalidate(file: string): string[] {
    const affected = this.#graph.withImporters([path.resolve(file), realPath(file) ?? file])
    for (const one of affected) {
      this.#instances.delete(one)
      this.#graph.dropImports(one)
    }
    this.#resolver.forget()
    return affected
  }

  /** Drops all project files but the kept ones. */
  clear(): void {
    for (const file of this.#instances.keys()) if (!this.#kept.has(file)) this.#instances.delete(file)
    this.#graph.clear()
    this.#resolver.forget()
  }

  /** The project files in use, with those that failed and those that a failed import looked for. */
  files(): string[] {
    return this.#graph.files()
  }

  /** Only MSW's handlers may import assets. Any other mock would get an address where it may expect the bytes. */
  refuseAssets(file: string): void {
    this.#assets.refuseFor(file)
  }

  /** The `file:line` in the user's code where an error was thrown. */
  locate(error: unknown): string | undefined {
    return this.#compiled.locate(error)
  }

  #enter(given: string, canWait: boolean, { fresh }: LoadOptions = {}): Instance {
    const file = path.resolve(given)
    const real = realPath(file) ?? file
    if (real !== file) this.#link(file, real)
    if (fresh) this.#instances.delete(real)
    return this.#load(real, canWait)
  }

  #load(file: string, canWait: boolean): Instance {
    const known = this.#instances.get(file)
    if (known) return known
    const instance = loaded(file, {})
    this.fileNeeded.emit(file)
    this.#known.add(file)
    this.#graph.restart(file)
    this.#assets.forget(file)
    this.#instances.set(file, instance)
    const fail = (error: unknown): never => {
      if (this.#instances.get(file) === instance) this.#instances.delete(file)
      throw error
    }
    try {
      instance.pending = this.#run(instance, canWait)?.then(() => (instance.pending = undefined), fail)
    } catch (error) {
      fail(error)
    }
    return instance
  }

  #run(instance: Instance, canWait: boolean): Promise<void> | undefined {
    const { file } = instance
    const text = (instance.source = readText(file))
    const isData = dataFormatOf(file) && !hasHook(file)
    const read = isData ? { exports: parseData(text, file).value } : applyHook(file, text)
    if ('exports' in read) {
      Object.assign(instance, { module: read, isBlank: read.exports === undefined })
      return undefined
    }
    const compiled = this.#compiled.codeFor(file, read.source, read.source !== text)
    if (compiled.kind === 'async' && !canWait) {
      throw badFile('It has a top-level await, but must load synchronously. Move the await into a function.', file)
    }
    this.#compiled.keep(file, compiled)
    return evaluate(instance, compiled, this.#linker(instance, canWait)) ?? undefined
  }

  #linker(importer: Instance, canWait: boolean): Linker {
    return {
      require: (specifier) => this.#dependency(specifier, importer.file, 'require', false).module.exports,
      import: (specifier, names) => this.#import(specifier, importer, canWait, names),
      importLater: async (specifier) => (await this.#import(String(specifier), importer, true)).namespace,
      resolve: (specifier, condition) => this.#resolve(specifier, importer.file, condition),
      evict: (file) => void this.#instances.delete(file),
      env: () => (this.#env ??= defaultEnv()),
    }
  }

  #import(specifier: string, importer: Instance, canWait: boolean, names: string[] = []): Imported | Promise<Imported> {
    const instance = this.#dependency(specifier, importer.file, 'import', canWait)
    const finish = (): Imported => {
      importer.waitsFor = undefined
      if (instance.isBlank && names.length > 0) throw badFile(`It does not export "${names[0]}".`, instance.file)
      return { namespace: toNamespace(instance.module.exports, importer.file.endsWith('.mjs')) }
    }
    if (!instance.pending || !canWait || waitsFor(instance, importer)) return finish()
    importer.waitsFor = instance
    return instance.pending.then(finish)
  }

  #dependency(specifier: string, importer: string, condition: Condition, canWait: boolean): Instance {
    if (specifier === 'mockyard') return loaded(specifier, mockyard)
    if (specifier === 'msw/browser' && usesMsw(importer)) {
      return loaded(specifier, withoutWorker(this.#dependency('msw/node', importer, condition, false).module.exports))
    }
    const file = this.#resolve(specifier, importer, condition)
    if (NodeModule.isBuiltin(file) || file === lentLibrary(specifier)) return loaded(file, nativeRequire(file))
    if (isInside(OWN_FOLDER, file) && !isInside(OWN_FOLDER, importer)) return loaded(file, loadOwn(file))
    const asAsset = isAsset(file, specifier)
    if (!asAsset && isPackageFile(file, specifier, importer)) return loadInstalled(file, canWait)
    this.#link(importer, file)
    if (asAsset) return loaded(file, this.#assets.import(file, specifier, importer))
    this.#share(file)
    return this.#load(file, canWait)
  }

  /** A module that the host application has loaded is shared with it until it changes. */
  #share(file: string): void {
    const shared = this.#known.has(file) ? undefined : nativeRequire.cache[file]
    if (shared) this.#instances.set(file, { file, module: shared })
    this.#known.add(file)
  }

  #resolve(specifier: string, importer: string, condition: Condition): string {
    const file = findTarget({ specifier, importer, condition }, this.#resolver, this.#replaces)
    if (file) return file
    for (const candidate of this.#resolver.candidates(withoutSuffix(specifier), importer))
      this.#link(importer, candidate)
    throw notFound(specifier, importer)
  }

  #link(importer: string, file: string): void {
    if (!this.#graph.has(file)) this.fileNeeded.emit(file)
    this.#graph.link(importer, file)
  }
}

function loadOwn(file: string): unknown {
  return file.endsWith('.ts') ? (sourceLoader ??= new ModuleLoader()).require(file) : requireOwn(file)
}

function waitsFor(instance: Instance | undefined, other: Instance): boolean {
  return instance !== undefined && (instance === other || waitsFor(instance.waitsFor, other))
}
