import { Emitter, type MockyardError } from '../../common/index.ts'
import type { Message } from './protocol.ts'
import type { PrimaryData } from './workers/primary-data.ts'

/** The primary process has a method for each operation, and Redis a script. All are atomic, and take plain JSON. */
export type Operation = Exclude<keyof PrimaryData, 'update' | 'collection' | 'clear' | 'listeners'>
export type Send = (operation: Operation, args: unknown[]) => Promise<unknown>

/** This process's way to the shared data. As it stands it suits the primary process, which is never out of reach. */
export class Link {
  readonly id: string
  readonly heard: Emitter<Message> = new Emitter()
  /** Fires every second. */
  readonly beat: Emitter<void> = new Emitter()
  /** Fires when an outage ends. */
  readonly rejoined: Emitter<void> = new Emitter()
  /** What calls reject with during an outage. */
  refusal: MockyardError | undefined
  readonly #send: Send
  readonly #timer = setInterval(() => this.beat.emit(), 1000).unref()

  constructor(id: string, send: Send) {
    this.id = id
    this.#send = send
  }

  /** `catchUp` runs now, and again whenever messages or data may have been lost. */
  open(catchUp: () => Promise<void>): Promise<void> {
    return catchUp()
  }

  close(): void {
    clearInterval(this.#timer)
  }

  call<Name extends Operation>(
    operation: Name,
    ...args: Parameters<PrimaryData[Name]>
  ): Promise<ReturnType<PrimaryData[Name]>> {
    return this.#send(operation, args) as Promise<ReturnType<PrimaryData[Name]>>
  }

  /** The message is lost during an outage. */
  tell(message: Message): void {
    this.call('publish', message.scope, message).catch(() => {})
  }
}
