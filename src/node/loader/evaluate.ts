import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { nativeRequire, NodeModule } from '../files/index.ts'
import type { Compiled } from './compile.ts'
import { type GlobOptions, importGlob } from './glob.ts'
import { createNamespace, exportAll, type Namespace, toNamespace } from './interop.ts'
import type { Condition } from './resolve.ts'
import { HELPERS } from './transform.ts'

/** One run of one file. */
export interface Instance {
  file: string
  /** `exports` is what `require` gives: for an ES module, its namespace. */
  module: { exports: unknown }
  /** Set while it waits for a top-level await, its own or an import's. */
  pending?: Promise<void>
  waitsFor?: Instance
  isBlank?: boolean
  /** The text it was made from. */
  source?: string
}

/** What a running module asks of the loader. */
export interface Linker {
  require(specifier: string): unknown
  /** Gives a promise only if it must wait. The namespace is wrapped, as it may itself have a `then`. */
  import(specifier: string, names?: string[]): Imported | Promise<Imported>
  importLater(specifier: string): Promise<Namespace>
  resolve(specifier: string, condition: Condition): string
  evict(file: string): void
  env(): object
}

export interface Imported {
  namespace: Namespace
}

type Request = [specifier: string, details?: { importedNames?: string[] }]

/** Runs a module to its end if it can, and otherwise gives a promise. */
export function evaluate(instance: Instance, { kind, run }: Compiled, linker: Linker): void | Promise<void> {
  const { file } = instance
  const require = createRequire(file, linker)
  const module = Object.assign(new NodeModule(file), { filename: file, require, parent: { id: 'mockyard' } })
  const namespace = createNamespace()
  const plainExports: unknown = module.exports
  instance.module = kind === 'commonjs' ? module : { exports: namespace }

  const ask = (...request: Request): Request => request
  const wait = async (...[specifier, details]: Request): Promise<Namespace> =>
    (await linker.import(specifier, details?.importedNames)).namespace
  const reexport = (source: object): void => exportAll(namespace, source)
  const links = [namespace, kind === 'async' ? wait : ask, linker.importLater, reexport, importMeta(file, linker)]
  const result = run.call(plainExports, plainExports, require, module, file, path.dirname(file), ...links, HELPERS)

  const finish = (): void => {
    module.loaded = true
    // A file may import as an ES module and still export through `module.exports`.
    const usedCommonJs = module.exports !== plainExports || Object.keys(module.exports).length > 0
    if (usedCommonJs && Object.keys(namespace).length === 0) instance.module = module
    if (kind === 'commonjs' && !usedCommonJs) instance.isBlank = true
  }
  if (kind === 'commonjs') return finish()
  const pending = kind === 'async' ? (result as Promise<void>) : drive(result as Generator<Request>, linker)
  return pending ? pending.then(finish) : finish()
}

function drive(steps: Generator<Request>, linker: Linker, imported?: Imported): void | Promise<void> {
  for (let step = steps.next(imported?.namespace); !step.done;) {
    const [specifier, details] = step.value
    const next = linker.import(specifier, details?.importedNames)
    if ('then' in next) return next.then((ready) => drive(steps, linker, ready))
    step = steps.next(next.namespace)
  }
}

function createRequire(file: string, linker: Linker): NodeJS.Require {
  const native = (): NodeJS.Require => NodeModule.createRequire(file)
  const resolve = (specifier: string, options?: { paths?: string[] }): string =>
    options ? native().resolve(specifier, options) : linker.resolve(specifier, 'require')
  // Mock files delete from the cache to read their data afresh.
  const cache = new Proxy(nativeRequire.cache, {
    deleteProperty(target, name) {
      linker.evict(String(name))
      return Reflect.deleteProperty(target, name)
    },
  })
  return Object.assign((specifier: string) => linker.require(specifier), {
    resolve: Object.assign(resolve, { paths: (specifier: string) => native().resolve.paths(specifier) }),
    cache,
    extensions: nativeRequire.extensions,
    main: nativeRequire.main,
  })
}

function importMeta(file: string, linker: Linker): object {
  const resolve = (specifier: string): string => {
    const found = linker.resolve(specifier, 'import')
    return path.isAbsolute(found) ? pathToFileURL(found).href : found
  }
  return {
    get url() {
      return pathToFileURL(file).href
    },
    filename: file,
    dirname: path.dirname(file),
    get env() {
      return linker.env()
    },
    resolve,
    glob: (patterns: string | string[], options: GlobOptions = {}) =>
      importGlob(file, patterns, options, { now: (it) => toNamespace(linker.require(it)), later: linker.importLater }),
  }
}
