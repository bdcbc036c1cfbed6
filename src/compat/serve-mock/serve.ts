import path from 'node:path'
import {
  Adapter,
  type Change,
  dependencyVersion,
  displayPath,
  entriesOf,
  type Fields,
  isModuleFile,
  isObject,
  MockyardError,
  type ModuleLoader,
  Modules,
  type Rule,
  rulesFrom,
  selectFiles,
  type Selection,
  show,
  statOf,
  type TableEntry,
  toList,
} from '../../adapter-kit/index.ts'
import { fileFinder, isEarlyVersion, respondEarly } from './early.ts'
import { isHandMade, serveHandMade } from './hand-made.ts'
import { respond } from './respond.ts'
import { fileRules } from './rules.ts'
import { INITIAL_ROWS, type InitialRows, MockStore } from './store.ts'
import type { Serve, ServeOptions } from './types.ts'

/** Serves the mock modules in `paths`, which are folders, files or globs, and reloads them when they change. */
export function createServe(paths: string | readonly string[], options: ServeOptions = {}): Serve {
  const { successHandler, errorHandler, sensitive = true, onWatch, ignored, cwd, extensions, ...chokidar } = options
  const selection = selectFiles(checkPaths(paths), ignored, cwd)
  const adapter = new Adapter({ tool: 'serve-mock' })
  const modules = new Modules(adapter)
  const store = new MockStore()
  const version = dependencyVersion(['serve-mock'], path.resolve(cwd ?? '.'))
  const handlers = { successHandler, errorHandler, ignoresResults: /^0\.0\.[5-8]$/.test(version ?? '') }
  let known = new Set<string>()

  const read = async (file: string): Promise<TableEntry[]> => {
    const entries = await readTable(modules.loader, file)
    for (const { value } of entries) offerRows(store, value)
    return entries
  }
  const rulesOf = (tables: Map<string, TableEntry[]>): Rule[] => {
    const values = [...tables.values()].flat().map(({ value }) => value)
    const fileFor = isEarlyVersion(version, options, values) && fileFinder(selection.roots[0]!, known, extensions)
    return [...tables].flatMap(([file, entries]) => {
      const toRules = fileFor
        ? fileRules(false, respondEarly, (urlPath) => fileFor(urlPath) === file)
        : fileRules(sensitive, (request, value) => respond(request, value, store, handlers))
      return rulesFrom(adapter, fileFor ? entries.filter(({ value }) => value) : entries, toRules, `routes ${file}`)
    })
  }
  const load = async (changes: Change[]): Promise<void> => {
    const [before, now] = [known, new Set(selection.list())]
    // A file that is added later goes after those that are there.
    known = new Set([...[...before].filter((file) => now.has(file)), ...now])
    adapter.setRules(rulesOf(await modules.loadEach([...known].filter(isModuleFile), read)))
    for (const { event, file } of eventsBetween(before, known, changes)) {
      if (event === 'unlink') adapter.problems.set(`routes ${file}`, [])
      modules.attempt('onWatch', () => onWatch?.(event, file, statOf(file)))
    }
  }
  follow(adapter, modules, selection, { load, chokidar })
  return (req, res, next) =>
    isHandMade(res) ? serveHandMade(adapter.handle, req, res, next) : adapter.handle(req, res, next)
}

function checkPaths(paths: string | readonly string[]): string[] {
  const list = toList(paths).flat()
  if (list.length > 0 && list.every((one) => typeof one === 'string')) return list
  throw new MockyardError(
    'BAD_OPTION',
    `createServe needs a folder, file or glob, or a list of them, not ${show(paths)}.`,
  )
}

function follow(
  adapter: Adapter,
  modules: Modules,
  { roots, isIgnored }: Selection,
  options: { load(changes: Change[]): Promise<void>; chokidar: object },
): void {
  for (const root of roots) if (!statOf(root)) adapter.warn('There is no such file or folder.', displayPath(root))
  // `ignored` often names the helpers that mocks import, and those must still be watched.
  const imported = new Set<string>()
  modules.loader.fileNeeded.on((file) => void imported.add(file))
  const ignored: Selection['isIgnored'] = (file, stats) => !imported.has(file) && isIgnored(file, stats)
  void modules.follow({ ...options, paths: roots, ignored, drops: 'changed' })
}

async function readTable(loader: ModuleLoader, file: string): Promise<TableEntry[]> {
  const table = (await loader.import(file)).default
  return entriesOf(isPlainObject(table) ? table : {}, file)
}

function isPlainObject(value: unknown): value is Fields {
  return isObject(value) && Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype) === null
}

function offerRows(store: MockStore, value: unknown): void {
  const rows = (value as { [INITIAL_ROWS]?: InitialRows } | undefined)?.[INITIAL_ROWS]
  if (rows) store.offer(...rows)
}

function eventsBetween(before: Set<string>, now: Set<string>, changes: Change[]): Change[] {
  const changed = new Set(changes.map(({ file }) => file))
  return [...new Set([...before, ...now])].flatMap((file): Change[] => {
    if (before.has(file) && now.has(file)) return changed.has(file) ? [{ event: 'change', file }] : []
    return [{ event: now.has(file) ? 'add' : 'unlink', file }]
  })
}
