import { MockyardError } from '../../adapter-kit/index.ts'
import { RunningEcko } from './running.ts'
import type { EckoApi, StartOptions } from './types.ts'

export type { EckoApi, EckoResponse, EckoResponseSimple, ResponseFrequency, StartOptions } from './types.ts'

interface Started {
  ecko: EckoApi
  baseUrl: string
}

export interface EckoServer {
  /** Early versions did not wait, so the promise has the fields too. Its `baseUrl` has the port that was asked for. */
  start(options: StartOptions): Promise<Started> & Started
  stop(): Promise<void>
  /** Forgets every registration. */
  reset(): void
}

export function EckoServer(): EckoServer {
  let running: RunningEcko | undefined
  let stopped: Promise<void> | undefined

  const ecko: EckoApi = {
    async register(path, method, response) {
      if (!running) throw new MockyardError('BAD_OPTION', 'The server is not running. Call start() before register().')
      running.stacks.add(path, method, response)
      running.log('info', `Registered ${method.toUpperCase()} ${path}`)
    },
  }

  function start(options: StartOptions): Promise<Started> & Started {
    const started = listen(options)
    return Object.assign(started, { ecko, baseUrl: `http://localhost:${running?.port}` })
  }

  async function listen(options: StartOptions): Promise<Started> {
    if (options?.port === undefined) throw new MockyardError('BAD_OPTION', 'start() needs a port. 0 takes a free one.')
    const started = (running ??= new RunningEcko(options, stopped))
    try {
      return { ecko, baseUrl: await started.baseUrl }
    } catch (error) {
      if (running === started) running = undefined
      throw error
    }
  }

  async function stop(): Promise<void> {
    if (running) stopped = running.close()
    running = undefined
    await stopped
  }

  return { start, stop, reset: () => running?.stacks.clear() }
}
