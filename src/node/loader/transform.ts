// All that depends on oxc-transform, whose module runner transform promises no stable output.
import type { SourceMapPayload } from 'node:module'
import type * as Oxc from 'oxc-transform'
import { attempt, messageOf } from '../../common/index.ts'
import { badFile, lineAt, nativeRequire } from '../files/index.ts'
import { type CompilerOptions, compilerOptionsFor, definesFields } from './tsconfig.ts'

/** The names that a converted module expects, in the order of `Links`. */
export const LINK_NAMES = ['exports', 'import', 'dynamic_import', 'exportAll', 'import_meta'].map(
  (name) => `__vite_ssr_${name}__`,
)

/** The name under which lowered code calls `HELPERS`. */
export const HELPERS_NAME = 'babelHelpers'

export const HELPERS: object = {
  decorate: lazily(() => nativeRequire('@oxc-project/runtime/helpers/decorate')),
  decorateParam: lazily(() => nativeRequire('@oxc-project/runtime/helpers/decorateParam')),
  decorateMetadata: lazily(() => nativeRequire('@oxc-project/runtime/helpers/decorateMetadata')),
  usingCtx: lazily(() => nativeRequire('@oxc-project/runtime/helpers/usingCtx')),
}

function lazily(load: () => (...args: unknown[]) => unknown): (...args: unknown[]) => unknown {
  return (...args) => load()(...args)
}

