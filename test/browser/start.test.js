import { once } from 'node:events'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { start } from 'mockyard/browser'
import { middleware } from 'mockyard/node'
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { chromiumPath, launchChromium } from '../support/chromium.js'
import { root } from '../support/cli.js'
import { buildSite, PAGE, staticHost } from '../vite/support.js'
import { mocks } from './mocks.js'

const MAIN = `import * as helpers from 'mockyard'
  import { start } from 'mockyard/browser'
  import { mocks } from ${JSON.stringify(path.join(import.meta.dirname, 'mocks.js'))}
  Object.assign(window, helpers, { start, mocks })`

/** Runs in the page: all that an app could see of one XMLHttpRequest. */
function traceXhr({ method = 'GET', target, body, abort, ...settings }) {
  const request = new XMLHttpRequest()
  const events = []
  const note = (name) => (name === request.LOADING && events.at(-1) === name ? undefined : events.push(name))
  for (const type of ['readystatechange', 'loadstart', 'load', 'error', 'abort', 'timeout', 'loadend']) {
    request.addEventListener(type, () => note(type === 'readystatechange' ? request.readyState : type))
  }
  if (body) request.upload.onload = ({ loaded }) => note(`sent ${loaded}`)
  request.open(method, target)
  request.setRequestHeader('x-token', 'secret')
  Object.assign(request, settings)
  request.send(body)
  if (abort) setTimeout(() => request.abort(), 20)
  const read = (value) => value?.documentElement?.outerHTML ?? value?.byteLength ?? value?.size ?? value
  return new Promise((resolve) => {
    request.onloadend = () => {
      const { status, responseURL, response } = request
      const tags = [request.getResponseHeader('X-Tag'), /x-tag: .*/.exec(request.getAllResponseHeaders())]
      resolve({ events, status, responseURL, response: read(response), tags })
    }
  })
}

/** Runs in the page: sends each frame when the answer to the last is in. */
function traceSocket({ target, frames = [] }) {
  const socket = new WebSocket(location.origin.replace('http', 'ws') + target, ['v1', 'v2'])
  const events = [socket instanceof WebSocket, socket.url, socket.readyState === socket.CONNECTING]
  socket.binaryType = 'arraybuffer'
  socket.onopen = () => events.push(socket.protocol)
  socket.onerror = () => frames.length === 0 && events.push('error')
  socket.onmessage = ({ data }) => {
    events.push(typeof data === 'string' ? data : [...new Uint8Array(data)])
    const next = frames[events.length - 5]
    if (next === undefined) socket.close(3000, 'enough')
    else socket.send(Array.isArray(next) ? new Blob([Uint8Array.from(next)]) : next)
  }
  return new Promise((resolve) => {
    socket.onclose = ({ code, reason, wasClean }) => resolve([...events, code, reason, wasClean, socket.readyState])
  })
}

/** Runs in the page: follows an EventSource until it gives up, or closes it at the event `closeAt`. */
function traceEvents({ target, closeAt }) {
  const source = new EventSource(target)
  const events = [source instanceof EventSource, source.url, source.readyState === source.CONNECTING]
  return new Promise((resolve) => {
    const note = ({ type, data, lastEventId }) => {
      events.push([type, data, lastEventId, source.readyState])
      if (type === closeAt) source.close()
      if (source.readyState === source.CLOSED) setTimeout(resolve, 0, events)
    }
    Object.assign(source, { onopen: note, onmessage: note, onerror: note }).addEventListener('tick', note)
  })
}

test('outside a page, start() names what to use', () => expect(start()).rejects.toThrow('intercept()'))

