import path from 'node:path'
import { type Fields, isMockyardError, MockyardError, show } from '../../../common/index.ts'
import {
  type CompileContext,
  exportedHandlers,
  exportsHandlers,
  holdsMswHandlers,
  moduleRules,
  type Rule,
} from '../../../core/index.ts'
import { badFile, contentTypeOf, type Data, parseData, readText } from '../../files/index.ts'
import type { ModuleLoader } from '../../loader/index.ts'
import { keyLines } from './key-lines.ts'
import { isLargePlainJson } from './large-json.ts'
import { importMock, refuseIfMsw } from './msw-module.ts'
import type { MockName } from './name.ts'
import { dataRules, listedRules, namedRules } from './rules.ts'
import { withTemplateLines } from './template-lines.ts'

export interface MockFile {
  file: string
  name: MockName
  context: CompileContext
}

const BARE_PLACEHOLDER = /"\s*:\s*\{\{|\[\s*\{\{/

export const isModule = ({ kind }: Pick<MockName, 'kind'>): boolean => kind === 'module' || kind === 'route map'

/** The text that a file's rules are made from, or nothing if the file is streamed for each request. */
export function textOf({ file, name }: MockFile, size: number): string | undefined {
  const isStreamed = name.kind === 'asset' || (name.kind === 'data' && isLargePlainJson(file, size))
  return isStreamed && !name.template ? undefined : readText(file)
}

export function rulesOfText({ file, name, context: given }: MockFile, text: string | undefined): Rule[] {
  if (text === undefined) return namedRules(name, { file }, given)
  const context = text.includes('{{') || text.includes('$repeat') ? withTemplateLines(given, text) : given
  if (name.kind === 'asset') {
    return namedRules(name, { body: text, headers: { 'content-type': contentTypeOf(file) } }, context)
  }
  const data = name.template ? parseTemplate(text, file) : parseData(text, file)
  return name.kind === 'rules' ? listedRules(data, context) : dataRules(name, data, context)
}

function parseTemplate(text: string, file: string): Data {
  try {
    return parseData(text, file)
  } catch (error) {
    if (!isMockyardError(error) || !BARE_PLACEHOLDER.test(text)) throw error
    const fix = 'Put each placeholder in quotes, as in "{{query.page}}". One that is alone in them keeps its type.'
    throw new MockyardError(error.code, `${error.message} ${fix}`, { source: error.source })
  }
}

export async function rulesOfModule(mock: MockFile, loader: ModuleLoader): Promise<Rule[]> {
  const namespace = await importMock(mock.file, loader)
  const rules = rulesOfExports(mock, namespace, loader.sourceOf(mock.file) ?? readText(mock.file))
  if (!rules[0]?.mswHandler) loader.refuseAssets(mock.file)
  return rules
}

function rulesOfExports({ file, name, context }: MockFile, namespace: Fields, text: string): Rule[] {
  if (name.kind === 'route map' && !exportsHandlers(namespace)) {
    const handlers = exportedHandlers(namespace)
    // Beside an app's main list there may be others, such as `errorHandlers` for its tests, which must not hide it.
    if (handlers.length > 0) return context.compileHandlers(handlers, context).map((rule) => ({ rank: -1, ...rule }))
    if (!('default' in namespace)) refuseIfMsw(file, text)
  }
  const isList = Array.isArray(namespace.default) && !holdsMswHandlers(namespace.default)
  if (name.kind === 'route map' && (typeof namespace.default === 'function' || isList)) {
    const { name: stem, ext } = path.parse(file)
    const fix = `To make it one route, put a method in its name, as in ${stem}.get${ext}. If it is a helper, start its name with _.`
    throw badFile(`Expected a route map such as { 'GET /users': [] }, but got ${show(namespace.default)}. ${fix}`, file)
  }
  return moduleRules(name, namespace, { ...context, lineOf: keyLines(text) })
}
