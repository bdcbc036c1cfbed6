import {
  Adapter,
  type AdapterRequest,
  describeProblem,
  listen,
  type Outcome,
  preflightReply,
  printable,
  sendReply,
} from '../../adapter-kit/index.ts'
import { Stacks } from './stacks.ts'
import type { StartOptions } from './types.ts'

const LEVELS = ['error', 'warn', 'info', 'debug'] as const
const CORS = { 'access-control-allow-origin': '*' }
const NOT_FOUND = sendReply(undefined, 404)

/** An ecko server from its start to its stop. */
export class RunningEcko {
  readonly stacks: Stacks
  readonly port: number
  readonly baseUrl: Promise<string>
  readonly #adapter: Adapter
  readonly #level: number

  /** `portFreed` resolves when the previous server has stopped. */
  constructor({ port, logLevel = 'info' }: StartOptions, portFreed?: Promise<void>) {
    this.port = port
    this.#level = LEVELS.indexOf(logLevel)
    this.#adapter = new Adapter({
      tool: 'ecko',
      headers: () => CORS,
      decide: (request, askRules) => {
        this.log('info', `${request.method} ${request.target}`)
        return askRules()
      },
      miss: (request) => this.#miss(request),
      print: (problem) => this.log(problem.level === 'error' ? 'error' : 'warn', describeProblem(problem)),
    })
    this.stacks = new Stacks(this.#adapter)
    this.baseUrl = Promise.resolve(portFreed).then(() => this.#listen(port))
  }

  log(level: (typeof LEVELS)[number], text: string): void {
    if (LEVELS.indexOf(level) > this.#level) return
    for (const line of text.split('\n')) console[level === 'info' ? 'log' : level](`[MOCK] ${printable(line)}`)
  }

  async close(): Promise<void> {
    await this.baseUrl.catch(() => {})
    await this.#adapter.close()
  }

  async #listen(port: number): Promise<string> {
    const listener = listen(this.#adapter, { port, quiet: true })
    await listener.ready
    const baseUrl = listener.url.replace('127.0.0.1', 'localhost')
    const reach = this.#adapter.environment.host ? '' : ' (MOCKYARD_HOST=0.0.0.0 opens it to the network)'
    this.log('info', `Listening on ${baseUrl}${reach}`)
    return baseUrl
  }

  #miss(request: AdapterRequest): Outcome {
    if (request.method === 'OPTIONS') {
      request.answeredBy('mock')
      return preflightReply(request)
    }
    this.log('warn', `No response is registered for ${request.method} ${request.target}`)
    return NOT_FOUND
  }
}
