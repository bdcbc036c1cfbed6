import { createServe } from 'mockyard/compat/serve-mock'
import { gzipSync } from 'node:zlib'
import express from 'express'
import * as serveMock from 'mockyard/compat/serve-mock'
import { expect, test, vi } from 'vitest'
import { listen, send } from '../../support/http.js'
import { project } from '../../support/project.js'
import { supervise } from '../support.js'
import { mount, table } from './support.js'

const mountTable = (entries, options) => mount({ 'a.js': table(entries) }, options)

test('an equal key wins within its file, else the first that fits', async () => {
  const entries = `'GET /u/:id?': 'any', 'get   /u/me': 'me', 'PUT/patch /all/(.*)': 'all'`
  const { ask, texts } = await mount({ 'a.js': table(entries), 'b.js': table(`'GET /u/you': 'you'`) })
  expect(await texts('/u/me?q', '/u/me/', '/u', '/u/you', '/u/%E0')).toEqual(['me', 'any', 'any', 'any', 'any'])
  for (const method of ['PUT', 'PATCH']) expect((await ask('/all/a/b', { method })).text).toBe('all')
  expect([(await ask('/U/me')).status, (await ask('/u', { method: 'HEAD' })).status]).toEqual([418, 418])
  expect(await (await mountTable(entries, { sensitive: false })).texts('/U/1')).toEqual(['any'])
})

test.each([
  ['{ a: 1 }', '{"a":1}', 'application/json;charset=utf-8'],
  ['null', 'null', 'application/json;charset=utf-8'],
  [`'<b>'`, '<b>', undefined],
  ['undefined', '', undefined],
])('%s is sent alike as a value and as a result', async (value, text, type) => {
  const { ask } = await mountTable(`'GET /value': ${value}, 'GET /late': m.delay(${value}, 1, 3),
    'GET /result': async (req, res) => (res.setHeader('x-own', 'kept').statusCode = 202, ${value})`)
  const replies = [await ask('/value'), await ask('/late'), await ask('/result')]
  expect(replies.map((reply) => [reply.status, reply.text, reply.headers['content-type']])).toEqual(
    [200, 200, 202].map((status) => [status, text, type]),
  )
  expect(replies[2].headers['x-own']).toBe('kept')
})

test('nothing is added to the request, and nothing written after the end', async () => {
  const { ask, texts, printed } = await mountTable(`'GET /end': (req, res) => res.end('own'),
    'GET /head': (req, res) => (res.writeHead(206), [1]), 'POST /pipe': (req, res) => req.pipe(res),
    'GET /added/:id': (req) => ['params', 'query', 'body'].filter((name) => name in req)`)
  expect(await texts('/end', '/head', '/added/1?q')).toEqual(['own', '[1]', '[]'])
  expect([(await ask('/pipe', { method: 'POST', body: 'echo' })).text, printed()]).toEqual(['echo', ''])
})

test('an HttpError answers as itself; any other is a 200, and is printed with its line', async () => {
  const { ask, printed } =
    await mountTable(`'GET /own': () => { throw new m.HttpError(451, { why: 1 }, { 'X-A': 'b' }) },
    'GET /slip': async () => { throw new Error('slip') }`)
  const headers = { 'x-a': 'b', 'content-type': 'application/json;charset=utf-8' }
  expect([await ask('/own'), printed()]).toMatchObject([{ status: 451, json: { why: 1 }, headers }, ''])
  expect(await ask('/slip')).toMatchObject({ status: 200, json: { status: 400, message: 'slip' } })
  expect(printed()).toContain('a.js:2: slip')
})

test.each([
  ...Object.entries({
    BadRequest: 400,
    AccessDenied: 403,
    NotFound: 404,
    NotAcceptable: 406,
    Conflict: 409,
    Gone: 410,
  }),
  ...Object.entries({ LengthRequired: 411, PreconditionFailed: 412, UnsupportedMediaType: 415 }),
  ...Object.entries({ UnprocessableEntity: 422, PreconditionRequired: 428 }),
  ['Unauthorized', 401, ['why', 'Basic'], { 'WWW-Authenticate': 'Basic' }],
  ['MethodNotAllowed', 405, [['get', 'put'], 'why'], { Allow: 'GET, PUT' }],
  ['TooManyRequests', 429, [9, 'why'], { 'Retry-After': 9 }],
  ['ServiceUnavailable', 503, [undefined, 'why']],
])('%sHttpError is a %i', (name, status, args = ['why'], headers = {}) => {
  const error = Reflect.construct(Reflect.get(serveMock, `${name}HttpError`), [...args, { 'X-A': 'b' }])
  expect(error).toBeInstanceOf(serveMock.HttpError)
  expect([error.getStatusCode(), error.message, error.getHeaders()]).toEqual([
    status,
    'why',
    { 'X-A': 'b', ...headers },
  ])
})

