// Reads the mocks as the server would, so that what is broken or needs Node is found before a page runs it.
import { hasMark, isMockyardError, MockyardError } from '../common/index.ts'
import { type Engine, type Layer, type Rule, toProblem } from '../core/index.ts'
import { Resource, resourceRules } from '../features/resource/index.ts'
import { displayPath, isHidden, readData, statOf, walk } from '../node/files/index.ts'
import type { ModuleLoader } from '../node/loader/index.ts'
import { createEngine } from '../node/runtime/index.ts'
import {
  DATABASE,
  databaseLayout,
  gatheredFiles,
  isModule,
  kindOf,
  type Layout,
  type MockFile,
  type MockName,
  OPENAPI,
  parseMockName,
  placeOf,
  resourceLayout,
  rulesOfModule,
  rulesOfText,
  type SourceKind,
  textOf,
} from '../node/sources/index.ts'
import { needsNode } from './needs-node.ts'

export interface Collected {
  file: string
  layer: Layer
  /** Set for a module, which is bundled as code. */
  name?: MockName
  rules: Rule[]
  hasMswHandlers?: boolean
  /** Set where its handlers are found among all its exports. A bundler would sort these by name. */
  exportNames?: string[]
  /** The project's files that this mock was the first to load. */
  loaded: string[]
}

export async function collectMocks(roots: string[], loader: ModuleLoader): Promise<Collected[]> {
  const engine = createEngine()
  const collected: Collected[] = []
  for (const file of new Set(roots.flatMap(listFiles))) {
    const mock = await collect(file, roots, loader, engine).catch((error: unknown) => {
      const { message, source } = toProblem(error, displayPath(file))
      throw new MockyardError(isMockyardError(error) ? error.code : 'BAD_FILE', message, { source })
    })
    if (mock.rules.some(({ written }) => hasMark(written?.body, 'proxy'))) throw needsNode(file, 'it uses proxy()')
    collected.push(mock)
  }
  const lists = collected.filter((mock) => mock.hasMswHandlers)
  const gathered = gatheredFiles(new Map(lists.map(({ file, rules }) => [file, rules])))
  return collected.map((mock) => (gathered.has(mock.file) ? { ...mock, name: undefined, rules: [] } : mock))
}

function listFiles(root: string): string[] {
  return statOf(root)?.isFile() ? [root] : walk(root, { skip: (name, _file, isFolder) => isHidden(name, isFolder) })
}

async function collect(file: string, roots: string[], loader: ModuleLoader, engine: Engine): Promise<Collected> {
  const kind = roots.includes(file) ? kindOf(file) : undefined
  if (kind && kind !== DATABASE) throw sourceNeedsNode(kind, file)
  const { relative, layer, runsJsx } = placeOf(file, roots)!
  const context = engine.contextFor(displayPath(file), layer)
  const empty = { file, layer, rules: [], loaded: [] }
  if (kind === DATABASE) return { ...empty, rules: tableRules(file, databaseLayout(context)) }
  const name = parseMockName(relative, runsJsx)
  const mock: MockFile = { file, name, context }
  if (name.kind === 'resource') return { ...empty, rules: tableRules(file, resourceLayout(name.key, context)) }
  if (!isModule(name)) return { ...empty, rules: rulesOfText(mock, textOf(mock, statOf(file)!.size)) }
  const before = new Set(loader.files())
  const rules = await rulesOfModule(mock, loader)
  const hasMswHandlers = rules.some(({ ownPath }) => ownPath)
  return {
    ...empty,
    name,
    rules,
    hasMswHandlers,
    exportNames: hasMswHandlers && rules[0]!.rank ? Object.keys(await loader.import(file)) : undefined,
    loaded: loader.files().filter((one) => !before.has(one) && statOf(one)),
  }
}

export const sourceNeedsNode = (kind: SourceKind, file: string): MockyardError =>
  needsNode(file, `it is ${kind.name}${kind === OPENAPI ? ' ("mockyard import" turns one into mock files)' : ''}`)

function tableRules(file: string, layout: Layout): Rule[] {
  const data = readData(file)
  const resources = layout
    .tables(data)
    .flatMap(({ key, context, json }) => resourceRules(new Resource(key, context, json), key, context))
  return [...resources, ...layout.otherRules(data, async () => undefined)]
}
