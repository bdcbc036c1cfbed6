import { nextTurn } from '../timers/index.ts'

/**
 * Lets the first answer of a turn of the event loop go out at once, and the others together when Node has read all the
 * requests that are ready. Much of the cost of a write is waking the client, and writes that follow closely find it awake.
 */
export class WriteBatch {
  #waiting: (() => void)[] | undefined

  add(write: () => void): void {
    if (this.#waiting) return void this.#waiting.push(write)
    this.#waiting = []
    void nextTurn().then(() => this.flush())
    write()
  }

  flush(): void {
    const writes = this.#waiting ?? []
    this.#waiting = undefined
    for (const write of writes) write()
  }
}
