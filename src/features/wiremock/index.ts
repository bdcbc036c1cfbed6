// WireMock's languages: stub mappings, request patterns and response templates. node/sources/wiremock serves them.
export { InvalidInput, TemplateCompileError, TemplateError, within } from './invalid.ts'
export { parseStandardDate, toMoment } from './java/date-parse.ts'
export { prettyJson, readJson, toPlainJson, tryReadJson } from './java/json.ts'
export { loadLibrariesFor } from './libraries.ts'
export { type Distribution, readDistribution, sampleDelay } from './mapping/delay.ts'
export {
  type Listener,
  type Mapping,
  readHeaders,
  readMapping,
  readRequestPattern,
  readResponse,
  type RequestPattern,
  type ResponseDefinition,
  UNREAD_HEADERS,
  type WrittenHeaders,
} from './mapping/mapping.ts'
export { PathTemplate } from './patterns/path-template.ts'
export { compilePattern } from './patterns/value.ts'
export type { Condition } from './request/conditions.ts'
export { isTextualType } from './request/content.ts'
export type { Pair } from './request/pairs.ts'
export { RequestMatcher } from './request/request-matcher.ts'
export { type RequestSource, SentRequest } from './request/sent-request.ts'
export { type ModelSource, type Template, Templates, type TemplateUse } from './template/index.ts'
export * as read from './mapping/fields.ts'

export const loadTemplates = () => import('./template/index.ts')
