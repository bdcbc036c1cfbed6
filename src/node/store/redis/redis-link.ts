import { LIMITS, messageOf, MockyardError, newId } from '../../../common/index.ts'
import type { Problems } from '../../../core/index.ts'
import { Link, type Operation } from '../link.ts'
import { type Change, expires, type Message } from '../protocol.ts'
import { parseRedisAddress, type RedisAddress } from './address.ts'
import { type Clients, gatherWrites, openClients } from './clients.ts'
import { lifeOfCount, runScript, type Script } from './scripts.ts'
import { convertVersion1 } from './version-1.ts'

const RETRY_MS = 250
/** How many beats may go unanswered. Joining may include converting the data of an earlier release. */
const PATIENCE = { up: 4, joining: 30 }
const COUNT_AS_USE = new Set(['change', 'record', 'journal', 'touch'])
const IS_REFUSAL = /WRONGPASS|NOAUTH|NOPERM|ERR AUTH|ERR DB index|ERR invalid password|SELECT is not allowed/

/** Any failure ends the session, with all its connections. Calls then get a 503 until a new one has begun. */
export class RedisLink extends Link {
  readonly #address: RedisAddress
  readonly #problems: Problems
  /** For each scope, this process's count of writes as Redis last gave it, and until when Redis must remember it. */
  readonly #written = new Map<string, { writes: number; until: number }>()
  #session = new AbortController()
  #clients: Clients | undefined
  #catchUp!: () => Promise<void>
  #retry: NodeJS.Timeout | undefined
  #unansweredBeats = 0
  /** Outages are not reported during the first try, or after closing. */
  #reported: 'up' | 'down' | undefined
  /** When this process made a write that it has found to be lost, until Redis is told. */
  #lostWriteAt: number | undefined
  #lostAt: number | undefined

