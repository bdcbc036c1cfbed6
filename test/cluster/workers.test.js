import http2 from 'node:http2'
import { once } from 'node:events'
import { intercept, middleware, serve } from 'mockyard/node'
import { expect, onTestFinished, test } from 'vitest'
import { runCli, startCli } from '../support/cli.js'
import { send } from '../support/http.js'
import { asker, serveMocks } from '../support/mockyard.js'
import { project } from '../support/project.js'
import { keepAsking, MOCKS, pidsOf, startWithWorkers, times } from './support.js'

function isAlive(pid) {
  try {
    return process.kill(pid, 0)
  } catch {
    return false
  }
}

test('a worker that dies is replaced by one with the same state', async () => {
  const { api, ask, output } = await startWithWorkers()
  await expect.poll(() => pidsOf(ask)).toHaveLength(3)
  const before = await pidsOf(ask)
  await api.stub({ 'GET /stub': 'kept' })
  const counts = []
  const stop = keepAsking(() =>
    ask('POST /count').then(
      ({ json }) => counts.push(json),
      () => {},
    ),
  )
  await expect.poll(() => counts.length).toBeGreaterThan(10)
  for (const pid of before) process.kill(pid, 'SIGKILL')
  await expect.poll(() => output().match(/has ended \(SIGKILL\)/g)).toHaveLength(3)
  // With no worker left, a connection waits for the first new one.
  expect((await ask('/stub')).text).toBe('kept')
  await expect.poll(() => pidsOf(ask)).toHaveLength(3)
  await stop()
  expect(new Set(counts).size).toBe(counts.length)
  expect((await ask('/count')).json).toBeGreaterThanOrEqual(Math.max(...counts))

  await expect(ask('/exit')).rejects.toThrow(/socket hang up|ECONNRESET/)
  await expect.poll(output).toContain('has ended (exit code 3)')
  await expect.poll(() => pidsOf(ask)).toHaveLength(3)
})

test('a connection that is offered to a worker while it stops goes to another, unread', async () => {
  const config = `export default { plugins: [{
    name: 'slow to close',
    close: () => (console.log('closing'), new Promise((resolve) => setTimeout(resolve, 500))),
  }] }`
  const { ask, output } = await startWithWorkers([], { ...MOCKS, 'mockyard.config.js': config })
  const stopped = (await ask('/pid')).json
  process.kill(stopped, 'SIGTERM')
  await expect.poll(output).toContain('closing')
  expect(await pidsOf(ask)).not.toContain(stopped)
})

test.for(['SIGTERM', 'SIGKILL'])('no worker outlives a primary process that gets %s', async (signal) => {
  const { ask, child, exited } = await startWithWorkers()
  await ask('/fixed')
  child.kill(signal)
  // Workers hold the same pipes, so this waits for them too.
  expect(await exited).toMatchObject({ code: signal === 'SIGTERM' ? 0 : null, stderr: '' })
})

test('a change reaches every worker and counts afresh, and a broken file is reported once', async () => {
  const { ask, folder, output } = await startWithWorkers([], { ...MOCKS, 'mocks/broken.json': '{' })
  await times(5, () => ask('/limited'))
  folder.write({ 'mocks/routes.js': MOCKS['mocks/routes.js'].replace("'late'", "'later'").replace('process.pid', '0') })
  await expect.poll(async () => [...(await pidsOf(ask))]).toEqual([0])
  const answers = (await times(8, () => ask('/limited'))).map(({ text }) => text)
  expect(answers.sort()).toEqual([...Array(5).fill('early'), ...Array(3).fill('later')])

  const text = folder.read('mocks/routes.js')
  const statuses = async () => [...new Set((await times(12, () => ask('/pid'))).map(({ status }) => status))]
  folder.remove('mocks/routes.js')
  await expect.poll(statuses).toEqual([404])
  folder.write({ 'mocks/routes.js': text })
  await expect.poll(statuses).toEqual([200])
  expect((await ask('/limited')).text).toBe('early')
  expect(output().match(/broken\.json/g)).toHaveLength(1)
})

test('serve() takes workers, with code from a config file, and close() ends them', async () => {
  const { at } = project({
    ...MOCKS,
    'config.js': `export default {
      mocks: ['mocks', { 'GET /inline': () => 'inline' }],
      plugins: [{ name: 'plugin', onRequest: ({ path }) => (path === '/plugin' ? 'plugin' : undefined) }],
    }`,
  })
  const api = await serve({ config: at('config.js'), workers: 2, strict: true })
  onTestFinished(() => api.close().catch(() => {}))
  const ask = asker(api.url)
  const pids = await pidsOf(ask)
  expect(pids).not.toContain(process.pid)
  expect([(await ask('/inline')).text, (await ask('/plugin')).text]).toEqual(['inline', 'plugin'])
  await api.stub({ 'GET /bytes': Buffer.from([1, 255]) })
  expect([...(await ask('/bytes')).bytes]).toEqual([1, 255])
  await expect(api.stub({ 'GET /code': () => 1 })).rejects.toMatchObject({ code: 'NOT_PORTABLE' })
  await api.verify('GET /inline', { when: ({ path }) => path === '/inline', times: 1 })
  await ask('/nothing')
  await expect(api.close()).rejects.toThrow('GET /nothing')
  expect(pids.filter(isAlive)).toEqual([])
  await expect(ask('/fixed')).rejects.toThrow('ECONNREFUSED')
})

test('workers serve HTTPS, HTTP/2 and a socket file', async () => {
  const { dir, at } = project(MOCKS)
  const env = { XDG_CACHE_HOME: at('cache') }
  const { url } = await startCli(['--port', '0', '--workers', '2', '--https'], { cwd: dir, env })
  expect((await times(2, () => send(url, '/fixed'))).map(({ status }) => status)).toEqual([200, 200])
  const session = http2.connect(url, { rejectUnauthorized: false })
  onTestFinished(() => session.destroy())
  expect((await once(session.request({ ':path': '/fixed' }).end(), 'response'))[0][':status']).toBe(200)

  await serveMocks(at('mocks'), { workers: 2, socket: at('socket') })
  expect((await send('http://localhost', '/fixed', { socketPath: at('socket') })).json).toEqual({ fixed: true })
})

test('a worker that cannot start stops the command with its error', async () => {
  const config = `export default { workers: 2, plugins: [{ name: 'p', setup() { throw new Error('no licence') } }] }`
  const { dir } = project({ ...MOCKS, 'mockyard.config.js': config })
  const { code, stderr } = await runCli(['--port', '0'], { cwd: dir })
  expect([code, stderr]).toEqual([1, 'error no licence\n'])
})

test('what cannot be right in several processes is refused', async () => {
  const mocks = project(MOCKS).at('mocks')
  const redis = 'redis://127.0.0.1:1'
  await expect(serve({ mocks, workers: 2, save: true })).rejects.toThrow('--save cannot be used with --workers')
  await expect(serve({ mocks, redis, recordAll: true })).rejects.toThrow('--record-all cannot be used with --redis')
  await expect(serve({ mocks, workers: 2, record: true })).rejects.toThrow('--record cannot be used with --workers')
  await expect(serve({ mocks: { '/a': 1 }, workers: 2 })).rejects.toThrow('Put the route maps in mock files')
  await expect(serve({ plugins: [{ name: 'p' }], workers: 2 })).rejects.toThrow('Put the plugins in a file')
  await expect(intercept({ workers: 2 })).rejects.toThrow('"workers" needs a server of Mockyard\'s own')
  expect(() => middleware({ mocks, redis })).toThrow('"redis" needs a server of Mockyard\'s own')
})
