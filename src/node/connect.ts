import { is, MockyardError, show } from '../common/index.ts'
import { assertOptions, Client, type Control, createControl, inspection } from '../control/index.ts'
import { isHttpUrl } from '../core/index.ts'

/** Steers a Mockyard that runs in another process. `token` is needed if it is on another machine. */
export async function connect(url: string | URL, options: { token?: string } = {}): Promise<Control> {
  const address = String(url).replace(/\/+$/, '')
  if (!isHttpUrl(address)) {
    const message = `connect(): It takes a URL such as "http://localhost:4000", but got ${show(url)}.`
    throw new MockyardError('BAD_OPTION', message)
  }
  assertOptions('connect', options, { token: is.TEXT })
  const client = new Client(address, options.token)
  await client.connect()
  return createControl({
    service: client,
    address: { url: address },
    loadInspection: () => inspection,
    close: async () => {},
  })
}
