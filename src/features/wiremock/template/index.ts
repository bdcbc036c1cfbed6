// WireMock's response templates.
import { type Awaitable, getOwn, mapValues, messageOf } from '../../../common/index.ts'
import { rounded } from '../../../json/index.ts'
import { TemplateCompileError, TemplateError } from '../invalid.ts'
import { compileJavaRegex } from '../java/regex.ts'
import { loadLibrariesFor } from '../libraries.ts'
import { mistake } from './helpers/common.ts'
import { DATE_HELPERS } from './helpers/dates.ts'
import { JSON_HELPERS, toData } from './helpers/json.ts'
import { LIST_HELPERS } from './helpers/lists.ts'
import { LOGIC_HELPERS } from './helpers/logic.ts'
import { NUMBER_HELPERS } from './helpers/numbers.ts'
import { RANDOM_HELPERS } from './helpers/random.ts'
import { TEXT_HELPERS } from './helpers/text.ts'
import { XML_HELPERS } from './helpers/xml.ts'
import { modelOf } from './model.ts'
import { compileTemplate, type Helper, type Helpers } from './render.ts'
import type { Program } from './tree.ts'
import { hasOwnText, textOf } from './values.ts'
import { applyTildes } from './whitespace.ts'

export type { ModelSource, TemplateUse } from './model.ts'

export interface TemplateOptions {
  /** Patterns for the variables that `systemValue` may read. */
  permittedSystemKeys?: string[]
  environment: Record<string, string | undefined>
  hostname(): string
  helpers?: Record<string, (...values: never[]) => unknown>
}

/** Throws a TemplateError. */
export type Template = (model: unknown) => string

function systemValue({ permittedSystemKeys, environment }: TemplateOptions): Helper {
  const permitted = (permittedSystemKeys?.length ? permittedSystemKeys : ['wiremock.*']).map((key) =>
    compileJavaRegex(key, 'i'),
  )
  return (_, { hash }) => {
    const key = textOf(hash.key)
    if (!key) return mistake('The key cannot be empty')
    if (!permitted.some(({ whole }) => whole.test(key))) return mistake(`Access to ${key} is denied`)
    return (hash.type === 'PROPERTY' ? undefined : getOwn(environment, key)) ?? hash.default
  }
}

/** The user's helper gets plain values, and last its named arguments and its block. */
function adaptHelper(helper: (...values: never[]) => unknown): Helper {
  const plain = (value: unknown): unknown => (hasOwnText(value) ? textOf(value) : rounded(toData(value)))
  return (values, call) =>
    helper(...([...values.map(plain), { hash: mapValues(call.hash, plain), fn: () => call.block() }] as never[]))
}

export class Templates {
  readonly modelOf: typeof modelOf = modelOf
  readonly #helpers: Helpers

  constructor(options: TemplateOptions) {
    this.#helpers = {
      ...LOGIC_HELPERS,
      ...TEXT_HELPERS,
      ...NUMBER_HELPERS,
      ...LIST_HELPERS,
      ...RANDOM_HELPERS,
      ...DATE_HELPERS,
      ...JSON_HELPERS,
      ...XML_HELPERS,
      hostname: options.hostname,
      systemValue: systemValue(options),
      ...mapValues(options.helpers ?? {}, adaptHelper),
    }
  }

  /** The helpers that a template calls and that do not exist. It is quick, since it does not parse. */
  unknownHelpersIn(text: string): string[] {
    const tags = text.match(/\{\{(?![!>]).*?\}\}/gs)?.map((tag) => tag.replace(/'.*?'|".*?"|\[.*?\]/gs, '0')) ?? []
    const calls = tags.flatMap((tag) => [
      ...tag.matchAll(/[{(]~?#?\s*(?:else\s+)?(?!else\b)([\w-]+)\s+(?!as\s)[^\s})~]/g),
    ])
    return [...new Set(calls.map(([, name]) => name!))].filter((name) => !Object.hasOwn(this.#helpers, name))
  }

  /** Never rejects: as in WireMock, a template with a mistake fails each answer, and not the start. */
  compile(text: string): Awaitable<Template> {
    if (text.lastIndexOf('}}') < text.indexOf('{{') || !text.includes('{{')) return () => text
    // WireMock gives Handlebars only the part from the first tag to the last.
    const [start, end] = [text.indexOf('{{'), text.lastIndexOf('}}') + 2]
    return Promise.all([import('./parse.ts'), loadLibrariesFor(text)]).then(([{ parseTemplate }]) => {
      const program = parse(text.slice(start, end), parseTemplate)
      if (program instanceof TemplateError) return failWith(program)
      const [before, render, after] = [text.slice(0, start), compileTemplate(program, this.#helpers), text.slice(end)]
      return (model) => before + render(model) + after
    })
  }
}

const failWith =
  (error: TemplateError): Template =>
  () => {
    throw error
  }

function parse(text: string, parseTemplate: (text: string) => Program): Program | TemplateError {
  try {
    const program = parseTemplate(text)
    applyTildes(program)
    return program
  } catch (error) {
    return new TemplateCompileError(messageOf(error))
  }
}