  constructor(url: string, problems: Problems) {
    const address = parseRedisAddress(url)
    super(newId(), (operation, args) => this.#use((clients) => this.#perform(clients, operation, args)))
    this.#address = address
    this.#problems = problems
    this.refusal = this.#explain('not connected yet')
  }

  /** Resolves after the first try, unless Redis refuses the credentials. */
  override async open(catchUp: () => Promise<void>): Promise<void> {
    this.#catchUp = catchUp
    // A server that hangs closes no socket. Time is counted in beats, so that a pause of this process is not blamed on it.
    this.beat.on(() => {
      if (++this.#unansweredBeats > PATIENCE[this.refusal ? 'joining' : 'up']) this.#session.abort('it does not answer')
      this.#pulse().catch(() => {})
    })
    await this.#join()
    if (IS_REFUSAL.test(messageOf(this.#session.signal.reason)))
      throw new MockyardError('BAD_OPTION', this.refusal!.message)
    this.#reported = 'up'
    this.#report()
  }

  override close(): void {
    super.close()
    this.#reported = undefined
    this.#session.abort('Mockyard has closed')
    clearTimeout(this.#retry)
  }

  async #join(): Promise<void> {
    const session = (this.#session = new AbortController())
    session.signal.addEventListener('abort', () => {
      this.#clients = undefined
      this.refusal = this.#explain(session.signal.reason)
      this.#retry = setTimeout(() => void this.#join(), RETRY_MS).unref()
      this.#report()
    })
    this.#unansweredBeats = 0
    try {
      const clients = await openClients(this.#address, session)
      await convertVersion1(clients.client, this.#address)
      await this.#listen(clients, session)
      await this.#pulse()
      this.#report()
    } catch (error) {
      session.abort(error)
    }
  }

  /** Messages wait until this process has caught up, so that its answer to one vouches for all that came before. */
  #listen(clients: Clients, session: AbortController): Promise<void> {
    const { channel } = this.#address
    clients.feed.on('message', (_, text: string) => {
      caughtUp.then(() => this.heard.emit(JSON.parse(text) as Message)).catch((error) => session.abort(error))
    })
    const caughtUp = clients.feed.subscribe(channel, `${channel}:member:${this.id}`).then(() => {
      session.signal.throwIfAborted()
      this.#clients = clients
      this.refusal = undefined
      this.#unansweredBeats = 0
      this.rejoined.emit()
      return this.#catchUp()
    })
    return caughtUp
  }

  #use<T>(work: (clients: Clients) => Promise<T>): Promise<T> {
    const session = this.#session
    if (!this.#clients) return Promise.reject(this.refusal)
    return work(this.#clients).catch((error: unknown) => {
      session.abort(error)
      throw this.#explain(session.signal.reason)
    })
  }

  async #perform(clients: Clients, operation: Operation, args: unknown[]): Promise<unknown> {
    if (operation === 'members') {
      const start = `${this.#address.channel}:member:`
      const lists = await Promise.all(clients.nodes().map((node) => node.pubsub('CHANNELS', `${start}*`)))
      return lists.flat().map((name) => String(name).slice(start.length))
    }
    const [scope, change] = args as [string, Change | undefined]
    if (!COUNT_AS_USE.has(operation) || !expires(scope)) return this.#run(clients, operation, args)
    const listed = this.#run(clients, 'list', ['', scope, change?.kind === 'drop' ? 0 : LIMITS.scopeIdleMs])
    return (await Promise.all([listed, this.#run(clients, operation, args)]))[1]
  }

  /** Only this process raises its count of writes, so a lower one shows a loss however much the others have written. */
  async #run({ client, nodes }: Clients, script: Script, args: unknown[]): Promise<unknown> {
    const scope = args[0] as string
    const [before, sentAt] = [this.#written.get(scope), Date.now()]
    for (const node of nodes()) gatherWrites(node)
    const reply = await runScript(client, this.#address, this.id, script, args)
    const { value, writes, wrote } = JSON.parse(reply) as { value?: unknown; writes: number; wrote?: true }
    const isLost = before && before.until > Date.now() && writes < before.writes + (wrote ? 1 : 0)
    if (isLost && this.#written.delete(scope)) this.#lostWriteAt = before.until - lifeOfCount(scope)
    if (wrote) this.#written.set(scope, { writes, until: sentAt + lifeOfCount(scope) })
    return value
  }

  /** Hears from every connection, tells Redis of a loss that this process has found, and learns of any other. */
  async #pulse(): Promise<void> {
    const lostWriteAge = this.#lostWriteAt && Date.now() - this.#lostWriteAt
    const [lostAt] = await this.#use((clients) =>
      Promise.all([this.#run(clients, 'pulse', ['', lostWriteAge]), this.call('members'), clients.feed.ping()]),
    )
    this.#unansweredBeats = 0
    if (lostWriteAge !== undefined) this.#lostWriteAt = undefined
    for (const [scope, { until }] of this.#written) if (until < Date.now()) this.#written.delete(scope)
    if (lostAt === this.#lostAt) return
    if (lostAt) await this.#catchUp()
    this.#lostAt = lostAt as number | undefined
    const message = `Redis at ${this.#address.shown} has lost data: at ${new Date(this.#lostAt ?? 0).toISOString()} it was empty or older than before. All instances go on from what it holds now. Turn on its append-only file to prevent this. reset() clears this warning.`
    this.#problems.set('lost data', lostAt ? [{ level: 'warning', message }] : [])
  }

  /** One line for each outage, however its reason changes from try to try. */
  #report(): void {
    const { refusal } = this
    if (this.#reported !== (refusal ? 'up' : 'down')) return
    this.#reported = refusal ? 'down' : 'up'
    const message = refusal?.message ?? `Redis at ${this.#address.shown} is available again.`
    this.#problems.set('shared state', [{ level: 'warning', message }])
    if (!refusal) this.#problems.set('shared state', [])
  }

  /** The original error is left behind, because it holds the failed command, and that may be AUTH. */
  #explain(error: unknown): MockyardError {
    const { shown, options } = this.#address
    const said = messageOf(error) || String((error as NodeJS.ErrnoException).code)
    const hide = (text: string, secret?: string): string => (secret ? text.replaceAll(secret, '***') : text)
    const reason = hide(hide(said, options.password), options.sentinelPassword).replace(/\.$/, '')
    const message = IS_REFUSAL.test(said)
      ? `Redis at ${shown} refuses us (${reason}). Check the user, password and database in --redis.`
      : `Redis at ${shown} is unavailable (${reason}), and with it the shared state. Fixed mocks still answer, and Mockyard reconnects by itself.`
    return new MockyardError('STORE_DOWN', message, { status: 503 })
  }
}
