// Vite's `import.meta.glob`.
import path from 'node:path'
import type Picomatch from 'picomatch'
import { toList } from '../../common/index.ts'
import { nativeRequire, walk, withForwardSlashes } from '../files/index.ts'
import type { Namespace } from './interop.ts'

export interface GlobOptions {
  eager?: boolean
  import?: string
  query?: string
}

interface Importer {
  now(specifier: string): Namespace
  later(specifier: string): Promise<Namespace>
}

export function importGlob(file: string, given: string | string[], options: GlobOptions, load: Importer): object {
  const { eager, import: name, query = '', ...others } = options
  const [unknown] = Object.keys(others)
  if (unknown) throw new Error(`import.meta.glob takes eager, import and query here, but not "${unknown}".`)
  const patterns = toList(given)
  const negative = patterns.filter((it) => it.startsWith('!')).map((it) => it.slice(1))
  const found = patterns.filter((it) => !it.startsWith('!')).flatMap((it) => filesOf(it, negative, file))
  const pick = (namespace: Namespace): unknown => (name && name !== '*' ? namespace[name] : namespace)
  const entries = found.map(({ key, one }) => {
    const specifier = one + query.replace(/^\??(?=.)/, '?')
    return [key, eager ? pick(load.now(specifier)) : () => load.later(specifier).then(pick)] as const
  })
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)))
}

function filesOf(pattern: string, negative: string[], importer: string): { key: string; one: string }[] {
  if (!/^\.{0,2}\//.test(pattern))
    throw new Error(`import.meta.glob cannot follow "${pattern}". Start it with ./ or ../`)
  const picomatch = nativeRequire('picomatch') as typeof Picomatch
  // A slash in front stands for the project's root.
  const startOf = (glob: string): string => (glob.startsWith('/') ? process.cwd() : path.dirname(importer))
  const testFor = (whole: string): { folder: string; fits: (file: string) => boolean } => {
    const { base, glob } = picomatch.scan(whole)
    const folder = path.join(startOf(whole), base)
    const matches = picomatch(glob || '*')
    const fits = (file: string): boolean =>
      glob ? matches(withForwardSlashes(whole.startsWith('**') ? file : path.relative(folder, file))) : file === folder
    return { folder: glob ? folder : path.dirname(folder), fits }
  }
  const { folder, fits } = testFor(pattern)
  const leftOut = negative.map(testFor)
  return walk(folder)
    .filter((one) => one !== importer && fits(one) && !leftOut.some((it) => it.fits(one)))
    .map((one) => {
      const relative = withForwardSlashes(path.relative(startOf(pattern), one))
      return { one, key: pattern.startsWith('/') ? `/${relative}` : relative.replace(/^(?!\.\.\/)/, './') }
    })
}
