import express from 'express'
import express5 from 'express5'
import apiMocker from 'mockyard/compat/mocker-api'
import { describe, expect, onTestFinished, test } from 'vitest'
import delay from 'mockyard/compat/mocker-api/delay'
import { runCli, startCli } from '../support/cli.js'
import { freePort, listen, send } from '../support/http.js'
import { project } from '../support/project.js'
import { supervise } from './support.js'

async function mount(source, options, app = express()) {
  const { printed } = supervise()
  apiMocker(app, source, options)
  const url = await listen(app.use((req, res) => res.status(404).send('host')))
  return { printed, ask: (path, more) => send(url, path, more) }
}

const post = (type, body) => ({ method: 'POST', headers: { 'content-type': type }, body })
const echoBody = (req, res) => res.json({ body: req.body })

describe.each([
  ['Express 4', express],
  ['Express 5', express5],
])('in %s', (_name, createApp) => {
  test('the first key that fits answers, in any letter case and with a trailing slash', async () => {
    const table = { 'GET /u/:id': 'http://first', 'GET /u/me': 2, '/any': [3], 'GET /zero': 0 }
    const { ask } = await mount(table, {}, createApp())
    expect((await ask('/U/me/?a=1')).text).toBe('"http://first"')
    expect((await ask('/any', { method: 'DELETE' })).json).toEqual([3])
    expect((await ask('/u/me', { method: 'HEAD' })).status).toBe(404)
    expect(await ask('/zero')).toMatchObject({ text: 'host', headers: { 'access-control-allow-origin': '*' } })
  })

  test('handlers get decoded parameters, with or without a method', async () => {
    const { ask } = await mount({ '/f/:a{/v/:b}/raw/*path': (req, res) => res.json(req.params) }, {}, createApp())
    expect((await ask('/f/x%20y/raw/d/e.md')).json).toEqual({ a: 'x y', path: 'd/e.md' })
    expect((await ask('/f/%E0/raw/d')).status).toBe(400)
  })

  test('JSON and flat forms are parsed, and any other body is undefined', async () => {
    const { ask } = await mount({ '/': echoBody }, {}, createApp())
    expect((await ask('/', { method: 'DELETE', json: { a: 1 } })).json).toEqual({ body: { a: 1 } })
    expect((await ask('/', post('application/x-www-form-urlencoded', 'a[b]=1'))).json.body).toEqual({ 'a[b]': '1' })
    const tooLarge = JSON.stringify(['x'.repeat(200_000)])
    for (const body of ['{', tooLarge]) expect((await ask('/', post('application/json', body))).json).toEqual({})
    expect((await ask('/', post('text/plain', 'hi'))).json).toEqual({})
  })

  test('an empty body is {} if it has a type that is parsed', async () => {
    const { ask } = await mount({ '/': echoBody }, {}, createApp())
    for (const type of ['application/json', 'application/x-www-form-urlencoded']) {
      expect((await ask('/', post(type, ''))).json).toEqual({ body: {} })
      expect((await ask('/', { headers: { 'content-type': type } })).json).toEqual({})
    }
    expect((await ask('/', { method: 'POST' })).json).toEqual({})
  })
})

test('HTML goes to the text parser and plain text to the raw one, if they take that type', async () => {
  const options = { bodyParserText: { type: 'text/*' }, bodyParserRaw: { type: 'text/*' } }
  const { ask } = await mount({ '/': echoBody }, options)
  expect((await ask('/', post('text/html', '<p>'))).json.body).toBe('<p>')
  expect((await ask('/', post('text/plain', 'A'))).json.body).toEqual({ type: 'Buffer', data: [65] })
})

test.each([
  [undefined, undefined],
  [false, undefined],
  [[], '*'],
])('the source %j gives no mocks', async (source, origin) => {
  const { text, headers } = await (await mount(source)).ask('/')
  expect([text, headers['access-control-allow-origin']]).toEqual(['host', origin])
})

