import type { Control } from '../../control/index.ts'
import { type Certificate, createListener, type Listener, type ListenerOptions, loadTls } from '../http/index.ts'
import type { ResolvedOptions } from '../options/index.ts'
import { Runtime } from '../runtime/index.ts'
import { Guard, isLoopback } from './guard.ts'
import { Host } from './host.ts'
import { staticStage } from './static.ts'

/** The argument that makes the command one of `--workers`. */
export const WORKER_FLAG = '--as-worker'

export async function certificateFor({ https, cert, key }: ResolvedOptions): Promise<Certificate | undefined> {
  return https ? (await loadTls()).loadCertificate({ cert, key }) : undefined
}

/** Serves a runtime that has loaded. */
export async function openServer(
  runtime: Runtime,
  how: Pick<ListenerOptions, 'tls' | 'heldElsewhere'>,
): Promise<{ listener: Listener; control: Control }> {
  const { port, host: name, socket } = runtime.options
  const host = createServerHost(runtime)
  const address = { port, host: name, socket, ...how }
  const listener = createListener({ ...address, http2: true, onRequest: host.handle, onUpgrade: host.upgrade })
  runtime.onClose(() => listener.close())
  const control = listener.ready.then(() => runtime.createControl(listener))
  const started = control.then((made) => runtime.start(made))
  host.holdUntil(started, runtime.prepareFor)
  await started
  return { listener, control: await control }
}

function createServerHost({ options, engine, service, backend }: Runtime): Host {
  const guard = new Guard({ ...options, allowsAnyHost: options.host !== undefined && !isLoopback(options.host) })
  return new Host({ engine, backend, guard, control: { service, guard }, staticFiles: staticStage(options.static) })
}
