import { EckoServer } from 'mockyard/compat/ecko'
import { serve } from 'mockyard/node'
import { expect, test } from 'vitest'
import { freePort, listen, send } from '../support/http.js'
import { supervise } from './support.js'

async function started(logLevel = 'error') {
  const { printed } = supervise()
  const server = EckoServer()
  const { ecko, baseUrl } = await server.start({ port: 0, logLevel })
  const ask = (path, options) => send(baseUrl, path, options)
  const get = (path, frequency, payload, more) => void ecko.register(path, 'get', { frequency, payload, ...more })
  const texts = async (...paths) => {
    const seen = []
    for (const path of paths) seen.push(await ask(path).then(({ status, text }) => text || status))
    return seen
  }
  return { server, ecko, baseUrl, ask, get, texts, printed }
}

test('paths are literal and case-sensitive, and the method must be the same', async () => {
  const { get, texts, ask } = await started()
  get('a/:id/', 'always', 'yes')
  expect(await texts('/a/:id', '/a/:id/?q=1', '/a/1', '/A/:id')).toEqual(['yes', 'yes', 404, 404])
  expect(await ask('/a/:id', { method: 'HEAD' })).toMatchObject({
    status: 404,
    headers: { 'access-control-allow-origin': '*' },
  })
})

test('counted entries go newest first, and then the last "always"', async () => {
  const { get, texts } = await started()
  const twice = { type: 'limit', limit: 2 }
  get('/a', twice, 'twice')
  get('/b', twice, 'own count')
  get('/a', 'once', 'once')
  get('/a', { type: 'limit', limit: 0 }, 'never')
  get('/a', 'always', 'old')
  get('/a', 'always', 'new')
  expect(await texts('/a', '/a', '/a', '/a', '/b')).toEqual(['once', 'twice', 'twice', 'new', 'own count'])
})

test('a query must fit exactly, and falls back to the bare path when used up', async () => {
  const { get, texts } = await started()
  get('/a?x=1&y=b+c', 'once', 'query')
  get('/a', 'always', 'bare')
  expect(await texts('/a?x=1&y=b+c&z=1', '/a?y=b%20c&x=1', '/a?x=1&y=b+c')).toEqual(['bare', 'query', 'bare'])
})

test.each([
  ['<p>', undefined, 'text/html; charset=utf-8', '<p>'],
  [Uint8Array.of(65), undefined, 'application/octet-stream', 'A'],
  [false, undefined, 'application/json; charset=utf-8', 'false'],
  [null, undefined, undefined, ''],
  ['a,b', { 'Content-Type': 'text/csv' }, 'text/csv', 'a,b'],
])('the payload %j has its type', async (payload, headers, type, text) => {
  const { get, ask } = await started()
  get('/', 'always', payload, { headers })
  const answer = await ask('/')
  expect([answer.status, answer.headers['content-type'], answer.text]).toEqual([200, type, text])
})

test('callbacks run in order, and the client does not wait for the last', async () => {
  const { ecko, server, ask } = await started()
  const calls = []
  const getResponse = async (request) => {
    calls.push(request)
    server.reset()
    const afterResponse = () => new Promise(() => calls.push('after'))
    return { status: 202, beforeResponse: async () => calls.push('before'), afterResponse }
  }
  await ecko.register('/a', 'POST', { frequency: 'always', status: 500, getResponse })
  expect((await ask('/a?k=1&k=2&a[b]=3', { method: 'POST', json: [1], headers: { 'X-Id': '7' } })).status).toBe(202)
  const request = { method: 'post', queryParams: { k: ['1', '2'], 'a[b]': '3' }, textBody: '[1]', body: [1] }
  await expect.poll(() => calls).toMatchObject([request, 'before', 'after'])
  expect(calls[0].headers.get('x-id')).toBe('7')
})

test.each([
  ['application/json', '{', '{'],
  ['application/json', '', undefined],
  ['application/x-www-form-urlencoded', 'a=1', 'a=1'],
  [undefined, 'untyped', undefined],
  ['text/plain', 'x'.repeat(200_000), 'x'.repeat(200_000)],
])('a body of the type %s is handed over as text', async (type, body, expected) => {
  const { ecko, ask } = await started()
  await ecko.register('/', 'purge', { frequency: 'once', getResponse: ({ body }) => ({ payload: { body } }) })
  const answer = await ask('/', { method: 'PURGE', body, headers: type && { 'content-type': type } })
  expect(answer.json).toEqual({ body: expected })
})