test('bodyParserConf picks a parser, and a body that the app parsed is kept', async () => {
  const options = { bodyParserConf: { 'text/csv': 'text', 'text/html': 'text' }, bodyParserText: { type: 'text/csv' } }
  const { ask } = await mount({ '/': echoBody }, options, express().use(express.urlencoded({ extended: true })))
  expect((await ask('/', post('text/csv; charset=utf-8', 'a,b'))).json.body).toBe('a,b')
  expect((await ask('/', post('text/html', '<p>'))).json.body).not.toBe('<p>')
  expect((await ask('/', post('application/x-www-form-urlencoded', 'a[b]=1'))).json.body).toEqual({ a: { b: '1' } })
})

test('data shows what a handler changed in it', async () => {
  const list = []
  const { ask } = await mount({ 'GET /': list, 'POST /': (req, res) => res.json(list.push(req.body)) })
  await ask('/', { method: 'POST', json: { id: 1 } })
  expect((await ask('/')).json).toEqual([{ id: 1 }])
})

test('next() leads to the app, and a failure to a 500', async () => {
  const fail = () => {
    throw new Error('no luck')
  }
  const { ask } = await mount({ 'GET /a': (req, res, next) => next(), '/a': 'later', '/fail': fail })
  expect((await ask('/a')).text).toBe('host')
  expect(await ask('/fail', { method: 'POST', json: {} })).toMatchObject({ status: 500, json: { error: 'no luck' } })
})

test('a preflight is answered before the proxy, unless a mock takes OPTIONS', async () => {
  const options = { proxy: { '/a': await listen((req, res) => res.end('backend')) }, header: { 'X-Extra': 'yes' } }
  const { ask } = await mount({ 'PATCH /a': 1, 'GET /b': 1, 'OPTIONS /b': 'own' }, options)
  const headers = { origin: 'https://app.test', 'access-control-request-headers': 'x-id' }
  expect(await ask('/a', { method: 'OPTIONS', headers })).toMatchObject({
    status: 200,
    text: 'OK',
    headers: {
      'access-control-allow-origin': 'https://app.test',
      'access-control-allow-methods': expect.stringContaining('PATCH'),
      'access-control-allow-headers': 'Content-Type, X-Requested-With,x-id',
      'x-extra': 'yes',
    },
  })
  expect((await ask('/b', { method: 'OPTIONS' })).json).toBe('own')
  expect((await ask('/c', { method: 'OPTIONS' })).text).toBe('host')
})

test('withFullUrlPath matches the query too', async () => {
  const { ask } = await mount({ 'GET /s/t\\?q=:word': (req, res) => res.json(req.params) }, { withFullUrlPath: true })
  expect([(await ask('/s/t?q=tea')).json, (await ask('/s/t')).text]).toEqual([{ word: 'tea' }, 'host'])
})

test('two calls keep their tables apart', async () => {
  const [one, two] = [await mount({ '/': 1 }), await mount({ '/': 2 })]
  expect([(await one.ask('/')).json, (await two.ask('/')).json]).toEqual([1, 2])
})

describe('the proxy', () => {
  const backend = () =>
    listen(async (req, res) => {
      const body = Buffer.concat(await req.toArray()).toString()
      res.end(JSON.stringify({ url: req.url, body, host: req.headers.host, hooked: req.headers['x-hooked'] }))
    })

  test('goes first, rewrites in order, and calls listeners', async () => {
    const target = await backend()
    const listeners = { proxyReq: (proxyReq, req) => proxyReq.setHeader('x-hooked', `${req.is('json')} ${req.url}`) }
    const _proxy = {
      proxy: { 'POST /a/*rest': `${target}/base` },
      pathRewrite: { '^/a': '/b', '^/b': '/c' },
      httpProxy: { listeners },
    }
    const { ask } = await mount({ _proxy, '/a/1': 'mock' }, {}, express().use(express.json()))
    expect((await ask('/a/1?q=/a', { method: 'POST', json: { n: 1 } })).json).toEqual({
      url: '/base/c/1?q=/a',
      body: '{"n":1}',
      host: new URL(target).host,
      hooked: 'json /c/1?q=/a',
    })
    expect((await ask('/a/1')).json).toBe('mock')
  })

  test('goes last with priority "mocker", and may keep the host', async () => {
    const options = { proxy: { '/*all': await backend() }, priority: 'mocker', changeHost: false }
    const { ask } = await mount({ '/a': 'mock' }, options)
    expect((await ask('/a')).json).toBe('mock')
    expect((await ask('/b', { headers: { host: 'app.test' } })).json.host).toBe('app.test')
  })

  test('answers 502 for a backend that fails, unless a listener answers', async () => {
    const proxy = { '/a': await listen((req) => req.socket.destroy()) }
    expect((await (await mount({}, { proxy })).ask('/a')).status).toBe(502)
    const listeners = { error: (error, req, res) => res.status(503).send(error.code) }
    const { ask } = await mount({}, { proxy, httpProxy: { listeners } })
    expect(await ask('/a')).toMatchObject({ status: 503, text: 'ECONNRESET' })
  })
})

