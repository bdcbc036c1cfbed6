// What happens to a request that no stub matches.
import fs from 'node:fs'
import path from 'node:path'
import { shorten, show } from '../../../common/index.ts'
import type { Answer, RequestContext } from '../../../core/index.ts'
import type { SentRequest } from '../../../features/wiremock/index.ts'
import { displayPath, mediaTypeOf, safeJoin, statOf } from '../../files/index.ts'
import { answerOf, plainText } from './answer.ts'
import type { BodyFiles } from './body-files.ts'
import type { Stub } from './stub.ts'

const INDEX_FILES = ['index.json', 'index.html', 'index.xml', 'index.txt']

/** Serves the file of `__files` that has the request's path. `ownsFolders` refuses a folder that has no index file. */
export function answerFromFiles(
  context: RequestContext,
  { folder }: BodyFiles,
  ownsFolders: boolean,
): Answer | undefined {
  const { request } = context
  const named = request.method === 'GET' && !request.isUpgrade ? safeJoin(folder, ...request.segments) : undefined
  if (!named) return undefined
  const isFolder = named === folder || statOf(named)?.isDirectory() === true
  if (!isFolder && request.path.endsWith('/')) return undefined
  const choices = isFolder ? INDEX_FILES.map((name) => safeJoin(folder, ...request.segments, name)) : [named]
  const file = choices.find((one) => one && statOf(one)?.isFile())
  if (!file && !(isFolder && ownsFolders)) return undefined
  context.answeredBy(file ? 'static' : 'miss', file && displayPath(file))
  if (!file) return plainText(403, 'No stub matches, and this folder of __files has no index file.')
  return answerOf(200, { 'Content-Type': typeOf(path.basename(file), isFolder) }, fs.readFileSync(file))
}

/** WireMock takes what it does not know for JSON. */
function typeOf(name: string, isIndex: boolean): string {
  const type = (name.includes('.') && mediaTypeOf(name)) || 'application/json'
  return isIndex && type === 'application/xml' ? `${type};charset=utf-8` : type
}

export function nearestStubs(stubs: Stub[], request: SentRequest): { stub: Stub; distance: number }[] {
  const measured = stubs.map((stub) => ({ stub, distance: stub.matcher.distance(request) }))
  return measured.sort((a, b) => a.distance - b.distance).slice(0, 3)
}

/** `state` is that of the stub's scenario. */
export function describeMiss(
  { mapping, matcher, place }: Stub,
  request: SentRequest,
  state: string | undefined,
): string {
  const lines = matcher.conditions.map((condition) => {
    const [expected, actual] = [condition.expected, condition.read(request)].map((value) => show(value, 400))
    return condition.test(request)
      ? `${condition.name}: ${expected}`
      : `${condition.name}: ${expected}\n    <<<<< does not match ${actual}`
  })
  const { scenarioName, requiredScenarioState: required } = mapping
  if (scenarioName !== undefined && required !== undefined) {
    const note = required === state ? '' : `\n    <<<<< does not match ${show(state)}`
    lines.push(`scenario ${show(scenarioName)}: ${show(required)}${note}`)
  }
  const title = `Closest stub: ${mapping.name ?? mapping.id} (${place.source})`
  return `Request was not matched\n\n${request.method} ${shorten(request.url, 400)}\n\n${title}\n  ${lines.join('\n  ')}\n`
}
