// Writes the module that holds a build's mocks.
import fs from 'node:fs'
import path from 'node:path'
import type { ResolvedConfig, Rollup } from 'vite'
import { type Bundle, fileKey } from '../browser/bundle.ts'
import type { BrowserOptions } from '../browser/options.ts'
import { WORKER_FILE } from '../browser/worker/protocol.ts'
import { MARK, MockyardError } from '../common/index.ts'
import type { Options } from '../control/index.ts'
import { jsonText, leavesOf, reply, type Rule } from '../core/index.ts'
import type { Resource, ResourceRule } from '../features/resource/index.ts'
import { stringifyExact } from '../json/index.ts'
import {
  contentTypeOf,
  dataFormatOf,
  displayPath,
  displayPlace,
  isInside,
  nativeRequire,
  readText,
  statOf,
  withForwardSlashes,
} from '../node/files/index.ts'
import { OWN_FOLDER } from '../node/loader/index.ts'
import type { ResolvedOptions } from '../node/options/index.ts'
import { assertLocale, resolveOptions } from '../node/runtime/index.ts'
import { assertSourcesExist, keyLines, namedByOptions } from '../node/sources/index.ts'
import { type Collected, collectMocks, sourceNeedsNode } from './collect.ts'
import { FAKE_PLACEHOLDER, inspectScript } from './inspect.ts'
import { Code, toLiteral } from './literal.ts'
import { needsNode } from './needs-node.ts'
import { defaultFolder, fromRoot, loaderFor, type PageOptions } from './options.ts'

const MSW_RULES = path.join(OWN_FOLDER, '../esm/features/msw/index.js')
const CONDITIONS = path.join(OWN_FOLDER, '../esm/core/match/conditions.js')
const SCRIPT = /\.[cm]?[jt]sx?$/i

export async function writeEntry(
  build: Rollup.PluginContext,
  given: Options,
  page: PageOptions,
  config: ResolvedConfig,
): Promise<string> {
  const options = await resolveOptions(fromRoot(given, config), { mocks: defaultFolder(config) })
  assertSourcesExist(options)
  assertPortable(options)
  const entry = new Entry(build, config.root)
  const roots = (options.mocks as string[]).map((root) => path.resolve(root))
  for (const mock of await collectMocks(roots, loaderFor(config))) entry.add(mock)
  return entry.write(options, { persist: page.persist, worker: page.worker && workerAddress(config) })
}

/** With a relative base, the page's own folder is the best guess at the site's. */
const workerAddress = ({ base }: ResolvedConfig): string =>
  (URL.canParse(base) ? new URL(base).pathname : base) + WORKER_FILE

function assertPortable(options: ResolvedOptions): void {
  const { mocks, plugins, locale } = options
  const [named] = namedByOptions(options)
  if (named) throw sourceNeedsNode(named.kind, named.path)
  if (locale) assertLocale(locale)
  if (plugins?.length || mocks.some((source) => typeof source !== 'string')) {
    const fix = 'Move route maps to files, or call start() of "mockyard/browser" in the app.'
    throw new MockyardError('NOT_PORTABLE', `Plugins and route maps in a config cannot go into a build. ${fix}`)
  }
}

const hasConditions = ({ matcher }: Rule): boolean => leavesOf(matcher).some(({ kind }) => kind === 'leaf')

const toCall = ({ content, options }: Resource): Code =>
  new Code(`resource(${toLiteral(jsonText(stringifyExact(content)))}, ${toLiteral(options)})`)

class Entry {
  readonly #build: Rollup.PluginContext
  readonly #root: string
  readonly #imports: string[] = []
  readonly #mocks: object[] = []
  readonly #files: Record<string, Record<keyof Bundle['files'][string], unknown>> = {}
  #usesFake = false
  #usesMsw = false
  #usesConditions = false

  constructor(build: Rollup.PluginContext, root: string) {
    this.#build = build
    this.#root = root
  }

