// The process that the user started: it holds the address and the shared data, and answers no request itself.
import { type ChildProcess, fork } from 'node:child_process'
import net, { type Socket } from 'node:net'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { describeError, messageOf, MockyardError, newId } from '../../../common/index.ts'
import type { Options } from '../../../control/index.ts'
import type { Problems } from '../../../core/index.ts'
import { nativeRequire } from '../../files/index.ts'
import { bind, type Bound, type Certificate, SOCKET_OPTIONS } from '../../http/index.ts'
import type { ResolvedOptions } from '../../options/index.ts'
import type { Runtime } from '../../runtime/index.ts'
import { WORKER_FLAG } from '../../server/index.ts'
import type { Call, Start, ToPrimary, ToWorker } from './messages.ts'
import { perform, type PrimaryData } from './primary-data.ts'

const FIRST_PAUSE_MS = 100
const MAX_PAUSE_MS = 5000
/** A worker that dies younger than this makes the next one wait longer. */
const STEADY_AFTER_MS = 5000
const STOP_MS = 10_000

/** `ended` gives the signal or exit code, in words. `offered` is a connection that is on its way to the worker. */
type Worker = { child: ChildProcess; ended: Promise<string>; isStarted?: true; offered?: Socket }
type Setup = Omit<Start, 'kind' | 'id'>

export async function startWorkers(runtime: Runtime, data: PrimaryData, tls: Certificate | undefined): Promise<Bound> {
  const { engine, options } = runtime
  const pool = new Pool(data, engine.problems)
  const createServer = (): net.Server =>
    net.createServer({ ...SOCKET_OPTIONS, pauseOnConnect: true }, (socket) => pool.accept(socket)).on('error', () => {})
  const [server, twin] = [createServer(), createServer()]
  runtime.onClose(() => {
    for (const each of [server, twin]) each.close()
    return pool.close()
  })
  const address = await bind(server, twin, options, tls ? 'https' : 'http')
  await pool.start(options.workers!, { options: optionsForWorker(options), address, tls })
  return address
}

/** Code cannot be sent, so where the config file has some, the worker reads that for itself. */
function optionsForWorker({ mocks, plugins, config, ...options }: ResolvedOptions): Options {
  const hasRouteMaps = mocks.some((item) => typeof item !== 'string')
  return { ...options, mocks: hasRouteMaps ? undefined : mocks, config: hasRouteMaps || plugins ? config : undefined }
}

/**
 * Keeps workers alive and deals connections to them in turn. A worker that is busy misses its turn. `node:cluster`
 * would close the port whenever no worker is left, and cannot fork in a program that is itself one of its workers.
 */
class Pool {
  readonly #data: PrimaryData
  readonly #problems: Problems
  readonly #cwd = process.cwd()
  readonly #workers = new Set<Worker>()
  readonly #free = new Set<Worker>()
  readonly #waiting: Socket[] = []
  #isClosed = false

  constructor(data: PrimaryData, problems: Problems) {
    this.#data = data
    this.#problems = problems
  }

  /** Rejects if any of them cannot start. */
  async start(size: number, setup: Setup): Promise<void> {
    const workers = await Promise.all(Array.from({ length: size }, () => this.#fork(setup)))
    for (const worker of workers) void this.#keepReplacing(Promise.resolve(worker), setup)
  }

  /** `socket` must be unread. */
  accept(socket: Socket): void {
    this.#waiting.push(socket.on('error', () => {}))
    this.#deal()
  }

  async close(): Promise<void> {
    this.#isClosed = true
    const stop = async ({ child, ended, isStarted }: Worker): Promise<void> => {
      send(child, { kind: 'stop' })
      const timer = setTimeout(() => child.kill('SIGKILL'), isStarted ? STOP_MS : 0)
      await ended.finally(() => clearTimeout(timer))
    }
    await Promise.all([...this.#workers].map(stop))
    for (const socket of this.#waiting.splice(0)) socket.destroy()
  }

  /** Resolves when the worker takes connections. */
  #fork(setup: Setup): Promise<Worker> {
    const child = fork(commandFile(), [WORKER_FLAG], { cwd: this.#cwd, execArgv: [], stdio: ['ignore', 1, 2, 'ipc'] })
    const ended = new Promise<string>((resolve) => {
      // Unlike 'exit', this comes after the worker's last message.
      child.on('close', (code, signal) => resolve(signal ?? `exit code ${code}`))
      child.on('error', (error) => child.pid === undefined && resolve(error.message))
    })
    const [worker, id]: [Worker, string] = [{ child, ended }, newId()]
    this.#workers.add(worker)
    return new Promise((resolve, reject) => {
      child.on('message', (message: ToPrimary) => {
        if (message.kind === 'waiting') send(child, { kind: 'start', id, ...setup })
        if (message.kind === 'failed') reject(new MockyardError(message.code, message.message, message))
        if (message.kind === 'call') this.#answer(child, id, message)
        if (message.kind === 'free') resolve(this.#markFree(worker))
      })
      void ended.then((how) => {
        for (const list of [this.#workers, this.#free]) list.delete(worker)
        this.#data.listeners.delete(id)
        if (worker.offered) this.accept(worker.offered)
        reject(new MockyardError('CANNOT_LISTEN', `A worker ended as it started (${how}).`))
      })
    })
  }

  /** A worker gets news from its first call on, since until then it could answer none. */
  #answer(child: ChildProcess, member: string, { id, operation, args }: Call): void {
    const { listeners } = this.#data
    if (!listeners.has(member)) listeners.set(member, (message) => send(child, { kind: 'news', message }))
    perform(this.#data, operation, args).then(
      (value) => send(child, { kind: 'reply', id, value }),
      (error: unknown) => send(child, { kind: 'reply', id, error: messageOf(error) }),
    )
  }

  async #keepReplacing(starting: Promise<Worker>, setup: Setup): Promise<void> {
    for (let pause = 0; ; starting = this.#fork(setup)) {
      const born = performance.now()
      const message = await starting.then(
        async ({ child, ended }) => `Worker ${child.pid} has ended (${await ended}). Another takes its place.`,
        (error: unknown) => `A new worker could not start, and another will try: ${describeError(error)}`,
      )
      if (!this.#isClosed) this.#problems.report({ level: 'warning', message })
      pause = performance.now() - born > STEADY_AFTER_MS ? 0 : Math.min(MAX_PAUSE_MS, 2 * pause || FIRST_PAUSE_MS)
      await sleep(pause, undefined, { ref: false })
      if (this.#isClosed) return
    }
  }

  #markFree(worker: Worker): Worker {
    worker.offered?.destroy()
    this.#free.add(Object.assign(worker, { isStarted: true, offered: undefined }))
    this.#deal()
    return worker
  }

  #deal(): void {
    for (const worker of this.#free) {
      worker.offered = this.#isClosed ? undefined : this.#waiting.shift()
      if (!worker.offered) return
      this.#free.delete(worker)
      // The socket stays open here too, so that another worker can have it if this one dies first.
      worker.child.send({ kind: 'connection' } satisfies ToWorker, worker.offered, { keepOpen: true }, () => {})
    }
  }
}

/** A message to a worker that has just died is lost, and `ended` tells of that. */
function send(child: ChildProcess, message: ToWorker): void {
  if (child.connected) child.send(message, () => {})
}

function commandFile(): string {
  const manifest = nativeRequire.resolve('mockyard/package.json')
  return path.join(path.dirname(manifest), (nativeRequire(manifest) as { bin: { mockyard: string } }).bin.mockyard)
}