test('own handlers on Express, behind a body parser', async () => {
  supervise()
  const { dir } = project({
    'a.js': table(`'GET /data': 1, 'POST /body': (req) => m.parser(req), 'GET /sent': (req, res) => res.json('own'),
      'GET /gone': () => { throw new m.GoneHttpError('gone') }, 'GET /slip': () => { throw new Error('slip') }`),
  })
  const serve = serveMock.createServe(dir, {
    successHandler: (req, res, data) => res.json({ data }),
    errorHandler: (req, res, error) => res.status(error.getStatusCode()).json({ why: error.message }),
  })
  const url = await listen(express().use(express.json()).all('*', serve))
  expect([(await send(url, '/data')).json, (await send(url, '/sent')).json]).toEqual([{ data: 1 }, 'own'])
  expect((await send(url, '/body', { method: 'POST', json: [2] })).json).toEqual({ data: [2] })
  expect((await send(url, '/body', { method: 'POST', body: 'text' })).json).toEqual({ data: 'text' })
  expect(await send(url, '/gone')).toMatchObject({ status: 410, json: { why: 'gone' } })
  expect([(await send(url, '/slip')).status, (await send(url, '/none')).status]).toEqual([500, 404])
})

test('parser reads by type, as often as it is asked, and rejects bad JSON', async () => {
  const { ask } = await mountTable(`'POST /a': async (req) => (await m.parser(req), [await m.parser(req)]),
    'POST /latin': async (req) => [await m.parser(req, 'latin1')]`)
  const post = async (type, body, more, path = '/a') =>
    (await ask(path, { method: 'POST', headers: { 'content-type': type, ...more }, body })).json
  const long = 'é'.repeat(100_000)
  expect(await post('application/ld+json', JSON.stringify({ long }))).toEqual([{ long }])
  expect(await post('application/json', gzipSync('7'), { 'content-encoding': 'gzip' })).toEqual([7])
  expect(await post('application/x-www-form-urlencoded', 'a[b]=1&c=2&c=3')).toEqual([{ 'a[b]': '1', c: ['2', '3'] }])
  expect([await post('text/plain', '{'), await post('text/plain', '')]).toEqual([['{'], ['']])
  expect(await post('text/plain', Buffer.from([0xe9]), {}, '/latin')).toEqual(['é'])
  expect(await post('application/json', '{')).toMatchObject({ status: 400 })
})

test('the store', async () => {
  const { ask } = await mountTable(`'GET /a': (req, res, s) => [s.get('a'), s.get('a', 5), s.increment('a'),
    s.increment('a', 4), s.decrement('b'), s.pull('a'), s.has('a'), s.pull('a', 6), (s.put('c', 0), s.get('c', 1)),
    (s.forget('c'), s.has('c')), s.has('b'), (s.flush(), s.has('b'))]`)
  expect((await ask('/a')).json).toEqual([null, 5, 1, 5, -1, 5, false, 6, 0, false, true, false])
})

test('the small helpers', async () => {
  const { getKeyFromUrl, getKeysFromUrl, rand, delays } = serveMock
  expect([getKeyFromUrl('/a/7/?q=/b'), getKeysFromUrl('/a/1%2C2,x%20y')]).toEqual(['7', ['1', '2', 'x y']])
  expect(new Set(Array.from({ length: 500 }, () => rand(1, 3)))).toEqual(new Set([1, 2, 3]))
  const delayed = delays({ a: 'data', b: (...args) => args }, 20)
  expect(await Promise.race([delayed.a(), serveMock.sleep(1)])).toBeUndefined()
  expect([await delayed.a(), await delayed.b(1, 2, 3)]).toEqual(['data', [1, 2, 3]])
})

test('a unit test may call the middleware with hand-made objects', async () => {
  supervise()
  const { dir } = project({ 'a.js': table(`'POST /echo': (req) => m.parser(req)`) })
  const serve = createServe(dir)
  const on = (name, listener) => listener(name === 'data' ? '{"n":1}' : undefined)
  const res = { setHeader: vi.fn(), write: vi.fn(), end: vi.fn() }
  const next = vi.fn()
  await serve({ method: 'POST', url: '/echo', headers: { 'content-type': 'application/json' }, on }, res, next)
  expect(res.setHeader.mock.calls).toEqual([['Content-Type', 'application/json;charset=utf-8']])
  expect([res.statusCode, res.write.mock.calls, next.mock.calls]).toEqual([200, [['{"n":1}']], []])
  await serve({ method: 'GET', url: '/other' }, res, next)
  expect([next.mock.calls.length, res.end.mock.calls.length]).toEqual([1, 1])
})
