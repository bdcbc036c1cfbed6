// A worker: a whole server, except that its connections come from the primary process.
import type { ServerOpts, Socket } from 'node:net'
import { describeError, isMockyardError, messageOf } from '../../../common/index.ts'
import type { Control } from '../../../control/index.ts'
import type { Engine } from '../../../core/index.ts'
import type { Listener } from '../../http/index.ts'
import { printProblem, resolveOptions, Runtime, startLogging } from '../../runtime/index.ts'
import { openServer } from '../../server/index.ts'
import { Link } from '../link.ts'
import { RedisLink } from '../redis/redis-link.ts'
import { share } from '../share.ts'
import type { Reply, Start, ToPrimary, ToWorker } from './messages.ts'

/** A plugin that never closes must not keep the worker alive. */
const EXIT_MS = 8000

const tell = (message: ToPrimary): void => void (process.connected && process.send!(message, () => {}))

export function runWorker(onEngine: (engine: Engine) => void): void {
  let server: { listener: Listener; control: Control } | undefined
  let stopping: Promise<void> | undefined
  const stop = (): void => void (stopping ??= closeAndExit(server?.control))

  process.on('message', (message: ToWorker, socket) => {
    if (message.kind === 'stop') stop()
    // Node is about to read from an offered connection, which the primary process will give to another worker.
    if (stopping) return void (socket as Socket | undefined)?.destroy()
    if (message.kind === 'start') {
      start(message, onEngine).then((started) => {
        server = started
        tell({ kind: 'free' })
      }, fail)
    } else if (message.kind === 'connection') {
      // Said first, so that no other worker is given a connection that this one has read from.
      tell({ kind: 'free' })
      const { server: httpServer } = server!.listener
      const allowHalfOpen = Boolean((httpServer as ServerOpts).allowHalfOpen)
      if (socket) httpServer.emit('connection', Object.assign(socket, { allowHalfOpen }))
    }
  })
  // Ctrl-C reaches the whole process group, and the primary process then stops its workers.
  process.on('SIGINT', () => {})
  process.on('SIGTERM', stop).on('disconnect', () => process.exit())
  tell({ kind: 'waiting' })
}

async function start(
  { id, options: given, address, tls }: Start,
  onEngine: (engine: Engine) => void,
): Promise<{ listener: Listener; control: Control }> {
  const options = await resolveOptions(given)
  const runtime = new Runtime(options)
  onEngine(runtime.engine)
  startLogging(runtime.engine, { quiet: options.quiet, isWorker: true })
  await runtime.load()
  await share(runtime, options.redis ? new RedisLink(options.redis, runtime.engine.problems) : linkToPrimary(id))
  return openServer(runtime, { tls, heldElsewhere: address })
}

function linkToPrimary(member: string): Link {
  const waiting = new Map<number, (reply: Reply) => void>()
  let lastId = 0
  const link = new Link(member, async (operation, args) => {
    const id = ++lastId
    tell({ kind: 'call', id, operation, args })
    const { value, error } = await new Promise<Reply>((resolve) => waiting.set(id, resolve))
    waiting.delete(id)
    if (error !== undefined) throw new Error(error)
    return value
  })
  process.on('message', (received: ToWorker) => {
    if (received.kind === 'news') link.heard.emit(received.message)
    if (received.kind === 'reply') waiting.get(received.id)!(received)
  })
  return link
}

function fail(error: unknown): void {
  const { code = 'MOCK_FAILED', source = undefined } = isMockyardError(error) ? error : {}
  process.send!({ kind: 'failed', code, source, message: messageOf(error) } satisfies ToPrimary, () => process.exit(1))
}

async function closeAndExit(control: Control | undefined): Promise<void> {
  setTimeout(() => process.exit(1), EXIT_MS)
  await control?.close().catch((error: unknown) => printProblem({ level: 'error', message: describeError(error) }))
  process.stdout.write('', () => process.exit())
}
