import path from 'node:path'
import type { ResolvedConfig } from 'vite'
import { is, MockyardError } from '../common/index.ts'
import { assertOptions, type Options } from '../control/index.ts'
import { statOf } from '../node/files/index.ts'
import { ModuleLoader } from '../node/loader/index.ts'
import { OPTION_SHAPE } from '../node/options/index.ts'
import { withPathsFrom } from '../node/runtime/index.ts'
import { DEFAULT_FOLDER } from '../node/sources/index.ts'

/** What `start()` is given in a build with `browser`. */
export interface PageOptions {
  /** Answers through a service worker, whose file goes into the build. */
  worker?: boolean
  /** Keeps rows, state and flows over a reload. */
  persist?: boolean | string
}

export interface ViteOptions extends Options, PageOptions {
  /** Puts the mocks in the build, where they answer in the page with no server. */
  browser?: boolean
}

export function assertViteOptions(options: ViteOptions): void {
  const shape = { ...OPTION_SHAPE, browser: is.FLAG, worker: is.FLAG, persist: is.either(is.FLAG, is.TEXT) }
  assertOptions('mockyard', options, shape)
}

/**
 * The package installs beside Vite 2 to 4 for the sake of the vite-plugin-mock adapter. Those do not tell a plugin their
 * version, but `worker.plugins` became a function in Vite 5.
 */
export function assertViteVersion({ worker }: Partial<ResolvedConfig>): void {
  if (typeof worker?.plugins === 'function') return
  const fix = 'Upgrade Vite, or run "mockyard" beside it and point server.proxy at its port.'
  throw new MockyardError('BAD_OPTION', `mockyard/vite needs Vite 5 or later, and this is Vite 4 or earlier. ${fix}`)
}

/** Paths start from Vite's root, wherever Vite was run from. */
export const fromRoot = (options: Options, { root }: ResolvedConfig): Options =>
  withPathsFrom(root, options, ['config'])

export const defaultFolder = ({ root }: ResolvedConfig): string => path.resolve(root, DEFAULT_FOLDER)

export function loaderFor({ resolve, root, env }: ResolvedConfig): ModuleLoader {
  // In Vite, a replacement such as "/src" starts from the root.
  const isFromRoot = (target: string): boolean =>
    /^\/[^@]/.test(target) && statOf(path.join(root, target)) !== undefined
  const aliases = resolve.alias.map(({ find, replacement }) => ({
    find,
    replacement: isFromRoot(replacement) ? path.join(root, replacement) : replacement,
  }))
  return new ModuleLoader({ aliases, env })
}
