import { once } from 'node:events'
import http from 'node:http'
import { ws } from 'mockyard'
import { connect } from 'mockyard/node'
import mockyard from 'mockyard/vite'
import { expect, onTestFinished, test } from 'vitest'
import { WebSocket, WebSocketServer } from 'ws'
import { listen, send } from '../support/http.js'
import { project } from '../support/project.js'
import { buildSite, PAGE, startDev, startPreview } from './support.js'

const APP = { 'index.html': PAGE, 'main.js': 'console.log("the app")' }

async function firstMessage(url, protocol, options) {
  const socket = new WebSocket(url.replace('http', 'ws'), protocol, options)
  onTestFinished(() => socket.terminate())
  return String((await once(socket, 'message'))[0])
}

test("dev serves the root's mocks with Vite's aliases, and reloads them", async () => {
  const { dir, at, write } = project({
    ...APP,
    'src/name.ts': 'export const name: string = "Ada"',
    'mocks/me.get.ts':
      'import { name } from "@/name"; import * as same from "~/name"; export default [name, same.name]',
  })
  const { url } = await startDev(dir, { plugins: [mockyard()], resolve: { alias: { '@': at('src'), '~': '/src' } } })
  expect((await send(url, '/me')).json).toEqual(['Ada', 'Ada'])
  write({ 'src/name.ts': 'export const name = "Grace"' })
  await expect.poll(async () => (await send(url, '/me')).json).toEqual(['Grace', 'Grace'])
})

test('the default folder may be made later, but a named one must exist', async () => {
  const { dir, write } = project(APP)
  const { url } = await startDev(dir, { plugins: [mockyard()] })
  write({ 'mocks/late.json': { here: true } })
  await expect.poll(async () => (await send(url, '/late')).json).toEqual({ here: true })
  await expect(startDev(dir, { plugins: [mockyard({ mocks: 'mock' })] })).rejects.toThrow('There is no file or folder')
})

test('an unknown option is refused with the nearest', () => {
  expect(() => mockyard({ browsr: true })).toThrow('Did you mean "browser"?')
})

test.each([
  ['2.7', undefined],
  ['4', { plugins: [] }],
])('a config of the shape that Vite %s gives is refused with the version to use', (_, worker) => {
  const plugin = mockyard().find(({ name }) => name === 'mockyard')
  expect(() => plugin.configResolved({ worker })).toThrow('mockyard/vite needs Vite 5 or later')
})

test("mocks go before Vite's proxy, for WebSockets too", async () => {
  const backend = http.createServer((req, res) => res.end('backend'))
  const reached = []
  new WebSocketServer({ server: backend }).on('connection', (socket, req) => {
    reached.push(req.url)
    socket.send('backend')
  })
  const proxy = { '/api': { target: await listen(backend), ws: true } }
  const mocks = { '/api/me': 'mock', '/api/live': ws({ open: (socket) => socket.send('mock') }) }
  const { url } = await startDev(project(APP).dir, { plugins: [mockyard({ mocks })], server: { proxy } })
  expect([await firstMessage(`${url}/api/live`), await firstMessage(`${url}/api/other`)]).toEqual(['mock', 'backend'])
  expect([(await send(url, '/api/me')).text, (await send(url, '/api/other')).text]).toEqual(['mock', 'backend'])
  expect(reached).toEqual(['/api/other'])
})

test.each(['/', '/app/'])('under the base %s, a catch-all takes neither the app nor its hot reload', async (base) => {
  const mocks = [{ '/*all': 'caught' }, { '/*all': ws({ open: (socket) => socket.send('caught') }) }]
  const { dir } = project({ ...APP, 'public/logo.svg': '<svg/>' })
  const { url } = await startDev(dir, { base, plugins: [mockyard({ mocks })] })
  expect((await send(url, base)).text).toContain('/@vite/client')
  expect((await send(url, `${base}main.js`)).text).toContain('the app')
  expect((await send(url, `${base}logo.svg`)).text).toBe('<svg/>')
  expect((await send(url, `${base}@vite/client`)).text).toContain('WebSocket')
  expect(await firstMessage(url + base, 'vite-hmr')).toContain('connected')
  expect((await send(url, '/api')).text).toBe('caught')
  expect((await (await connect(url)).requests()).map(({ path }) => path)).toEqual(['/api'])
})

