// Imports that cannot be met, reported at the line that asks for them.
import { MockyardError } from '../../common/index.ts'
import { displayPlace, lineAt, readText } from '../files/index.ts'

export function notAModule(specifier: string, importer: string): Error {
  const fix = 'To answer with the file, use reply({ file }). To look at it, read it with node:fs.'
  const source = placeOfImport(specifier, importer)
  return new MockyardError('BAD_FILE', `Only a bundler can import '${specifier}'. ${fix}`, { source })
}

/** It has Node's code, because modules catch it to make an import optional. */
export function notFound(specifier: string, importer: string): Error {
  const ifAlias = 'If it is an alias, add it to "paths" in tsconfig.json or jsconfig.json.'
  const advice = specifier.startsWith('.') ? 'Check the path.' : `Check the name, or install the package. ${ifAlias}`
  const source = placeOfImport(specifier, importer)
  return Object.assign(new Error(`Cannot find module '${specifier}'. ${advice}`), { code: 'MODULE_NOT_FOUND', source })
}

export function placeOfImport(specifier: string, importer: string): string {
  const text = readText(importer)
  const offset = Math.max(text.indexOf(`'${specifier}'`), text.indexOf(`"${specifier}"`))
  return displayPlace(importer, offset < 0 ? undefined : lineAt(text, offset))
}