describe.skipIf(!chromiumPath)('start()', () => {
  const real = middleware({ mocks: [mocks, { '/real': 'from the server' }] })
  let site, server, browser, page

  beforeAll(async () => {
    site = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'mockyard-test-')))
    fs.writeFileSync(path.join(site, 'index.html'), PAGE)
    fs.writeFileSync(path.join(site, 'main.js'), MAIN)
    const alias = {
      'mockyard/browser': path.join(root, 'src/browser/index.ts'),
      mockyard: path.join(root, 'src/index.ts'),
    }
    await buildSite(site, { resolve: { alias } })
    server = staticHost(path.join(site, 'dist'), (req, res) => real(req, res, () => res.writeHead(404).end()))
    await once(server.listen(0, '127.0.0.1'), 'listening')
    browser = await launchChromium()
    page = await browser.newPage()
  })
  beforeEach(() => page.goto(`http://127.0.0.1:${server.address().port}`))
  afterAll(async () => {
    await Promise.all([browser.close(), real.control.close()])
    server.close()
    fs.rmSync(site, { recursive: true })
  })

  async function expectSameAsOverSocket(trace, argument) {
    const overSocket = await page.evaluate(trace, argument)
    await real.control.reset()
    await page.evaluate(() => void window.start({ mocks: window.mocks }))
    expect(await page.evaluate(trace, argument)).toEqual(overSocket)
    expect(await real.control.requests()).toEqual([])
  }

  test('mocks with no conditions answer without another chunk', async () => {
    const chunks = []
    const note = (request) => chunks.push(request.url())
    page.on('request', note)
    const statuses = await page.evaluate(async () => {
      const { HttpError, pass, reply, sse, start, ws } = window
      const fail = () => Promise.reject(new HttpError(418))
      const routes = { '/a': reply({ status: 201 }), '/b': sse(function* () {}), '/c': ws(), '/d': () => pass }
      await start({ mocks: [{ ...routes, '/e': fail }, { '/*': 'rest' }] })
      return Promise.all(['/a', '/b', '/d', '/e'].map(async (target) => (await fetch(target)).status))
    })
    page.off('request', note)
    expect({ statuses, chunks }).toEqual({ statuses: [201, 200, 200, 418], chunks: [] })
  })

  test.each(['start', 'stub', 'handler'])('the first conditions of a page hold when they come by %s', async (way) => {
    const answers = await page.evaluate(async (given) => {
      const { reply, start } = window
      const numbered = Array.from({ length: 12 }, (_, n) => ({ when: { query: { n } }, body: `is ${n}` }))
      const cases = reply({ body: 'other' }, { when: { query: undefined }, body: 'never' }, ...numbered)
      const mocks = { '/a': given === 'handler' ? () => cases : cases }
      if (given !== 'handler') mocks['/b?key=1'] = reply({ when: () => true, body: 'key' })
      const starting = start({ mocks: [given === 'stub' ? {} : mocks, { '/*': 'rest' }] })
      if (given === 'stub') await (await starting).stub(mocks)
      const ask = () => Promise.all(['/a?n=3', '/a?n=11', '/a', '/b?key=2'].map(async (to) => (await fetch(to)).text()))
      return [await ask(), await starting.then(ask)]
    }, way)
    const expected = ['is 3', 'is 11', 'other', 'rest']
    expect(answers).toEqual([expected, expected])
  })

  test('an invalid condition rejects start() with its route, although its code loads later', async () => {
    const starting = page.evaluate(() => window.start({ mocks: { 'GET /a': window.reply({ when: { qeury: {} } }) } }))
    await expect(starting).rejects.toThrow('GET /a: Unknown condition "qeury". Did you mean "query"?')
  })

  test('an invalid match condition rejects start(), although its code loads later', async () => {
    const starting = page.evaluate(() =>
      window.start({ mocks: { '/a': window.reply({ when: { match: { nowhere: { equals: 1 } } } }) } }),
    )
    await expect(starting).rejects.toThrow('In match["nowhere"]')
  })

  test.each([
    { target: '/json' },
    { target: '/json', responseType: 'json' },
    { target: '/json', responseType: 'arraybuffer' },
    { target: '/json', responseType: 'blob' },
    { target: '/xml', responseType: 'document' },
    { target: '/none' },
    { target: '/moved' },
    { target: '/echo', method: 'POST', body: 'héllo' },
    { target: '/reset' },
    { target: '/hang', timeout: 30 },
    { target: '/hang', abort: true },
  ])("XMLHttpRequest acts as the browser's own for %j", (argument) => expectSameAsOverSocket(traceXhr, argument))

  test.each([
    { target: '/chat/a', frames: ['hello', [0, 255]] },
    { target: '/chat/a', frames: ['bye'] },
    { target: '/chat/a', frames: ['drop'] },
    { target: '/private?key=wrong' },
  ])("WebSocket acts as the browser's own for %j", (argument) => expectSameAsOverSocket(traceSocket, argument))

  test.each([{ target: '/feed' }, { target: '/feed', closeAt: 'tick' }, { target: '/json' }])(
    "EventSource acts as the browser's own for %j",
    (argument) => expectSameAsOverSocket(traceEvents, argument),
  )

  test('an upload that no mock answers reaches the network whole', async () => {
    const echoed = await page.evaluate(async () => {
      await window.start({ mocks: { 'POST /echo': window.reply({ when: { body: { other: true } } }) } })
      const form = new FormData()
      form.append('note', 'é')
      const requests = [
        new Request('/echo', { method: 'POST', body: form }),
        new Request('/echo', { method: 'POST', body: 'bye', keepalive: true }),
      ]
      return Promise.all(requests.map(async (request) => (await (await fetch(request)).json()).body))
    })
    expect(echoed).toEqual([{ note: 'é' }, 'bye'])
  })

  test('what no mock answers goes to the network, and strict names it', async () => {
    await page.evaluate(async () => void (window.control = await window.start({ strict: true })))
    expect(await page.evaluate(async () => (await fetch('/real')).text())).toBe('from the server')
    const echoed = await page.evaluate(traceXhr, { target: '/echo', method: 'POST', body: 'hi' })
    expect(echoed).toMatchObject({ status: 422, response: '{"body":"hi","token":"secret"}' })
    expect(echoed.events.filter((event) => event === 'loadstart')).toHaveLength(1)
    expect(await page.evaluate(traceSocket, { target: '/chat/a', frames: ['bye'] })).toContain(4000)
    expect((await page.evaluate(traceEvents, { target: '/feed' })).flat()).toContain('tick')
    expect(await page.evaluate(() => window.control.requests())).toMatchObject([
      { path: '/real', outcome: 'miss', status: 200 },
      { path: '/echo', outcome: 'miss', status: 422, body: 'hi' },
    ])
    await expect(page.evaluate(() => window.control.close())).rejects.toThrow('/real')
  })

  test('an XMLHttpRequest can be used again, mocked or not', async () => {
    const texts = await page.evaluate(async () => {
      await window.start({ mocks: { '/mocked': 'mock' } })
      const request = new XMLHttpRequest()
      const ask = (target) =>
        new Promise((resolve) => {
          request.onload = () => resolve(request.responseText)
          request.open('GET', target)
          request.send()
        })
      return [await ask('/mocked'), await ask('/real'), await ask('/mocked')]
    })
    expect(texts).toEqual(['mock', 'from the server', 'mock'])
  })

  test('cookies, upstream(), templates, broadcasts and plugins work in the page', async () => {
    const seen = await page.evaluate(async () => {
      const { start, reply, ws } = window
      const routes = {
        '/login': reply({ headers: { 'set-cookie': 'user=ada; HttpOnly' } }),
        '/me': reply({ template: true, body: 'I am {{cookies.user}}' }),
        '/real': async ({ upstream }) => `${await (await upstream()).text()}, patched`,
        '/room': ws({ message: (socket, text) => socket.broadcast(text) }),
      }
      const plugin = {
        name: 'shout',
        onResponse: async (response) => new Response(`${await response.text()}!`, { headers: response.headers }),
      }
      await start({ mocks: { '/login': routes['/login'] } })
      await fetch('/login')
      await start({ mocks: routes, plugins: [plugin] })
      const [a, b] = [new WebSocket('/room'), new WebSocket('/room')]
      await Promise.all([a, b].map((socket) => new Promise((resolve) => (socket.onopen = resolve))))
      a.send('psst')
      const { data } = await new Promise((resolve) => (b.onmessage = resolve))
      return [await (await fetch('/me')).text(), await (await fetch('/real')).text(), data]
    })
    expect(seen).toEqual(['I am ada!', 'from the server, patched!', 'psst'])
  })

  test('close() cuts what is open and restores the page', async () => {
    const seen = await page.evaluate(async () => {
      const globals = () => [fetch, XMLHttpRequest, WebSocket, EventSource]
      const before = globals()
      const control = await window.start({ mocks: window.mocks })
      const keptFetch = fetch
      const hanging = fetch('/hang').catch((error) => error.name)
      const socket = new WebSocket('/chat/a', 'v2')
      await new Promise((resolve) => (socket.onopen = resolve))
      const closed = new Promise((resolve) => (socket.onclose = ({ code }) => resolve(code)))
      await control.close()
      const isRestored = globals().every((value, at) => value === before[at])
      return [isRestored, await hanging, await closed, await (await keptFetch('/real')).text()]
    })
    expect(seen).toEqual([true, 'TypeError', 1006, 'from the server'])
  })

  test('what a page cannot do is explained', async () => {
    await expect(page.evaluate(() => window.start({ mocks: 'mocks' }))).rejects.toThrow('must be a route map')
    const errors = await page.evaluate(async () => {
      await window.start({
        mocks: { '/fake': ({ fake }) => fake.word.noun(), '/proxy': window.proxy(location.origin) },
      })
      return Promise.all(['/fake', '/proxy'].map(async (target) => (await (await fetch(target)).json()).error))
    })
    expect(errors).toEqual([expect.stringContaining('start({ faker })'), 'proxy() needs Node.'])
  })
})