test('delay takes a table, a value or a handler', async () => {
  const _proxy = { header: { 'x-kept': 'yes' } }
  const table = delay({ _proxy, 'GET /a': { n: 1 }, '/next': (req, res, next) => next() }, 40)
  const { ask } = await mount({ ...table, '/b': delay({ status: 'late' }, 40) })
  const started = performance.now()
  expect(await ask('/a')).toMatchObject({ json: { n: 1 }, headers: _proxy.header })
  expect([(await ask('/b')).json, (await ask('/next')).text]).toEqual([{ status: 'late' }, 'host'])
  expect(performance.now() - started).toBeGreaterThan(110)
})

describe('older versions', () => {
  const params = (req, res) => res.json(req.params)

  test.each([
    ['/tree/(.*)', '/tree/a/b', { 0: 'a/b' }],
    ['/tree/(.*)', '/tree/', {}],
    ['/note/:id?', '/note', {}],
    ['/seat/:n(\\d+)', '/seat/12', { n: '12' }],
    ['/seat/:n(\\d+)', '/seat/aisle', undefined],
    ['/a/:rest*', '/a/b/c', { rest: 'b/c' }],
    ['/a/:rest+', '/a', undefined],
    ['/:who/raw/*', '/me/raw/a/b', { who: 'me', 0: 'a/b' }],
    ['(.*)', '/a', { 0: '/a' }],
  ])('the pattern %s for %s', async (pattern, path, wanted) => {
    const { ask } = await mount({ [`GET ${pattern}`]: params })
    expect((await ask(path)).json).toEqual(wanted)
  })

  test('a key with a query is skipped, and the warning says what to remove', async () => {
    const { ask, printed } = await mount({ 'GET /find?q=tea&page=1': 1, 'GET /a': 2 })
    expect((await ask('/a')).json).toBe(2)
    expect(printed()).toContain('is skipped. A path has no query. Remove "?q=tea&page=1"')
  })

  test('delay keeps the routes of a table that has other keys', async () => {
    const { ask, printed } = await mount(delay({ changeHost: true, 'GET api/b': 1, 'GET /a': 2, '*all': 3 }, 1))
    expect([(await ask('/a')).json, (await ask('/b')).json]).toEqual([2, 3])
    expect(printed()).toMatch(/"changeHost" is skipped[^]*"GET api\/b" is skipped/)
  })

  test.each([
    ['named', { '/': echoBody }, { apiVersion: 3 }],
    ['told by a pattern', { '/:id?': echoBody }, {}],
  ])('a missing or malformed body is {} when the version is %s', async (_how, table, options) => {
    const { ask } = await mount(table, options)
    expect((await ask('/')).json).toEqual({ body: {} })
    expect((await ask('/', post('application/json', '{'))).json).toEqual({ body: {} })
  })

  test('a handler that fails for lack of a body gets a hint when no version is known', async () => {
    const { ask, printed } = await mount({ '/': (req, res) => res.json(req.body.id) })
    expect((await ask('/')).status).toBe(500)
    await expect.poll(printed).toContain('"apiVersion"')
  })

  test('with no version, a mock that the proxy hides is named', async () => {
    const proxy = { '/api/(.*)': await listen((req, res) => res.end('backend')) }
    const { ask, printed } = await mount({ 'GET /other': 1, 'GET /api/me': 2 }, { proxy })
    expect((await ask('/api/me')).text).toBe('backend')
    expect(printed()).toContain('"GET /api/me" is proxied, not mocked')
  })

  test('version 1 tries mocks first, and _proxy replaces the options', async () => {
    const _proxy = {
      proxy: { '/(.*)': await listen((req, res) => res.end('backend')) },
      accessControlOptions: { a: 1 },
    }
    const { ask } = await mount({ _proxy, '/a/:p+': params }, { apiVersion: '1.9', header: { b: 2 } })
    const { json, headers } = await ask('/a/x/y')
    expect([json, headers.a, headers.b, (await ask('/b')).text]).toEqual([{ p: ['x', 'y'] }, '1', undefined, 'backend'])
  })

  test('before 1.7.4 a literal key wins, and a version that is none is refused', async () => {
    const { ask } = await mount({ 'GET /u/:id': 1, 'GET /u/me': 2 }, { apiVersion: '1.6' })
    expect((await ask('/u/me')).json).toBe(2)
    expect(() => apiMocker(express(), {}, { apiVersion: 'old' })).toThrow('"apiVersion" must be')
  })

  test('the command takes the version from package.json', async () => {
    const PORT = await freePort()
    const { dir } = project({
      'package.json': { devDependencies: { 'mocker-api': '^1.9.0' } },
      'api.js': `module.exports = require('mocker-api/utils/delay')({ '/': (req, res) => res.json([req.query, req.body]) }, 1)`,
    })
    const { url } = await startCli(['compat', 'mocker-api', 'api.js'], { cwd: dir, env: { PORT } })
    expect([url, (await send(url, '/?a[b]=1')).json]).toEqual([`http://127.0.0.1:${PORT}`, [{ a: { b: '1' } }, {}]])
  })
})

