// Folders, databases and documents as rules, kept up to date.
export { isOpenApiDocument } from './claims.ts'
export { databaseLayout, type Layout, resourceLayout } from './database/layouts.ts'
export { gatheredFiles } from './folder/handler-lists.ts'
export { keyLines } from './folder/key-lines.ts'
export { type MockName, parseMockName } from './folder/name.ts'
export { placeOf } from './folder/place.ts'
export { isModule, type MockFile, rulesOfModule, rulesOfText, textOf } from './folder/read.ts'
export { readDocument } from './openapi/read.ts'
export { DATABASE, kindOf, namedByOptions, OPENAPI, SOURCE_OPTIONS, type SourceKind } from './registry.ts'
export { ReloadLoop, type ReloadOptions } from './reload.ts'
export type { Source } from './source.ts'
export { addRouteMaps, assertSourcesExist, DEFAULT_FOLDER, mockFolderOf, Sources } from './sources.ts'
export type { WiremockOptions } from './wiremock/options.ts'

export const loadOpenApiImport = (): Promise<typeof import('./openapi/import.ts')> => import('./openapi/import.ts')
export const loadWiremock = (): Promise<typeof import('./wiremock/source.ts')> => import('./wiremock/source.ts')
