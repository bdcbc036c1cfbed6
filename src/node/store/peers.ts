import { setTimeout as sleep } from 'node:timers/promises'
import { count, newId } from '../../common/index.ts'
import type { Problems } from '../../core/index.ts'
import type { Link } from './link.ts'

const POLL_MS = 50
/** Time is counted in polls, so that a pause of this process is not blamed on the others. */
const POLLS_UNTIL_SILENT = 5000 / POLL_MS
const RETURN_MS = 2000

/** The processes that share the data, this one included. */
export class Peers {
  readonly #link: Link
  readonly #problems: Problems
  /** Connected, but too slow to wait for. */
  readonly #silent = new Set<string>()
  /** Those that are connected and, until `#returnBy`, those that were before an outage. */
  #known = new Set<string>()
  #returnBy = 0

  /** `settle` brings this process up to date and sends its journal. */
  constructor(link: Link, problems: Problems, settle: (scope: string) => Promise<void>) {
    this.#link = link
    this.#problems = problems
    link.beat.on(() => void this.#list().catch(() => {}))
    link.rejoined.on(() => {
      this.#returnBy = performance.now() + RETURN_MS
      link.tell({ kind: 'joined', scope: '', by: link.id })
      this.#list().catch(() => {})
    })
    link.heard.on((message) => {
      if (message.kind === 'joined') this.#known.add(message.by)
      if (message.kind === 'answer' && this.#silent.delete(message.by)) this.#report()
      if (message.kind !== 'ask') return
      const answer = (): void => link.tell({ ...message, kind: 'answer', by: link.id })
      settle(message.scope).then(answer, () => {})
    })
  }

  /** Resolves when every process has applied the changes made to `scope` so far, and has sent its journal. */
  async settleAll(scope: string): Promise<void> {
    // After an outage the others need a moment too. A change that did not wait for them would pass them by.
    while ((await this.#list()).length < this.#known.size) await sleep(POLL_MS)
    const [link, id] = [this.#link, newId()]
    const late = new Set([...this.#known].filter((member) => !this.#silent.has(member)))
    const answered = new AbortController()
    const stop = link.heard.on((message) => {
      if (message.kind === 'answer' && message.id === id && late.delete(message.by) && late.size === 0) answered.abort()
    })
    try {
      await link.call('publish', scope, { kind: 'ask', scope, id, by: link.id })
      for (let polls = 0; late.size > 0 && polls < POLLS_UNTIL_SILENT; polls++) {
        await sleep(POLL_MS, undefined, answered).catch(() => {})
        const present = late.size > 0 ? await this.#list() : []
        for (const member of late) if (!present.includes(member)) late.delete(member)
      }
    } finally {
      stop()
    }
    for (const member of late) this.#silent.add(member)
    this.#report()
  }

  /** Gives those that are connected. */
  async #list(): Promise<string[]> {
    const present = await this.#link.call('members')
    if ([...this.#known].every((member) => present.includes(member))) this.#returnBy = 0
    this.#known = new Set(performance.now() < this.#returnBy ? [...this.#known, ...present] : present)
    for (const member of this.#silent) if (!present.includes(member) && this.#silent.delete(member)) this.#report()
    return present
  }

  #report(): void {
    const message = `No answer from ${count(this.#silent.size, 'instance')} for 5 s. Until there is one, stubs may reach it late and the journal lacks its latest requests.`
    this.#problems.set('silent instances', this.#silent.size > 0 ? [{ level: 'warning', message }] : [])
  }
}
