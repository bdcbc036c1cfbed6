// An app that mocks with MSW. Its handlers were written for its bundler and its page, so its modules get more than others.
import path from 'node:path'
import { NodeModule, statOf } from '../files/index.ts'

function hasPackage(file: string, name: string): boolean {
  const folders = NodeModule.createRequire(file).resolve.paths(name) ?? []
  return folders.some((folder) => statOf(path.join(folder, name, 'package.json')))
}

export const usesMsw = (file: string): boolean => hasPackage(file, 'msw')

export const usesNext = (file: string): boolean => hasPackage(file, 'next')

/** Nearly every app whose bundler has the alias `@` means by it the `src` beside its package.json. */
export function usualTarget(specifier: string, importer: string): string | undefined {
  if (!specifier.startsWith('@/') || !usesMsw(importer)) return undefined
  let folder = path.dirname(importer)
  while (!statOf(path.join(folder, 'package.json')) && folder !== path.dirname(folder)) folder = path.dirname(folder)
  return path.join(folder, 'src', specifier.slice(2))
}

/** Stands for `msw/browser`, which runs only in a page. The user's `setupServer` keeps the list, and nothing is started. */
export function withoutWorker(mswNode: unknown): object {
  const { setupServer } = mswNode as { setupServer(...handlers: unknown[]): object }
  const idle = { start: async () => {}, stop: () => {} }
  return { setupWorker: (...handlers: unknown[]) => Object.assign(setupServer(...handlers), idle) }
}