  add(mock: Collected): void {
    const id = withForwardSlashes(path.relative(this.#root, mock.file))
    this.#build.addWatchFile(mock.file)
    if (mock.hasMswHandlers) this.#usesMsw = true
    this.#usesConditions ||= !mock.hasMswHandlers && mock.rules.some(hasConditions)
    for (const file of mock.loaded) this.#inspect(file, mock, id)
    const parts = mock.name ? [this.#modulePart(mock, id)] : this.#dataParts(mock, id)
    this.#mocks.push({ id, layer: mock.layer, parts })
  }

  write(
    { base, delay, scenario, seed, strict, maxBody, locale = 'en' }: ResolvedOptions,
    page: BrowserOptions,
  ): string {
    const fakerFile = this.#usesFake && nativeRequire.resolve(`@faker-js/faker/locale/${locale}`)
    const faker = fakerFile ? new Code(`${this.#import(fakerFile).text}.faker`) : undefined
    const compileHandlers = this.#usesMsw ? new Code(`${this.#import(MSW_RULES).text}.compileHandlers`) : undefined
    const conditions = this.#usesConditions ? this.#import(CONDITIONS) : undefined
    const mocks = { mocks: this.#mocks, files: this.#files, compileHandlers, conditions, [MARK]: 'bundle' }
    return [
      `import { resource } from 'mockyard'`,
      `import { start } from 'mockyard/browser'`,
      ...this.#imports,
      `globalThis.mockyard = start(${toLiteral({ mocks, base: base || undefined, delay, scenario, seed, strict, maxBody, faker, ...page })})`,
    ].join('\n')
  }

  #modulePart({ file, name, rules, exportNames }: Collected, id: string): object {
    if (exportNames) return { source: id, name, rank: rules[0]!.rank, namespace: this.#handlersOf(file, exportNames) }
    for (const { written } of rules) if (written?.file) this.#addFile(written.file, file, id)
    const lineOf = keyLines(readText(file))
    const lines = Object.fromEntries(rules.flatMap(({ route }) => (lineOf(route) ? [[route, lineOf(route)]] : [])))
    return { source: id, name, lines, namespace: this.#import(file) }
  }

  #handlersOf(file: string, names: string[]): object {
    const module = this.#import(file).text
    const exports = Object.fromEntries(names.map((name) => [name, new Code(`${module}[${JSON.stringify(name)}]`)]))
    return { handlers: new Code(`${this.#import(MSW_RULES).text}.exportedHandlers(${toLiteral(exports)})`) }
  }

  #dataParts({ file, rules }: Collected, id: string): object[] {
    const part = (source: string, key: string, value: unknown): object => ({
      source: id + source.slice(displayPath(file).length),
      name: { kind: 'route map' },
      namespace: { default: { [key]: value } },
    })
    return rules.flatMap(({ source, route, written, resource }: ResourceRule) => {
      if (!written) return resource && route.startsWith('GET ') ? part(source, resource.route, toCall(resource)) : []
      this.#usesFake ||= written.template === true && FAKE_PLACEHOLDER.test(JSON.stringify(written.body) ?? '')
      return part(source, route, reply({ ...written, file: written.file && this.#addFile(written.file, file, id) }))
    })
  }

  #inspect(file: string, mock: Collected, id: string): void {
    if (dataFormatOf(file)) this.#usesFake ||= FAKE_PLACEHOLDER.test(readText(file))
    if (!SCRIPT.test(file)) return
    const { fake, nodeGlobal, files } = inspectScript(file, (code) => this.#build.parse(code))
    if (nodeGlobal) throw needsNode(mock.file, `${displayPlace(file, nodeGlobal.line)} uses ${nodeGlobal.name}`)
    this.#usesFake ||= fake
    // A handler may return `{ file }` too. Plain data can also have a field `file`, so only files inside the mock's own
    // folder are bundled.
    const folder = path.dirname(mock.file)
    const isNeighbour = (name: string): boolean => isInside(folder, path.resolve(folder, name))
    for (const name of files.filter(isNeighbour)) {
      if (statOf(path.resolve(folder, name))?.isFile()) this.#addFile(name, mock.file, id)
    }
  }

  /** Gives the name that the page knows it by, which never tells where the project was built. */
  #addFile(given: string, mockFile: string, id: string): string {
    const file = path.resolve(path.dirname(mockFile), given)
    if (!statOf(file)?.isFile()) {
      throw new MockyardError('BAD_CASE', `There is no file ${displayPath(file)}.`, { source: displayPath(mockFile) })
    }
    const name = file === mockFile ? path.basename(file) : given
    const source = fs.readFileSync(file)
    // Static hosts rewrite, redirect or refuse some types of file, such as HTML. They serve `.bin` unchanged.
    const asset = this.#build.emitFile({ type: 'asset', name: 'mock.bin', source })
    this.#files[fileKey(id, name)] = {
      url: new Code(`import.meta.ROLLUP_FILE_URL_${asset}`),
      type: contentTypeOf(file, () => source),
    }
    return name
  }

  #import(file: string): Code {
    const name = `module${this.#imports.length}`
    this.#imports.push(`import * as ${name} from ${JSON.stringify(withForwardSlashes(file))}`)
    return new Code(name)
  }
}
