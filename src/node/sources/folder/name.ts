// What the name of a file in the mock folder means. It imports nothing of Node's, so bundles can use it too.
import { MockyardError } from '../../../common/index.ts'
import { escapePath, METHODS } from '../../../core/index.ts'
import { isHidden } from '../../files/index.ts'

export interface MockName {
  /** `data` is JSON, JSON5 or YAML; an `asset` goes out as it is; a `module` is the value of one route. */
  kind: 'data' | 'asset' | 'module' | 'route map' | 'rules' | 'resource'
  /** The route key. Empty for a route map or rules, which hold their own. */
  key: string
  status?: number
  scenario?: string
  template?: boolean
}

const PLAIN_NAME = /^[\w.-]+$/
const EXTENSION = /(?<=.)\.[^.\]]+$/s
const DATA = /.\.(json[5c]?|ya?ml)$/is
const SCRIPT = /.\.[cm]?[jt]s$/is
export const JSX: RegExp = /\.[jt]sx$/i
const RULES = /\.rules\.\w+$/i
const RESOURCE = /.\.resource\.\w+$/is

const METHOD = `\\.(?<method>${[...METHODS, 'ALL'].join('|')})`
const STATUS = '\\.(?<status>[1-5]\\d\\d)'
const SCENARIO = '@(?<scenario>[^.@,]+)'
const WITH_METHOD = new RegExp(`^(?<stem>.+)${METHOD}(?:${STATUS})?(?:${SCENARIO})?$`, 'is')
const WITH_SCENARIO = new RegExp(`^(?<stem>.+?)(?:${STATUS})?${SCENARIO}$`, 's')
const TEMPLATE = /(?<=.)\.tmpl(?=(@[^.@]+)?$)/is

/** The same for a path from the mock folder, with forward slashes. */
export function isHiddenPath(relative: string): boolean {
  return relative.split('/').some((name, at, names) => isHidden(name, at < names.length - 1))
}

/** Takes a file's name without its folders. */
export function kindOfMock(name: string, runsJsx: boolean): MockName['kind'] {
  if (DATA.test(name)) return RULES.test(name) ? 'rules' : RESOURCE.test(name) ? 'resource' : 'data'
  if (!runsJsx && !SCRIPT.test(name)) return 'asset'
  return WITH_METHOD.test(name.slice(0, name.lastIndexOf('.')).replace(TEMPLATE, '')) ? 'module' : 'route map'
}

/** Takes a path from the mock folder, with forward slashes. */
export function parseMockName(relative: string, runsJsx = false): MockName {
  // macOS may store an accent as a character of its own, while clients send it joined to its letter.
  const folders = relative.normalize().split('/')
  const name = folders.pop()!
  const kind = kindOfMock(name, runsJsx)
  if (kind === 'rules' || kind === 'route map') return { kind, key: '' }
  const whole = name.replace(EXTENSION, '')
  if (kind === 'resource') return { kind, key: toPath(folders, whole.slice(0, -'.resource'.length)) }

  const plain = whole.replace(TEMPLATE, '')
  const parts = (WITH_METHOD.exec(plain) ?? (kind === 'data' ? WITH_SCENARIO.exec(plain) : null))?.groups ?? {}
  const { method, status, scenario } = parts
  const stem = parts.stem ?? (kind === 'data' ? plain : plain + name.slice(whole.length))
  return {
    kind,
    key: `${method?.toUpperCase() ?? 'GET'} ${toPath(folders, stem)}`,
    ...(status && { status: Number(status) }),
    ...(scenario && { scenario }),
    ...(plain !== whole && { template: true }),
  }
}

function toPath(folders: string[], stem: string): string {
  const names = stem === 'index' ? folders : [...folders, stem]
  const path = `/${names.map((name, at) => toSegment(name, at === names.length - 1)).join('/')}`
  // A route key is trimmed.
  return path.replace(/\s$/, encodeURIComponent)
}

function toSegment(name: string, isLast: boolean): string {
  if (PLAIN_NAME.test(name)) return name
  const rest = /^\[\.\.\.([^\]]*)\](.*)$/s.exec(name)
  if (rest && (!isLast || rest[2])) {
    throw badName(
      `[...${rest[1]}] takes all the rest of the path, so nothing can follow it. Name it as in [...rest].get.html.`,
    )
  }
  if (rest) return `*${toParameter(rest[1]!)}`
  const pieces = name.split(/\[([\p{L}\p{N}_-]+)\]/u)
  return pieces.map((piece, at) => (at % 2 ? `:${toParameter(piece)}` : toLiteral(piece, at, pieces))).join('')
}

function toLiteral(text: string, at: number, pieces: string[]): string {
  const beforeParameter = at < pieces.length - 1
  if (beforeParameter && !/[.-]$/.test(text) && (text !== '' || at > 0)) {
    throw badName(`[${pieces[at + 1]}] must start a name or follow a dot or a dash. Write %5B for a real bracket.`)
  }
  // The backslash keeps a letter out of the name of the parameter before it.
  return at > 0 ? escapePath(text).replace(/^[\p{L}\p{N}_]/u, '\\$&') : escapePath(text)
}

const toParameter = (name: string): string => name.replace(/[^\p{L}\p{N}_]/gu, '_')

const badName = (message: string): MockyardError => new MockyardError('BAD_ROUTE', message)

/** Something that belongs after the method stands before it. */
const MISPLACED = new RegExp(`[^/](?:\\.tmpl|\\.[1-5]\\d\\d|@[\\w-]+(?:\\.\\d{3})?)${METHOD}[.@][^/]*$`, 'i')

/** A name that is valid, but was hardly meant to give the route that it does. */
export function doubtAbout(relative: string, { kind, key }: MockName): string | undefined {
  if (kind === 'asset' && JSX.test(relative)) {
    return 'It is sent as it is, not run. To run it, end its name in .ts or .js.'
  }
  if (!key || !MISPLACED.test(relative)) return undefined
  return `It serves ${key}. The parts of a name go in this order: path.method.status@scenario.tmpl.extension.`
}
