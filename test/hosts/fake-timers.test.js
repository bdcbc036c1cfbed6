import { expect, test } from 'vitest'
import { root, startNode } from '../support/cli.js'

// node:test's fake timers also replace those of node:timers, as Sinon's do. That needs a process of its own.
const programFor = (host) => `
  import { once } from 'node:events'
  import http from 'node:http'
  import { text } from 'node:stream/consumers'
  import { mock } from 'node:test'
  import { setTimeout as sleep } from 'node:timers/promises'

  mock.timers.enable()
  const { ${host} } = await import('mockyard/node')
  const api = await ${host}({
    mocks: { 'POST /echo': ({ body }) => body, 'GET /long': () => new Blob(['x'.repeat(5e6)]).stream() },
  })
  const [response] = await once(http.request(api.url + '/echo', { method: 'POST' }).end('a'), 'response')
  console.log(await text(response), (await (await fetch(api.url + '/long')).text()).length)
  await api.verify('POST /echo')
  await api.close()
  mock.timers.reset()
  await sleep(1)
  console.log('real timers are back')`

test.each(['serve', 'intercept'])('%s() answers under fake timers, and leaves none behind', async (host) => {
  const { stdout } = await startNode(['--input-type=module', '--eval', programFor(host)], { cwd: root }).exited
  expect(stdout).toBe('a 5000000\nreal timers are back\n')
})
