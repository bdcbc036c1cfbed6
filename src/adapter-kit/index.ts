// All that an adapter in compat/ may use.
export {
  andThen,
  asBytes,
  attempt,
  type Awaitable,
  count,
  describeError,
  type Fields,
  forbidden,
  getOwn,
  groupPairs,
  hasMark,
  isMockyardError,
  isObject,
  isPromise,
  isRegExp,
  LIMITS,
  mapValues,
  MARK,
  messageOf,
  MockyardError,
  setOwn,
  shorten,
  show,
  sleep,
  toList,
  unknownName,
} from '../common/index.ts'
export {
  allOf,
  type Answer,
  type Case,
  type Comparison,
  describeProblem,
  type Difference,
  findDifference,
  HANDLED,
  JSON_TYPE,
  leaf,
  type Matcher,
  normalizeHeaders,
  type Outcome,
  type OwnPath,
  type Params,
  type Part,
  pass,
  type Problem,
  refusal,
  type Rule,
  takesMethod,
  toAnswer,
  toProblem,
} from '../core/index.ts'
export { escapeFor } from '../features/template/index.ts'
export {
  type AnswerHeaders,
  bareType,
  collect,
  decodableOnly,
  decodeSegment,
  decompressBody,
  decompressReadable,
  HttpRequest,
  isForm,
  isJsonType,
  isTextType,
  parseCookies,
  parseQuery,
  type Query,
  splitPath,
  splitQuery,
  unknownCoding,
} from '../http/index.ts'
export { type DataPath, indentJson, JsonPlaces } from '../json/index.ts'
export {
  badFile,
  cannot,
  type Change,
  codeOf,
  contentTypeOf,
  createFile,
  decodeText,
  displayPath,
  displayPlace,
  type Ignored,
  ignoreTest,
  isInside,
  lineAt,
  mediaTypeOf,
  nativeRequire,
  NodeModule,
  numberInYaml11,
  openFile,
  parseData,
  parseLooseYaml,
  readBytes,
  readData,
  readText,
  realPath,
  safeJoin,
  safePath,
  statOf,
  walk,
  type WatchOptions,
  withForwardSlashes,
  writeAtomic,
  YAML_NOT_FINITE,
  yamlLibrary,
  yamlType,
} from '../node/files/index.ts'
export {
  type Certificate,
  type FrameworkRequest,
  type KeyStore,
  type Listener,
  loadCertificate,
  loadTls,
  type Next,
} from '../node/http/index.ts'
export { defaultExport, isInstalled, loadInstalled, type LoadOptions, ModuleLoader } from '../node/loader/index.ts'
export {
  endToEndHeaders,
  type ForwardOptions,
  type HttpProxyListeners,
  type HttpProxyOptions,
  targetOf,
} from '../node/proxy/index.ts'
export { capture, readJson } from '../node/recording/index.ts'
export {
  findConfigFile,
  loadFaker,
  locateInStack,
  openBrowser,
  paint,
  printable,
  printProblem,
  resolveOptions,
} from '../node/runtime/index.ts'
export { findStaticFile } from '../node/server/index.ts'
export { loadWiremock, ReloadLoop, type WiremockOptions } from '../node/sources/index.ts'
export { Adapter, type AdapterOptions, notFound, type ResponseHeaders } from './adapter.ts'
export { withAppErrors } from './app-errors.ts'
export {
  bodyParser,
  type Form,
  isMultipart,
  type ParserKind,
  readBodyText,
  readForm,
  readReleasedText,
  runParsers,
  type UploadedFile,
} from './body.ts'
export { createCommand, wholeNumber, withDashes } from './command.ts'
export { type ExpressHandler, loadExpress, parseNested, runExpress, toExpress } from './express.ts'
export { type NodeHandler, runHandler } from './handler.ts'
export { parseIfJson } from './json.ts'
export { isPlainJson } from './json-type.ts'
export type { Middleware } from './middleware.ts'
export { fileInside, FileRoutes } from './mock-folder.ts'
export { isModuleFile, Modules } from './modules.ts'
export { fakerMethod, looksLikeFakerName, oldFaker, type OldFaker } from './old-faker.ts'
export {
  decodeParam,
  exactPath,
  literalPrefix,
  originalUrlOf,
  type PathMatch,
  type PathOptions,
  pathV6,
  pathV8,
  regExpPath,
} from './paths.ts'
export { runNpm, runProgram } from './programs.ts'
export { dependenciesIn, dependencyVersion } from './project.ts'
export { httpProxy } from './proxy.ts'
export { Questions } from './questions.ts'
export { HTML_TYPE, jsonReply, preflightReply, sendReply, toStatus, typedReply } from './replies.ts'
export { AdapterRequest } from './request.ts'
export { liveRules, rule, type RuleParts, skipRules } from './rules.ts'
export { selectFiles, type Selection } from './select-files.ts'
export { listen, networkAddress, type ServerOptions, start } from './server.ts'
export { entriesOf, mergeEntries, rulesFrom, type TableEntry, toEntry } from './tables.ts'
export { textOf } from './text.ts'
export { indexedByTexts } from './url-index.ts'
