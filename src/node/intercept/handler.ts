// The receiving side of an undici request. Its callbacks were renamed in undici 7, and both sets are in use.
import { STATUS_CODES } from 'node:http'
import { runInThisContext } from 'node:vm'
import { isMockyardError, MARK, toList } from '../../common/index.ts'
import { type Answer, isStream } from '../../core/index.ts'
import { type AnswerHeaders, headerPairs, toBytes } from '../../http/index.ts'
import { nextTurn } from '../timers/index.ts'

export interface Handler {
  onConnect?(abort: (reason?: Error) => void): void
  onHeaders?(status: number, rawHeaders: Buffer[], resume: () => void, statusText: string): boolean | void
  onData?(chunk: Buffer): boolean | void
  onComplete?(trailers: Buffer[]): void
  onError?(error: Error): void

  onRequestStart?(controller: Receiver, context: object): void
  onResponseStart?(controller: Receiver, status: number, headers: AnswerHeaders, statusText: string): void
  onResponseData?(controller: Receiver, chunk: Buffer): void
  onResponseEnd?(controller: Receiver, trailers: object): void
  onResponseError?(controller: Receiver, error: Error): void
}

/** Gives an answer to a handler. It is also the `controller` with which a newer handler pauses or aborts. */
export class Receiver {
  rawHeaders: Buffer[] = []
  paused = false
  readonly #handler: Handler
  readonly #isNewer: boolean
  readonly #aborter = new AbortController()
  #isOver = false
  #wake: (() => void) | undefined

  constructor(handler: Handler) {
    this.#handler = handler
    this.#isNewer = handler.onRequestStart !== undefined
  }

  get signal(): AbortSignal {
    return this.#aborter.signal
  }

  get aborted(): boolean {
    return this.signal.aborted
  }

  get reason(): unknown {
    return this.signal.reason
  }

  abort(reason?: Error): void {
    this.#aborter.abort(reason)
    this.fail(this.signal.reason)
    this.resume()
  }

  pause(): void {
    this.paused = true
  }

  resume(): void {
    this.paused = false
    this.#wake?.()
  }

  start(): void {
    if (this.#isNewer) this.#handler.onRequestStart!(this, {})
    else this.#handler.onConnect?.((reason) => this.abort(reason))
  }

  async send(answer: Answer): Promise<void> {
    const { body } = answer
    this.signal.throwIfAborted()
    this.#sendHead(answer)
    for await (const chunk of isStream(body) ? body : toList(body)) {
      while (this.paused) await new Promise<void>((resolve) => (this.#wake = resolve))
      if (this.#isOver) return
      if (chunk.length > 0) this.#sendChunk(Buffer.from(toBytes(chunk)))
      // An endless stream must leave the client time to read and to leave.
      if (isStream(body)) await nextTurn()
    }
    if (this.#isOver) return
    this.#isOver = true
    if (this.#isNewer) this.#handler.onResponseEnd?.(this, {})
    else this.#handler.onComplete?.([])
  }

  fail(error: Error): void {
    if (this.#isOver) return
    this.#isOver = true
    if (this.#isNewer) this.#handler.onResponseError?.(this, inMainRealm(error))
    else this.#handler.onError?.(inMainRealm(error))
  }

  /** Gives the handler up, for the real dispatcher to call from now on. */
  release(): Handler {
    this.signal.throwIfAborted()
    this.#isOver = true
    return this.#handler
  }

  #sendHead({ status, statusText = STATUS_CODES[status] ?? '', headers }: Answer): void {
    const texts = headerPairs(headers).flat()
    this.rawHeaders = texts.map((text) => Buffer.from(text, 'latin1'))
    if (this.#isNewer) this.#handler.onResponseStart?.(this, status, { ...headers }, statusText)
    else if (this.#handler.onHeaders?.(status, this.rawHeaders, () => this.resume(), statusText) === false) this.pause()
  }

  #sendChunk(chunk: Buffer): void {
    if (this.#isNewer) this.#handler.onResponseData?.(this, chunk)
    else if (this.#handler.onData?.(chunk) === false) this.pause()
  }
}

const MainError = runInThisContext('Error') as ErrorConstructor

/** Under Jest, fetch does not take our errors for errors, and would keep only their text. */
function inMainRealm(error: Error): Error {
  if (!isMockyardError(error) || (error as unknown) instanceof MainError) return error
  return Object.assign(new MainError(error.message), error, { [MARK]: 'error' })
}

/** Calls `onStatus` when the answer begins, or with nothing if the request fails. */
export function watchStatus(handler: Handler, onStatus: (status?: number) => void): Handler {
  return new Proxy(handler, {
    get(target, key) {
      const member: unknown = Reflect.get(target, key)
      if (typeof member !== 'function') return member
      return (...args: unknown[]): unknown => {
        const status = args.find((arg) => typeof arg === 'number')
        if (String(key).endsWith('Error') || (status !== undefined && (status >= 200 || status === 101)))
          onStatus(status)
        return member.apply(target, args)
      }
    },
  })
}
