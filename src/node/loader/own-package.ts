import { createRequire } from 'node:module'
import path from 'node:path'
import { fileURLToPath } from 'node:url'
import { nativeRequire, statOf } from '../files/index.ts'

type Exports = Record<string, { import?: { default: string } } | undefined>

const here = fileURLToPath(import.meta.url)
const [, root = '', folder = ''] =
  /^(.*)[\\/](src(?=[\\/]node[\\/]loader[\\/])|dist[\\/](?:esm|cjs|cli))[\\/]/.exec(here) ?? []
// The command's bundle has no entry points of its own.
const build = folder.replace('cli', 'esm')

/** The folder of the code that is running: the sources or one of the builds. */
export const OWN_FOLDER: string = root ? path.join(root, build) : here

export const isOwnSpecifier = (specifier: string): boolean => /^mockyard($|\/)/.test(specifier)

/** The file behind `mockyard/…` in the copy that is running, wherever the mock file is. */
export function resolveOwn(specifier: string): string | undefined {
  if (!root) return undefined
  const { exports } = nativeRequire(path.join(root, 'package.json')) as { exports: Exports }
  const subpath = specifier.replace('mockyard', '.')
  const tool = /^\.\/compat\/([\w-]+)$/.exec(subpath)?.[1]
  const target = exports[tool ? './compat/*' : subpath]?.import?.default.replace('*', tool ?? '')
  return target && ownFile(path.posix.relative('dist/esm', target))
}

/** A module of the copy that is running, by its path in a build. */
export function ownFile(name: string): string | undefined {
  const file = path.join(OWN_FOLDER, name.replace(/js$/, build === 'src' ? 'ts' : 'js'))
  return statOf(file) && file
}

/** Under Jest this is Jest's `require`, which holds the same instances that the test has. */
export function requireOwn(file: string): unknown {
  return (build.endsWith('cjs') ? createRequire(here) : nativeRequire)(file)
}
