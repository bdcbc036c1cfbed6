import { once } from 'node:events'
import mihawk from 'mockyard/compat/mihawk'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { WebSocket } from 'ws'
import { freePort, listen } from '../support/http.js'
import { asker } from '../support/mockyard.js'
import { project } from '../support/project.js'
import { JS, start } from './mihawk-support.js'
import { supervise } from './support.js'

describe('remote data', () => {
  async function withRemote(options, files = {}) {
    const backend = vi.fn(async (req, res) => {
      const seen = JSON.stringify([req.method, req.url, req.headers.host, (await req.toArray()).join('')])
      if (req.url !== '/slow')
        res.writeHead(500).end(req.url === '/list' ? '[]' : `{"id":9007199254740993,"seen":${seen}}`)
    })
    const target = await listen(backend)
    return { backend, target, ...(await start(files, { setJsonByRemote: { enable: true, target, ...options } })) }
  }

  test('answers the first request, whatever its status, and is kept', async () => {
    const { ask, read, backend } = await withRemote({ rewrite: (path) => `/v2${path}` })
    const { status, json } = await ask('POST /a?q=1', { json: [1], headers: { host: 'localhost' } })
    expect([status, json]).toMatchObject([
      200,
      { seen: ['POST', '/v2/a?q=1', 'localhost', '[1]'], mihawkMessage: expect.any(String) },
    ])
    expect(read('data/POST/a.json')).toContain('"id": 9007199254740993')
    expect((await ask('POST /a')).json).toEqual(json)
    expect(backend).toHaveBeenCalledOnce()
  })

  test('coverExistedJson overwrites each time, and changeOrigin sends the Host of the target', async () => {
    const { ask, target } = await withRemote(
      { coverExistedJson: true, changeOrigin: true },
      { 'data/GET/a.json': {}, 'data/GET/list.json': [1] },
    )
    for (const path of ['/a?1', '/a?2'])
      expect((await ask(path)).json.seen).toEqual(['GET', path, new URL(target).host, ''])
    expect((await ask('/list')).json).toEqual([1])
  })

  test('a list or a timeout gives the placeholder', async () => {
    const { ask, printed } = await withRemote({ timeout: 50 })
    for (const path of ['/list', '/slow']) expect((await ask(path)).json.data).toBe('Empty data!')
    expect(printed()).toMatch(/Cannot fill GET \/slow.*timeout/)
  })
})

describe('the server', () => {
  async function connect(url) {
    const socket = new WebSocket(url.replace('http', 'ws'))
    const heard = []
    socket.on('message', (message) => heard.push(JSON.parse(message)))
    onTestFinished(() => socket.terminate())
    await once(socket, 'open')
    return { socket, heard }
  }

  test('greets and acknowledges on a WebSocket, until it is closed', async () => {
    const { url, server } = await start({}, { socketConfig: true })
    const { socket, heard } = await connect(`${url}/any`)
    socket.send('hi')
    await expect
      .poll(() => heard)
      .toEqual([
        { success: true, data: expect.any(String) },
        { success: true, data: 'hi' },
      ])
    await Promise.all([server.destory(), once(socket, 'close')])
    await expect(asker(url)('/')).rejects.toThrow('ECONNREFUSED')
  })

  test('a socket file gets each connection, and its errors are only reported', async () => {
    const file = `module.exports = (socket, request, { clientId, stomp }) => {
      socket.send(JSON.stringify([request.url, typeof clientId, stomp]))
      socket.on('message', () => nope()).on('message', async () => later())
    }`
    const { url, printed } = await start({ 'socket.js': file }, { ...JS, socketConfig: { stomp: true } })
    const { socket, heard } = await connect(`${url}/room`)
    socket.send('x')
    await expect.poll(() => heard).toEqual([['/room', 'string', true]])
    await expect.poll(printed).toMatch(/socket\.js:3: nope[^]*later/)
  })

  test('a socket file may import color-cc, which the project lacks once mihawk is gone', async () => {
    const file = `import Colors from 'color-cc'
      export default (socket) => socket.send(JSON.stringify(Colors.green('in')))`
    const { url } = await start({ 'socket.ts': file }, { mockLogicFileType: 'ts', socketConfig: {} })
    const { heard } = await connect(url)
    await expect.poll(() => heard).toEqual(['\u001b[32min\u001b[0m'])
  })

  test('with unreadable PEM files, HTTPS uses a generated certificate whose authority can be fetched', async () => {
    const { ask, printed } = await start(
      {},
      { https: { key: 'no.key', cert: 'no.crt' } },
      { XDG_CACHE_HOME: project().dir },
    )
    const { text: ca } = await ask('/.cert/ca.crt')
    expect((await ask('/a', { ca, rejectUnauthorized: true })).status).toBe(200)
    expect(printed()).toMatch(/no\.crt.*used instead/)
  })

  test('a busy port and a wrong option reject', async () => {
    supervise()
    const [mockDir, port] = [project().dir, await freePort()]
    await mihawk({ mockDir, port })
    await expect(mihawk({ mockDir, port })).rejects.toThrow(String(port))
    await expect(mihawk({ mockDir, mockLogicFileType: 'tss' })).rejects.toThrow('Did you mean "ts"?')
    await expect(mihawk({ mockDir, setJsonByRemote: { enable: true } })).rejects.toThrow('needs a "target"')
  })
})