test("umi's mock files are read from folders and globs, with its keys and bodies", async () => {
  const { at, write } = project({
    'mock/a.ts': `export default { '/get': [1], 'post  /form': (req, res) => res.json([req.body, req.files?.[0].size]) }`,
    'mock/deep/b.js': `module.exports = { 'GET /twice': [1], '/files/*': (req, res) => res.json(req.params) }`,
    'mock/helper.ts': 'export const names = []',
    'mock/types.d.ts': 'declare const a: number',
    'pages/x/_mock.ts': `export default { '/twice': [2] }`,
    'pages/x/index.ts': `throw new Error('not a mock')`,
  })
  const { ask, printed } = await mount([at('mock'), at('pages/**/_mock.ts')])
  expect([(await ask('/get')).json, (await ask('/get', { method: 'PUT' })).text]).toEqual([[1], 'host'])
  expect([(await ask('/twice')).json, (await ask('/files/a/b')).json]).toEqual([[2], { 0: 'a/b' }])
  const form = await ask('/form', post('application/x-www-form-urlencoded', 'a[b]=1'))
  expect(form.json).toEqual([{ a: { b: '1' } }, null])
  const part = (name, text) => `--b\r\ncontent-disposition: form-data; ${name}\r\n\r\n${text}\r\n`
  const parts = `${part('name="a"', 1)}${part('name="f"; filename="f.txt"', 'four')}--b--\r\n`
  expect((await ask('/form', post('multipart/form-data; boundary=b', parts))).json).toEqual([{ a: '1' }, 4])
  expect(printed()).toBe('')
  write({ 'mock/new.js': `export default { '/new': {} }` })
  await expect.poll(async () => (await ask('/new')).json).toEqual({})
})