test('where a browser does not say what a request is for, its Accept tells', async () => {
  const { dir } = project({ ...APP, 'public/me.json': '"public"', 'public/a.png': 'public', 'data.json': '"source"' })
  const { url } = await startDev(dir, { plugins: [mockyard({ mocks: { '/*all': 'mock' } })] })
  const textOf = async (path, accept) => (await send(url, path, { headers: { accept } })).text
  expect([await textOf('/me.json', '*/*'), await textOf('/a.png', '*/*')]).toEqual(['mock', 'mock'])
  expect([await textOf('/me.json', 'text/html'), await textOf('/a.png', 'image/*')]).toEqual(['"public"', 'public'])
  expect(await textOf('/data.json?import', '*/*')).toContain('source')
})

test("upstream() asks the backend of Vite's proxy", async () => {
  const target = await listen(http.createServer((req, res) => res.end(`${req.url} ${req.headers['x-key']}`)))
  const proxy = { '/plain': target, '^/a.i/': { target, rewrite: (url) => url.slice(4), headers: { 'x-key': 'k' } } }
  const mocks = { '/:first/me': async ({ upstream }) => `mocked ${await (await upstream()).text()}` }
  const { url } = await startDev(project(APP).dir, { plugins: [mockyard({ mocks })], server: { proxy } })
  expect((await send(url, '/api/me?a=1')).text).toBe('mocked /me?a=1 k')
  expect((await send(url, '/plain/me')).text).toBe('mocked /plain/me undefined')
})

test("mocks get Vite's import.meta.env", async () => {
  const { dir } = project({
    ...APP,
    '.env': 'VITE_NAME=Ada',
    'mocks/me.get.js': 'export default [import.meta.env.VITE_NAME, import.meta.env.DEV]',
  })
  const { url } = await startDev(dir, { plugins: [mockyard()] })
  expect((await send(url, '/me')).json).toEqual(['Ada', true])
})

test("OPTIONS mocks and the mocks' preflights go before Vite's CORS", async () => {
  const mocks = { 'OPTIONS /custom': 'mine', 'PUT /me': 'saved' }
  const origin = 'https://app.example.test'
  const { url } = await startDev(project(APP).dir, { plugins: [mockyard({ mocks, cors: origin })] })
  const preflight = { method: 'OPTIONS', headers: { origin, 'access-control-request-method': 'PUT' } }
  expect((await send(url, '/custom', { method: 'OPTIONS' })).text).toBe('mine')
  expect((await send(url, '/me', preflight)).headers).toMatchObject({
    'access-control-allow-origin': origin,
    'access-control-allow-credentials': 'true',
  })
  expect((await send(url, '/main.js', preflight)).headers).not.toHaveProperty('access-control-allow-origin')
})

test("Vite's allowedHosts holds for mocks, their WebSockets and the control API", async () => {
  const backend = http.createServer()
  new WebSocketServer({ server: backend }).on('connection', (socket) => socket.send('left to Vite'))
  const server = { allowedHosts: ['.app.test'], proxy: { '/live': { target: await listen(backend), ws: true } } }
  const mocks = { '/me': 'Ada', '/live': ws({ open: (socket) => socket.send('mock') }) }
  const { url } = await startDev(project(APP).dir, { plugins: [mockyard({ mocks })], server })
  const seenAs = async (host) => [
    (await send(url, '/me', { method: 'OPTIONS', headers: { host } })).text,
    (await send(url, '/__mockyard/api/health', { headers: { host } })).status,
    await firstMessage(`${url}/live`, undefined, { headers: { host } }),
  ]
  expect(await seenAs('app.test')).toEqual(['Ada', 200, 'mock'])
  expect(await seenAs('other.test')).toEqual(['', 403, 'left to Vite'])
})

test('a restart keeps the mocks, and goes on saving', async () => {
  const { dir, read } = project({ ...APP, 'mocks/me.json': { name: 'Ada' }, 'mocks/posts.resource.json': [] })
  const { server } = await startDev(dir, { plugins: [mockyard({ save: true })] })
  await server.restart()
  await send(`http://127.0.0.1:${server.httpServer.address().port}`, '/posts', { method: 'POST', json: {} })
  expect(JSON.parse(read('mocks/posts.resource.json'))).toEqual([{ id: 1 }])
  expect((await send(`http://127.0.0.1:${server.httpServer.address().port}`, '/me')).json).toEqual({ name: 'Ada' })
})

test('a build holds no mocks, and its preview serves them with the control API', async () => {
  const { dir } = project({ ...APP, 'mocks/me.json': { name: 'Ada' } })
  const output = await buildSite(dir, { plugins: [mockyard()] })
  expect(output.map(({ code, source }) => code ?? source).join()).not.toMatch(/Ada|mockyard/)
  const { url } = await startPreview(dir, { plugins: [mockyard()] })
  expect((await send(url, '/')).text).toContain('/assets/')
  expect((await send(url, '/me')).json).toEqual({ name: 'Ada' })
  await (await connect(url)).verify('GET /me', { times: 1 })
})
