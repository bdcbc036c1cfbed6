// From a rule that fits to the file or the backend that answers.
import path from 'node:path'
import { fileInside, forbidden, getOwn, show, withForwardSlashes } from '../../adapter-kit/index.ts'
import type { Instance } from './instance.ts'
import type { Hit, Matcher, Search } from './matchers.ts'
import type { MockTarget } from './types.ts'

export interface FileTarget extends Pick<MockTarget, 'jsonp' | 'callback'> {
  /** Throws a 403 if the request's path leads out of the mock folder. */
  locate(): string
}

export interface Forward {
  /** If this is not set, the target is this server. */
  proxy: string | undefined
  /** With the query. */
  url: string
}

export type Target = FileTarget | Forward

const VARIABLE = /\$\{(.*?)\}/g

/** Gives nothing, and notes it in `search`, if the request is to go on. */
export function chooseTarget(instance: Instance, matcher: Matcher, hit: Hit, search: Search): Target | undefined {
  const { config, folder } = instance
  const { method, url } = search
  const isComputed = typeof matcher.mock === 'function'
  const given = typeof matcher.mock === 'function' ? matcher.mock(hit.pathname, method, url) : matcher.mock
  if (isComputed && !given) return void (search.ended = matcher.list)

  const mock: MockTarget = (typeof given === 'string' ? { file: given } : given) || {}
  const fill = (text: string): string =>
    isComputed ? text : text.replace(VARIABLE, (_, name) => getOwn(hit.params, name) ?? '')
  const newPath = typeof mock.path === 'function' ? mock.path(url) : mock.path && fill(mock.path)
  const proxy = mock.proxy ? fillProxy(mock.proxy, hit) : config.proxy || undefined
  if (proxy || newPath) return { proxy, url: (newPath || url.pathname) + (url.search ?? '') }

  const { file, jsonp } = mock
  const options = { jsonp, callback: mock.callback && fill(mock.callback) }
  if (file)
    return { ...options, locate: () => (isComputed ? computedFile(folder, file) : writtenFile(folder, file, fill)) }
  const generate = config.responseFileGenerator
  const name = generate ? generate(method, url.pathname!, hit.mockPath) : defaultName(method, hit.mockPath)
  if (!name) return void (search.ended = 'all')
  return { ...options, locate: () => (generate ? computedFile(folder, name) : fileInside(folder, name)) }
}

function defaultName(method: string, mockPath: string): string {
  const name = mockPath.split('/').filter(Boolean).join('/')
  return !name || (method === 'get' && /\.\w+$/.test(mockPath)) ? name : `${name}.js`
}

/** The configured path may point anywhere, but a request's parameter must stay inside the folder that precedes it. */
function writtenFile(folder: string, written: string, fill: (text: string) => string): string {
  const name = withForwardSlashes(written)
  const start = name.search(VARIABLE)
  if (start < 0) return path.resolve(folder, name)
  const cut = name.lastIndexOf('/', start) + 1
  return fileInside(path.resolve(folder, name.slice(0, cut)), fill(name.slice(cut)))
}

/** A function may build its result from the request, so the whole result is checked. */
function computedFile(folder: string, name: string): string {
  return fileInside(folder, withForwardSlashes(path.relative(folder, path.resolve(folder, name))))
}

/** A parameter may give a port or one label of a name, but cannot turn the address into another. */
function fillProxy(written: string, { params }: Hit): string {
  if (typeof written !== 'string') return written
  return written.replace(VARIABLE, (_, name) => {
    const value = getOwn(params, name) ?? ''
    if (/^[\w-]*$/.test(value)) return value
    throw forbidden(`${show(value)} cannot be part of a proxy's address.`)
  })
}