test('OPTIONS is a preflight unless it is registered', async () => {
  const { ecko, ask } = await started()
  await ecko.register('/', 'options', { frequency: 'once', payload: 'own' })
  const options = { method: 'OPTIONS', headers: { 'access-control-request-headers': 'x-id' } }
  expect((await ask('/', options)).text).toBe('own')
  expect(await ask('/', options)).toMatchObject({ status: 204, headers: { 'access-control-allow-headers': 'x-id' } })
})

test('a failing callback is logged with its line, and only an early one gives 500', async () => {
  const { get, ask, printed } = await started()
  get('/before', 'always', 'x', { beforeResponse: () => Promise.reject(new Error('early')) })
  get('/after', 'always', 'x', { afterResponse: () => Promise.reject(new Error('late')) })
  expect([(await ask('/before')).status, (await ask('/after')).status]).toEqual([500, 200])
  await expect.poll(printed).toMatch(/^\[MOCK\] .*ecko\.test\.js:\d+: early\n\[MOCK\] .*: late\n$/)
})

test('afterResponse has run when the client sees the response, however large', async () => {
  const { get, baseUrl } = await started()
  let calls = 0
  get('/large', 'once', Buffer.alloc(30_000_000), { afterResponse: () => calls++ })
  const response = await fetch(`${baseUrl}/large`)
  expect(calls).toBe(1)
  await response.body.cancel()
})

test('the log level picks the lines', async () => {
  const info = await started('info')
  info.get('/a', 'once', 'x')
  await info.ask('/a?b=1')
  expect(info.printed()).toMatch(/\[MOCK\] Registered GET \/a\n\[MOCK\] GET \/a\?b=1\n$/)
  const warn = await started('warn')
  warn.get('/a', 'once', 'x')
  await warn.texts('/a', '/b')
  expect(warn.printed()).toBe('[MOCK] No response is registered for GET /b\n')
})

test('start, reset and stop can be called in any order', async () => {
  const { server, ecko, baseUrl, get, texts } = await started()
  expect((await server.start({ port: 0 })).baseUrl).toBe(baseUrl)
  get('/a', 'always', 'x')
  server.reset()
  get('/b', 'always', 'kept')
  expect(await texts('/a', '/b')).toEqual([404, 'kept'])
  await Promise.all([server.stop(), server.stop(), server.reset()])
  await expect(ecko.register('/a', 'get', { frequency: 'once' })).rejects.toThrow('not running')
  await server.start({ port: Number(new URL(baseUrl).port) })
  expect(await texts('/b')).toEqual([404])
})

test('start need not be awaited, as in early versions', async () => {
  supervise()
  const server = EckoServer()
  const { ecko, baseUrl } = server.start({ port: await freePort(), logLevel: 'error' })
  void ecko.register('/a', 'get', { frequency: 'once', payload: 'at once' })
  expect(await (await fetch(`${baseUrl}/a`)).text()).toBe('at once')
  await server.stop()
})

test('a busy port and a wrong frequency reject', async () => {
  const { ecko } = await started()
  const port = Number(new URL(await listen(() => {})).port)
  await expect(EckoServer().start({ port })).rejects.toThrow(`Port ${port} is already in use`)
  await expect(ecko.register('/', 'get', { frequency: 'all' })).rejects.toThrow('"frequency" must be')
})

test.each([
  [
    'ecko',
    async (port) => {
      const server = EckoServer()
      return { url: (await server.start({ port, logLevel: 'error' })).baseUrl, close: server.stop }
    },
  ],
  ['serve()', (port) => serve({ port, mocks: {} })],
])('fetch reaches %s after a restart on the same port', async (_name, start) => {
  supervise()
  let port = 0
  for (let round = 0; round < 4; round++) {
    const { url, close } = await start(port)
    port = Number(new URL(url).port)
    const status = await fetch(url).then(async (response) => (await response.text(), response.status), String)
    await close()
    expect(status).toBe(404)
  }
})
