// serve-mock 0.0.4 and earlier, where a request's path names its mock file and a handler writes the reply itself.
import type { IncomingMessage, ServerResponse } from 'node:http'
import path from 'node:path'
import { type AdapterRequest, type Awaitable, type Outcome, runHandler } from '../../adapter-kit/index.ts'
import { sendData } from './respond.ts'
import type { ServeOptions } from './types.ts'

/** A property of the handlers that `serve-mock/utils` makes. */
export const FROM_UTILS: unique symbol = Symbol.for('mockyard.serve-mock.utils')

/** A property of `req`, through which a callback's error becomes a 500 instead of ending the process. */
const FAIL: unique symbol = Symbol.for('mockyard.serve-mock.fail')
type FailingRequest = IncomingMessage & { [FAIL]?(error: unknown): void }

/** Without an entry in package.json, an option or a helper that only the early versions had decides. */
export function isEarlyVersion(
  version: string | undefined,
  { extensions, cache }: ServeOptions,
  values: unknown[],
): boolean {
  if (version) return /^0\.0\.[1-4]$/.test(version)
  return (extensions ?? cache) !== undefined || values.some((value) => FROM_UTILS in Object(value))
}

/** Finds the file that is named after a segment of the path. The last segment that has one wins. */
export function fileFinder(
  root: string,
  files: Set<string>,
  extensions = ['.js', '.ts'],
): (urlPath: string) => string | undefined {
  const candidates = (segment: string): string[] => extensions.map((extension) => path.join(root, segment + extension))
  return (urlPath) =>
    urlPath
      .split('/')
      .toReversed()
      .flatMap(candidates)
      .find((file) => files.has(file))
}

export function respondEarly(request: AdapterRequest, value: unknown): Awaitable<Outcome> {
  const run = (req: FailingRequest, res: ServerResponse): Promise<void> =>
    new Promise((_resolve, reject) => {
      req[FAIL] = reject
      write(value, req, res).catch(reject)
    })
  return runHandler(request, run)
}

export async function write(value: unknown, req: IncomingMessage, res: ServerResponse): Promise<void> {
  if (typeof value === 'function') await value(req, res)
  else sendData(req, res, value)
}

export function failRequest(req: FailingRequest, error: unknown): void {
  if (req[FAIL]) return req[FAIL](error)
  console.error(error)
  req.socket.destroy()
}
