import vm from 'node:vm'
import { attempt, messageOf } from '../../common/index.ts'
import { badFile, NodeModule } from '../files/index.ts'
import { type CachedModule, moduleCache } from './cache.ts'
import {
  configFor,
  convertModule,
  HELPERS_NAME,
  LINK_NAMES,
  loweringFor,
  type ModuleKind,
  replaceImportAwaits,
  type Step,
} from './transform.ts'
import type { CompilerOptions } from './tsconfig.ts'

const COMMONJS_NAMES = ['exports', 'require', 'module', '__filename', '__dirname']
const DYNAMIC_IMPORT = /\bimport\s*\(/

// Under Jest, compiled code runs outside the test's sandbox, yet should see its environment variables and globals.
const SANDBOX_GLOBALS =
  vm.runInThisContext('globalThis') === globalThis ? [] : [{ process, console, global: globalThis, globalThis }]

export interface Compiled {
  source: string
  kind: ModuleKind
  /** Takes CommonJS's five arguments, the links and the helpers. ES modules get all, as they do in bundlers. */
  run: (...args: unknown[]) => unknown
  /** From a place in a stack trace, counted from 1, to the line that the user wrote. */
  originalLine: (line: number, column: number) => number
}

/** The module sees `globals` in front of the process's own. */
export function compile(source: string, file: string, isFromHook = false, globals?: object): Compiled {
  const config = configFor(source, file)
  const afresh = (): Translated => translate(source, file, config, isFromHook)
  const cache = isFromHook ? undefined : moduleCache()
  const cached = cache?.get(file, source, config)
  if (cached) return fromCode(cached, file, afresh, globals)
  const { code, ...compiled } = afresh()
  if (code !== source) cache?.set(file, { source, kind: compiled.kind, code }, config)
  return globals ? fromCode({ code, ...compiled }, file, afresh, globals) : compiled
}

function fromCode(
  { source, kind, code }: CachedModule,
  file: string,
  afresh: () => Compiled,
  globals?: object,
): Compiled {
  const run = kind === 'commonjs' ? toFunction(code, file, 0, globals) : toModuleFunction(code, kind, file, globals)
  let translated: Compiled | undefined
  // Only an error needs the steps that made the code.
  return { source, kind, run, originalLine: (line, column) => (translated ??= afresh()).originalLine(line, column) }
}

type Translated = Compiled & { code: string }

/**
 * The syntax decides between CommonJS and ESM, whatever the extension or package.json says. A script that a hook
 * has made runs as it is, so that the hook's source map still fits.
 */
function translate(source: string, file: string, config: CompilerOptions | undefined, isFromHook: boolean): Translated {
  const steps = isFromHook && attempt(() => toFunction(source, file)) ? [] : loweringFor(source, file, config)
  const script = steps.reduce((code, step) => step(code, file).code, source)
  const finish = (kind: ModuleKind, code: string, run: Compiled['run'], ...more: Step[]): Translated => {
    return { source, kind, code, run, originalLine: lineMapper(source, file, [...steps, ...more]) }
  }
  const asCommonJs = !isSurelyModule(script, file) && attempt(() => toFunction(script, file))
  if (asCommonJs) {
    const code = DYNAMIC_IMPORT.test(script) && attempt(() => convertModule(script, file).code)
    const linked = code && attempt(() => toFunction(code, file))
    return linked ? finish('commonjs', code, linked, convertModule) : finish('commonjs', script, asCommonJs)
  }
  const { code } = convertModule(script, file)
  const kind = hasTopLevelAwait(code) ? 'async' : 'module'
  try {
    return finish(kind, code, toModuleFunction(code, kind, file), convertModule)
  } catch (error) {
    const line = Number(/:(\d+)\n/.exec((error as Error).stack ?? '')?.[1])
    const original = line ? lineMapper(source, file, [...steps, convertModule])(line, Infinity) : undefined
    throw badFile(`Syntax error: ${messageOf(error)}.`, file, original, error)
  }
}

// It saves a compilation that is bound to fail.
function isSurelyModule(script: string, file: string): boolean {
  return /\.m[jt]s$/i.test(file) || (/^export /m.test(script) && !/\bexports\b/.test(script))
}

// The inner function lets a module declare its own `require` or `__dirname`.
function toModuleFunction(code: string, kind: 'module' | 'async', file: string, globals?: object): Compiled['run'] {
  const [head, body] = kind === 'async' ? ['async function', code] : ['function*', replaceImportAwaits(code, 'yield')]
  return toFunction(`'use strict'; return (${head} () {\n${body}\n})()`, file, -1, globals)
}

// In a function, `await (x)` would pass for a call. A static block allows the word only inside async functions.
function hasTopLevelAwait(code: string): boolean {
  const rest = replaceImportAwaits(code, '     ')
  return /\bawait\b/.test(rest) && !attempt(() => vm.compileFunction(`(class { static {\n${rest}\n} })`))
}

function toFunction(body: string, filename: string, lineOffset = 0, globals?: object): Compiled['run'] {
  const options = { filename, lineOffset, contextExtensions: globals ? [...SANDBOX_GLOBALS, globals] : SANDBOX_GLOBALS }
  // V8 may reuse what it made of the same text without `globals`, and that code would not look in them.
  const text = globals ? `${body}\n// with globals` : body
  return vm.compileFunction(text, [...COMMONJS_NAMES, ...LINK_NAMES, HELPERS_NAME], options) as Compiled['run']
}

/** Source maps are made only when an error needs them. */
export function lineMapper(source: string, file: string, steps: Step[]): Compiled['originalLine'] {
  let maps: InstanceType<typeof NodeModule.SourceMap>[] | undefined
  return (line, column) => {
    let code = source
    maps ??= steps.map((step) => {
      const result = step(code, file, true)
      code = result.code
      return new NodeModule.SourceMap(result.map!)
    })
    let place = { originalLine: line - 1, originalColumn: column - 1 }
    for (const map of maps.toReversed())
      place = { ...place, ...map.findEntry(place.originalLine, place.originalColumn) }
    return place.originalLine + 1
  }
}
