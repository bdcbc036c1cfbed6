// Files that are no modules, as a bundler lets an app import them.
import { mediaTypeOf, readBytes, readText } from '../files/index.ts'
import type { ImportGraph } from './graph.ts'
import { hasHook } from './hooks.ts'
import { notAModule } from './import-errors.ts'
import { createNamespace, type Namespace } from './interop.ts'
import { usesMsw, usesNext } from './msw-app.ts'

const IMAGE = /\.(svg|png|jpe?g|gif|webp|avif|ico|bmp)$/i
const STYLE = /\.(s?css|sass|less)$/i
const OTHER = /\.(pdf|woff2?|[ot]tf|mp[34]|webm|wav|ogg|html|txt|csv|md)$/i
/** It needs its framework's compiler. */
const COMPONENT = /\.(vue|svelte)$/i
const SUFFIX = /\?(raw|url|inline|react)$/

export const withoutSuffix = (name: string): string => name.replace(SUFFIX, '')

export function isAsset(file: string, specifier: string): boolean {
  return SUFFIX.test(specifier) || ([IMAGE, STYLE, OTHER, COMPONENT].some((kind) => kind.test(file)) && !hasHook(file))
}

/** Whether a module holds MSW's handlers is known only once it has run, so its imports are noted and judged then. */
export class Assets {
  readonly #graph: ImportGraph
  /** For each file that imports an asset, one such import. */
  readonly #imports = new Map<string, string>()
  readonly #refused = new Set<string>()

  constructor(graph: ImportGraph) {
    this.#graph = graph
  }

  import(file: string, specifier: string, importer: string): Namespace {
    if (COMPONENT.test(specifier) || this.#refused.has(importer) || !usesMsw(importer))
      throw notAModule(specifier, importer)
    this.#imports.set(importer, specifier)
    return Object.assign(createNamespace(), { default: valueOf(file, specifier, importer) })
  }

  /** Throws if the file has imported one, at any distance, and refuses those that it asks for later. */
  refuseFor(file: string): void {
    this.#refused.add(file)
    for (const [importer, specifier] of this.#imports) {
      if (this.#graph.withImporters([importer]).includes(file)) throw notAModule(specifier, importer)
    }
  }

  /** For a file that is about to run again. */
  forget(file: string): void {
    this.#imports.delete(file)
    this.#refused.delete(file)
  }
}

/**
 * No dev server is there to serve the file, so its address is a `data:` URL, which suits both
 * `fetch` and `<img>`. Next.js gives an image's address as `src`.
 */
function valueOf(file: string, specifier: string, importer: string): unknown {
  const suffix = SUFFIX.exec(specifier)?.[1]
  if (suffix === 'raw' || (suffix === 'inline' && STYLE.test(file))) return readText(file)
  if (!suffix && STYLE.test(file)) return {}
  const src = `data:${mediaTypeOf(file) ?? 'application/octet-stream'};base64,${readBytes(file).toString('base64')}`
  return !suffix && IMAGE.test(file) && usesNext(importer) ? { src } : src
}