describe('entry files', () => {
  test('merge by key, and a key that cannot be parsed is named with its line', async () => {
    const { at } = project({
      'one/index.js': `module.exports = {\n'/u/:id': 'old',\n'/x/(.*': 1,\n'/u/me': 'me' }`,
      'two.mjs': `export default { '/u/:id': 'new' }`,
    })
    const { ask, printed } = await mount([at('one'), at('two.mjs')])
    expect((await ask('/u/me')).json).toBe('new')
    expect(printed()).toMatch(/index\.js:3: "\/x\/\(\.\*" is skipped/)
  })

  test('reload with what they import, and a broken one leaves the routes', async () => {
    const entry = `import n from '../outside/n.mjs'\nexport default { '/n': n }`
    const { at, write } = project({ 'mock/api.mjs': entry, 'outside/n.mjs': 'export default 1' })
    const { ask, printed } = await mount(at('mock/api.mjs'))
    write({ 'outside/n.mjs': 'export default 22' })
    await expect.poll(async () => (await ask('/n')).json).toBe(22)
    write({ 'mock/api.mjs': '\nexport default {{' })
    await expect.poll(printed).toContain('api.mjs:2')
    expect((await ask('/n')).json).toBe(22)
  })
})

test('works in webpack-dev-server', async () => {
  supervise()
  const [{ default: webpack }, { default: DevServer }] = [await import('webpack'), await import('webpack-dev-server')]
  const { dir, at } = project({ 'entry.js': '', 'mock/index.js': `module.exports = { 'GET /api/me': { id: 1 } }` })
  const setupMiddlewares = (middlewares, { app }) => (apiMocker(app, at('mock')), middlewares)
  const compiler = webpack({ mode: 'development', context: dir, entry: './entry.js', stats: 'none' })
  const options = { host: '127.0.0.1', port: 0, client: false, hot: false, static: false, setupExitSignals: false }
  const server = new DevServer({ ...options, setupMiddlewares }, compiler)
  await server.start()
  onTestFinished(() => server.stop())
  const url = `http://127.0.0.1:${server.server.address().port}`
  expect([(await send(url, '/api/me')).json, (await send(url, '/main.js')).status]).toEqual([{ id: 1 }, 200])
})

describe('the command', () => {
  test('lays MOCKER_PORT over package.json over the config file, and logs requests', async () => {
    const port = await freePort()
    const { dir } = project({
      'api.js': `module.exports = { '/a': (req, res) => res.cookie('q', req.query.q).json(1) }`,
      'mocker.config.json': { port: 1, header: { 'x-from': 'file' } },
      'package.json': { mocker: { port: 2, header: { 'x-from': 'package' } } },
    })
    const { url, output } = await startCli(['compat', 'mocker-api', 'api.js'], { cwd: dir, env: { MOCKER_PORT: port } })
    expect(url).toBe(`http://127.0.0.1:${port}`)
    expect((await send(url, '/a?q=1')).headers).toMatchObject({ 'x-from': 'package', 'set-cookie': ['q=1; Path=/'] })
    expect((await send(url, '/b')).status).toBe(404)
    await expect.poll(output).toContain('GET /a?q=1')
  })

  test('keeps the names in a query flat', async () => {
    const { dir } = project({ 'api.js': `module.exports = { '/a': (req, res) => res.json(req.query) }` })
    const { url } = await startCli(['compat', 'mocker-api', 'api.js', '--port', '0'], { cwd: dir })
    expect((await send(url, '/a?ids[]=1&ids[]=2&a[b]=3')).json).toEqual({ 'ids[]': ['1', '2'], 'a[b]': '3' })
  })

  test('takes neither an unknown flag nor its value for an entry file', async () => {
    const { dir } = project({ 'a.js': `module.exports = { '/a': 1 }`, 'b.js': `module.exports = { '/b': 2 }` })
    const args = 'a.js --env dev --debug --port 0 b.js'.split(' ')
    const { url } = await startCli(['compat', 'mocker-api', ...args], { cwd: dir })
    expect([(await send(url, '/a')).json, (await send(url, '/b')).json]).toEqual([1, 2])
  })

  test('gives a hint when no file is named', async () => {
    expect(await runCli(['compat', 'mocker-api'])).toMatchObject({ code: 0, stdout: expect.stringContaining('api.js') })
  })
})
