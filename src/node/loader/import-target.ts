// Where an import leads: to Node, to Mockyard, to a file or package of the project's, or to what stands in for one.
import path from 'node:path'
import { NodeModule } from '../files/index.ts'
import { withoutSuffix } from './assets.ts'
import { lentLibrary } from './lent.ts'
import { isInstalled } from './locate.ts'
import { usualTarget } from './msw-app.ts'
import { isOwnSpecifier, resolveOwn } from './own-package.ts'
import type { Condition, Resolver } from './resolve.ts'

interface Import {
  specifier: string
  importer: string
  condition: Condition
}

/** `replaces` is a tool whose imports lead to its adapter, unless it is installed. */
export function findTarget(
  { specifier, importer, condition }: Import,
  resolver: Resolver,
  replaces: string | undefined,
): string | undefined {
  if (NodeModule.isBuiltin(specifier)) return specifier
  const name = withoutSuffix(specifier)
  const own = isOwnSpecifier(specifier) ? resolveOwn(specifier) : undefined
  const file = own ?? resolver.resolve(name, importer, condition)
  if (file) return file
  const adapter = specifier.split('/')[0] === replaces && resolveOwn(`mockyard/compat/${specifier}`)
  const standIn = adapter || (replaces && lentLibrary(specifier))
  if (standIn) return standIn
  const guess = usualTarget(name, importer)
  return guess && resolver.resolve(guess, importer, condition)
}

/** Node strips no types under node_modules, and a mock folder may itself be in there. */
export function isPackageFile(file: string, specifier: string, importer: string): boolean {
  if (file.endsWith('.node')) return true
  if (/\.[cm]?tsx?$/i.test(file)) return false
  return isInstalled(specifier.startsWith('.') ? path.relative(importer, file) : file)
}
