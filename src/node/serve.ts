import { MockyardError, toList } from '../common/index.ts'
import type { Control, Options } from '../control/index.ts'
import { refuseIdleOptions } from './options/index.ts'
import { openInBrowser, resolveOptions, Runtime, sharesState, startLogging } from './runtime/index.ts'
import { certificateFor, openServer, ownServers } from './server/index.ts'
import { assertSourcesExist } from './sources/index.ts'

/** Starts a server, by default on a free loopback port. */
export async function serve(options: Options = {}): Promise<Control> {
  refuseIdleOptions(options, 'server')
  const resolved = await resolveOptions(options, { port: 0 })
  assertSourcesExist(resolved)
  if ((resolved.workers ?? 1) > 1) refuseCode(options)
  return startServer(new Runtime(resolved))
}

function refuseCode({ mocks, plugins }: Options): void {
  const hasRouteMaps = toList(mocks).some((item) => typeof item !== 'string')
  if (!hasRouteMaps && !plugins?.length) return
  const fix = hasRouteMaps ? 'Put the route maps in mock files' : 'Put the plugins in a file that "config" names'
  const message = `Workers are other processes, which cannot be given code from this one. ${fix}, or leave "workers" out.`
  throw new MockyardError('NOT_PORTABLE', message)
}

export function startServer(runtime: Runtime): Promise<Control> {
  const { options, engine } = runtime
  startLogging(engine, options)
  return runtime.orClose(async () => {
    const control = await (sharesState(options) ? (await import('./store/index.ts')).startShared : startAlone)(runtime)
    ownServers.add(control.url)
    runtime.onClose(() => ownServers.delete(control.url))
    if (options.open) await openInBrowser(`${control.url}/__mockyard/`)
    return control
  })
}

async function startAlone(runtime: Runtime): Promise<Control> {
  await runtime.load({ defers: true })
  return (await openServer(runtime, { tls: await certificateFor(runtime.options) })).control
}
