// A folder's four files, in their order.
import path from 'node:path'
import {
  type AdapterRequest,
  type Answer,
  badFile,
  displayPath,
  type Fields,
  type FileRoutes,
  forbidden,
  isObject,
  jsonReply,
  MockyardError,
  readData,
  safeJoin,
  sendReply,
  show,
  statOf,
  toList,
  toStatus,
  withForwardSlashes,
} from '../../adapter-kit/index.ts'
import { checkRequest } from './checks.ts'
import { fileIn, findFolder, type Folder } from './folders.ts'
import type { Handlers } from './generators.ts'
import { type Sources, Template } from './template.ts'

interface Site {
  root: string
  handlers: Handlers
  routes: FileRoutes
}

export const NOT_FOUND: Answer = sendReply('Not found', 404)

/** `trail` holds the redirect files that led here. */
export function answer(site: Site, request: AdapterRequest, folder: Folder, trail: string[] = []): Answer {
  const find = (name: string): string | undefined => fileIn(site.root, folder, `${name}.json`)
  const redirect = find('redirect')
  if (redirect) {
    const target = redirectTarget(site.root, redirect, trail)
    if (!target) return NOT_FOUND
    return answer(site, request, { ...target, params: { ...folder.params, ...target.params } }, [...trail, redirect])
  }

  const [errors, required, response] = [find('errors'), find('request'), find('response')]
  if (response) site.routes.choose(request, response)
  const simulated = errors && rollErrors(errors)
  if (simulated) return simulated

  const { query = request.query, body } = request.req as { query?: Fields; body?: unknown }
  const sources: Sources = { params: folder.params, query, body, headers: request.headers }
  const failures = required && checkRequest(readObject(required), request.method, sources)
  if (failures && failures.messages.length > 0) return jsonReply({ success: false, ...failures }, 400)

  const isRedirected = trail.length > 0
  if (!response) return jsonReply({ success: false, isRedirected }, 404)
  return fillResponse(response, new Template(sources, site.handlers), isRedirected)
}

function readObject(file: string): Fields {
  const { value = {} } = readData(file)
  if (isObject(value)) return value
  throw badFile(`It must hold an object, not ${show(value)}.`, file, 1)
}

function redirectTarget(root: string, file: string, trail: string[]): Folder | undefined {
  const { to } = readObject(file)
  if (typeof to !== 'string') throw badFile('It needs "to", as in { "to": "other/folder" }.', file, 1)
  if (trail.includes(file)) throw badFile('Its redirects lead back to it. Point one at a response.json.', file, 1)
  return findFolder(root, path.posix.normalize(to).replaceAll('%', '%25'))
}

function rollErrors(file: string): Answer | undefined {
  const entries = toList(readData(file).value).filter(isObject)
  const hit = entries.find(({ percentChance }) => Math.random() * 100 < Number(percentChance))
  return hit && sendReply(hit.body ?? 'Simulated error', toStatus(hit.status ?? 500, 'status', displayPath(file)))
}

function fillResponse(file: string, template: Template, isRedirected: boolean): Answer {
  const { value } = readData(file)
  if (value === undefined) throw badFile('It is empty. Write the reply in it as JSON.', file, 1)
  if (!isObject(value)) return jsonReply(value)
  const filled = template.fill(value) as Fields
  if (filled.file && typeof filled.file === 'string') return attachment(filled.file, value.file)
  return jsonReply({ ...filled, isRedirected, fakeResult: true })
}

function attachment(name: string, written: unknown): Answer {
  const file = String(written).split('|').includes(name) ? path.resolve(name) : projectFile(name)
  if (!statOf(file)?.isFile()) throw new MockyardError('NOT_FOUND', `There is no file ${show(name)}.`, { status: 404 })
  const headers = { 'content-disposition': disposition(path.basename(file)) }
  return { kind: 'answer', status: 200, headers, body: undefined, effects: { file: { path: file } } }
}

/** For a name that the request may have chosen. Hidden files, such as `.env`, are refused too. */
function projectFile(name: string): string {
  const relative = withForwardSlashes(path.relative(process.cwd(), name))
  const file = !/(^|\/)\./.test(relative) && safeJoin(process.cwd(), relative)
  if (file) return file
  throw forbidden(`${show(name)} is hidden, or outside the project.`)
}

/** RFC 6266. */
function disposition(name: string): string {
  const plain = name.replace(/[^ -~]|["\\]/g, '_')
  const encoded = encodeURIComponent(name).replace(/['()*]/g, (letter) => `%${letter.charCodeAt(0).toString(16)}`)
  return `attachment; filename="${plain}"${plain === name ? '' : `; filename*=UTF-8''${encoded}`}`
}