const HAS_TYPES = /\.([cm]?ts|[jt]sx)$/i
const CLASS = /\bclass\b/
const MAY_BE_NEWER_SYNTAX = /\busing +[\w$]+ *(=|of\b)|(^|[{;}]|\bexport|\bdefault)[ \t]*@[\w$(]|\baccessor +[#\w$]/m
const SIGN_OF_STANDARD_DECORATORS = /DecoratorContext\b|\.addInitializer\(|\baccessor +[#\w$]+ *[=:;!?]/
const STATIC_IMPORT = /^(const __vite_ssr_import_\d+__ = )await(?= __vite_ssr_import__\()/gm
const TYPE_IMPORT = /^[ \t]*import\s+type\s*\{[^}]*\}\s*from\s*(['"]).*?\1/gm

/**
 * `commonjs` runs at once. `module` gives a generator that yields each import, so it can run with or without
 * waiting. `async` has a top-level await and gives a promise.
 */
export type ModuleKind = 'commonjs' | 'module' | 'async'

export interface Transformed {
  code: string
  map?: SourceMapPayload
}

const oxc = (): typeof Oxc => nativeRequire('oxc-transform') as typeof Oxc

export type Step = (source: string, file: string, sourcemap?: boolean) => Transformed

/** Besides its name and its text, this is all that a file's code depends on. Only classes depend on a config. */
export function configFor(source: string, file: string): CompilerOptions | undefined {
  return HAS_TYPES.test(file) && CLASS.test(source) ? compilerOptionsFor(file) : undefined
}

/** The steps that make a file JavaScript which Node 20 runs. */
export function loweringFor(source: string, file: string, config: CompilerOptions | undefined): Step[] {
  const hasTypes = HAS_TYPES.test(file)
  if (!hasTypes && !MAY_BE_NEWER_SYNTAX.test(source)) return []
  const decorators = CLASS.test(source) ? kindOfDecorators(source, file, config) : undefined
  const assignsFields = config !== undefined && !definesFields(config)
  // A standard decorator needs its field to stay, so there the fields are left to the step that lowers it.
  const movesFields = assignsFields && decorators !== 'standard'
  const strip = stripping({
    decorator: { legacy: decorators === 'legacy', emitDecoratorMetadata: config?.emitDecoratorMetadata },
    assumptions: { setPublicClassFields: movesFields },
    typescript: { removeClassFieldsWithoutInitializer: movesFields },
  })
  // The pattern may have met a string, in a script that only Node accepts.
  if (!hasTypes && !attempt(() => strip(source, file))) return []
  return decorators === 'standard' ? [strip, loweringDecorators(assignsFields ? [DROP_BARE_FIELDS] : [])] : [strip]
}

function kindOfDecorators(source: string, file: string, config?: CompilerOptions): 'legacy' | 'standard' | undefined {
  if (!/@|\baccessor\b/.test(source)) return undefined
  const { code, helpersUsed } = transform(source, file, { decorator: { legacy: true } })
  if (!('decorate' in helpersUsed) && !code.includes('_accessor_storage')) return undefined
  if (config?.experimentalDecorators || config?.emitDecoratorMetadata || 'decorateParam' in helpersUsed) return 'legacy'
  return config || !HAS_TYPES.test(file) || SIGN_OF_STANDARD_DECORATORS.test(source) ? 'standard' : 'legacy'
}

function stripping(options: Oxc.TransformOptions): Step {
  return (source, file, sourcemap = false) => checked(transform(source, file, { sourcemap, ...options }), source, file)
}

function transform(source: string, file: string, options: Oxc.TransformOptions): Oxc.TransformResult {
  // This target lowers `using` and nothing else.
  const all = { ...options, target: 'es2025', helpers: { mode: 'External' as Oxc.HelperMode } }
  const run = (text: string, sourceType?: 'commonjs'): Oxc.TransformResult =>
    oxc().transformSync(file.toLowerCase(), text, { ...all, sourceType })
  const result = run(source)
  if (!firstError(result)) return result
  const asCommonJs = run(source, 'commonjs')
  if (!firstError(asCommonJs)) return asCommonJs
  // TypeScript's own transpiler erases an import of types even if it is malformed.
  return run(source.replace(TYPE_IMPORT, (text) => text.replace(/[^\r\n]/g, ' ')))
}

interface FieldPath {
  node: { value?: unknown; decorators?: unknown[] | null }
  remove(): void
}

/** A Babel plugin. Where fields are assigned, one with no value is only a type, and must not overwrite what `super()` set. */
const DROP_BARE_FIELDS = {
  visitor: {
    // From the top, since the decorators' plugin gives such fields values when it enters their class.
    Program(program: { traverse(visitor: object): void }) {
      program.traverse({
        ClassProperty(field: FieldPath) {
          if (!field.node.value && !field.node.decorators?.length) field.remove()
        },
      })
    },
  },
}

/** oxc cannot do this, and Babel is slow to load, so it is asked only for code that needs it. */
const loweringDecorators =
  (pluginsBefore: object[]): Step =>
  (source, file, sourcemap = false) => {
    const { transformSync } = nativeRequire('@babel/core') as {
      transformSync(code: string, options: object): Transformed
    }
    const { default: decorators } = nativeRequire('@babel/plugin-proposal-decorators') as { default: unknown }
    try {
      return transformSync(source, {
        plugins: [...pluginsBefore, [decorators, { version: '2023-11' }]],
        sourceType: 'unambiguous',
        sourceMaps: sourcemap,
        configFile: false,
        babelrc: false,
        browserslistConfigFile: false,
        compact: false,
        highlightCode: false,
      })
    } catch (error) {
      throw badFile(`Syntax error: ${messageOf(error).replace(/^unknown( file)?: | \(\d+:\d+\):?\n[^]*/g, '')}`, file)
    }
  }

/** Turns imports and exports into calls, which makes the module the body of an async function. */
export function convertModule(source: string, file: string, sourcemap = false): Transformed {
  const { code, map } = checked(oxc().moduleRunnerTransformSync('module.mjs', source, { sourcemap }), source, file)
  return { code: code.replace(/^#!/, '//'), map }
}

/** Puts another keyword of the same length, or spaces, in place of the `await` before each static import. */
export function replaceImportAwaits(code: string, keyword: 'yield' | '     '): string {
  return code.replace(STATIC_IMPORT, `$1${keyword}`)
}

function firstError({ errors }: { errors: Oxc.OxcError[] }): Oxc.OxcError | undefined {
  return errors.find(({ severity }) => String(severity) === 'Error')
}

function checked(
  result: Oxc.TransformResult | Oxc.ModuleRunnerTransformResult,
  text: string,
  file: string,
): Transformed {
  const error = firstError(result)
  if (!error) return { code: result.code, map: result.map as SourceMapPayload | undefined }
  const starts = error.labels.map(({ start }) => start)
  // Offsets count the bytes of UTF-8. Of several labels, the earlier ones only give the context.
  const line = starts.length > 0 ? lineAt(Buffer.from(text).toString('latin1'), Math.max(...starts)) : undefined
  throw badFile(`Syntax error: ${error.message.replace(/\.$/, '')}.`, file, line)
}
