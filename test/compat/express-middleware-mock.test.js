import connect from 'connect'
import express from 'express'
import express5 from 'express5'
import mockJson from 'mockyard/compat/express-middleware-mock'
import { describe, expect, test, vi } from 'vitest'
import { listen } from '../support/http.js'
import { asker } from '../support/mockyard.js'
import { project } from '../support/project.js'
import { supervise } from './support.js'

const FLAGS = { isRedirected: false, fakeResult: true }
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/

async function mount(files, { handlers, env, at = '/', app = express().use(express.json()) } = {}) {
  const { printed } = supervise(env)
  const folder = project(Object.fromEntries(Object.entries(files).map(([name, text]) => [`jsons/${name}`, text])))
  vi.spyOn(process, 'cwd').mockReturnValue(folder.dir)
  app.use(at, mockJson('./jsons', handlers)).use((req, res) => res.end('host'))
  return { ...folder, printed, ask: asker(await listen(app)) }
}

async function filled(template, query = '', options) {
  const { ask } = await mount({ 'a/response.json': template }, options)
  return (await ask(`/a${query}`)).json
}

describe('folders', () => {
  test.each([express, express5, connect])('the mount prefix is part of the path (host %#)', async (host) => {
    const { ask } = await mount({ 'api/a/response.json': { q: '{query.q}' } }, { at: '/api', app: host() })
    expect((await ask('DELETE /api/a/?q=1')).json).toEqual({ q: '1', ...FLAGS })
  })

  test('a literal folder wins, then [name] folders in name order, each one segment deep', async () => {
    const { ask, write } = await mount({
      'a/[id]/response.json': { id: '{params.id}' },
      'a/[other]/response.json': {},
      'a/[other]/b/response.json': { of: '{params.other}' },
      'a/top/response.json': { top: true },
      'a/bare/request.json': {},
    })
    expect((await ask('/a/top')).json.top).toBe(true)
    expect((await ask('/a/caf%C3%A9%2Fx')).json.id).toBe('café/x')
    expect((await ask('/a/top/b')).json.of).toBe('top')
    expect(await ask('/a/bare')).toMatchObject({ status: 404, json: { success: false, isRedirected: false } })
    expect(await ask('/a/1/c')).toMatchObject({ status: 404, text: 'Not found' })
    expect((await ask('/a/%')).status).toBe(400)
    expect((await ask('/sw.js')).text).toBe('host')
    write({ 'jsons/a/[id]/c/response.json': { late: true } })
    expect((await ask('/a/1/c')).json.late).toBe(true)
  })

  test('a redirect keeps the query, body and parameters, and a circle is an error', async () => {
    const { ask } = await mount({
      'old/[id]/redirect.json': { to: './new' },
      'new/response.json': { got: '{body.n}', q: '{query.q}', id: '{params.id}' },
      'loop/redirect.json': { to: 'loop' },
      'out/redirect.json': { to: '../jsons/new' },
    })
    const { json } = await ask('POST /old/7?q=x', { json: { n: [1] } })
    expect(json).toEqual({ got: [1], q: 'x', id: '7', isRedirected: true, fakeResult: true })
    expect(await ask('/loop')).toMatchObject({ status: 500, json: { source: 'jsons/loop/redirect.json:1' } })
    expect((await ask('/out')).status).toBe(404)
  })

  test('errors are rolled in turn, before the checks', async () => {
    const { ask } = await mount({
      'a/errors.json': [{ percentChance: 40, status: 429, body: { slow: true } }, { percentChance: 60 }],
      'a/request.json': { query: { q: true } },
    })
    const random = vi.spyOn(Math, 'random').mockReturnValue(0.39)
    expect(await ask('/a')).toMatchObject({ status: 429, json: { slow: true } })
    random.mockReturnValue(0.4)
    expect(await ask('/a')).toMatchObject({ status: 500, text: 'Simulated error' })
    random.mockReturnValue(0.6)
    expect((await ask('/a')).status).toBe(400)
  })

  test('a broken file is a 500 with its line', async () => {
    const { ask } = await mount({ 'a/response.json': '{\n broken', 'b/response.json': '' })
    expect(await ask('/a')).toMatchObject({ status: 500, json: { source: 'jsons/a/response.json:2' } })
    expect((await ask('/b')).status).toBe(500)
  })

  test('the dashboard lists each folder with its hits, and misses name the nearest', async () => {
    const env = { MOCKYARD_DASHBOARD: '1' }
    const { ask, write } = await mount({ 'users/[id]/response.json': {} }, { env })
    await ask('/users/1')
    const routes = async () => (await ask('/__mockyard/api/routes')).json
    const listed = { route: '/users/:id', source: 'jsons/users/[id]/response.json', hits: 1 }
    expect(await routes()).toContainEqual(expect.objectContaining(listed))
    write({ 'jsons/late/response.json': {} })
    await expect.poll(routes).toContainEqual(expect.objectContaining({ route: '/late' }))
  })
})

describe('request.json', () => {
  test('names each failure, by section', async () => {
    const { ask } = await mount({
      'a/response.json': {},
      'a/request.json': {
        params: { never: true },
        headers: { 'X-Id': true, bearer: true, methods: ['post', 'GET'], note: false },
        query: { q: 'string', skip: false },
        body: { on: 'boolean', n: 'number', list: 'array', map: 'object', toString: true },
      },
    })
    const headers = { 'x-id': '1', authorization: 'Bearer t' }
    const json = { on: true, n: 0, list: [], map: {}, toString: 1 }
    expect((await ask('POST /a?q=', { headers, json })).status).toBe(200)
    expect((await ask('/a?q=1', { headers })).status).toBe(200)
    const refused = await ask('PUT /a?q=1', { json: { on: false, n: '1', list: {}, map: [] } })
    expect(refused).toMatchObject({ status: 400, json: { success: false, result: { query: {} } } })
    expect(refused.json.result.body.n).toBe('body.n must be of type number')
    expect(refused.json.messages.map((text) => text.split(' ')[0]).join(' ')).toBe(
      'headers.X-Id headers.bearer headers.methods body.on body.n body.list body.map body.toString',
    )
  })

  test('files need a multipart type, and a body that the host did not parse is not checked', async () => {
    const files = { 'a/response.json': {}, 'a/request.json': { headers: { files: true }, body: { n: true } } }
    const { ask } = await mount(files, { app: express() })
    expect((await ask('POST /a', { json: {} })).json.messages).toHaveLength(1)
    expect((await ask('POST /a', { headers: { 'content-type': 'multipart/form-data' } })).status).toBe(200)
  })
})

describe('response.json', () => {
  test('built-in generators stay in range, and each item is filled by itself', async () => {
    const item = {
      n: 'rand_int',
      at: 'hour',
      cpf: 'cpf',
      on: 'boolean',
      pick: 'a|b',
      one: [{ id: 'uuid' }],
      some: ['x|y'],
    }
    const { list } = await filled({ total: 400, limited: 400, list: [item] })
    const seen = (read) => [...new Set(list.map(read))].sort()
    expect([seen(({ on }) => on), seen(({ pick }) => pick)].flat()).toEqual([false, true, 'a', 'b'])
    expect(seen(({ some }) => some.join(''))).toEqual(['', 'x', 'xy', 'y'])
    expect(seen(({ one }) => one[0].id)).toHaveLength(400)
    for (const { n, at, cpf } of list) {
      expect(`${n} ${at} ${cpf}`).toMatch(/^([1-9]|[1-5]\d|60) (9|1[0-8]):[0-5]\d \d{11}$/)
      for (const length of [9, 10]) {
        const rest = [...cpf].slice(0, length).reduce((sum, digit, place) => sum + digit * (length + 1 - place), 0) % 11
        expect(Number(cpf[length])).toBe(rest < 2 ? 0 : 11 - rest)
      }
    }
  })

  test('Faker 7 names are filled, and other text is kept', async () => {
    const kept = { a: 'music', b: 'name.nope', c: 'constructor', d: '{other.x}', e: [5], f: ['uuid'], g: 'person.bio' }
    const json = await filled({ ...kept, id: 'datatype.uuid', user: 'internet.userName' })
    expect(json).toEqual({
      ...kept,
      id: expect.stringMatching(UUID),
      user: expect.not.stringMatching(/^internet/),
      ...FLAGS,
    })
  })

  test('handlers win over built-ins, and belong to one instance', async () => {
    const template = { id: 'uuid', deep: 'a.b' }
    const handlers = { uuid: () => 0, a: { b: () => ({ c: 'hour' }) } }
    expect(await filled(template, '', { handlers })).toMatchObject({ id: 0, deep: { c: 'hour' } })
    expect(await filled(template)).toMatchObject({ id: expect.stringMatching(UUID), deep: 'a.b' })
  })

  test('the first placeholder replaces the whole string, and what it gives is not filled again', async () => {
    const template = { a: 'x {query.a} {query.b}', none: '{query.c}', home: '{env.PORT_OF}', host: '{headers.Host}' }
    const json = await filled(template, '?a={env.PORT_OF}&b=2&c=', { env: { PORT_OF: 'Visby' } })
    expect(json).toMatchObject({
      a: '{env.PORT_OF}',
      none: '{query.c}',
      home: 'Visby',
      host: expect.stringMatching(/^127/),
    })
  })

  test.each([
    [{ total: 12, skiped: 2, limited: 5, dropped: 1 }, '', [2, 5, 12, 5]],
    [{ total: 12, skipped: 2 }, '?skip=10&limit=4', [10, 4, 12, 2]],
    [{ total: 3 }, '?skip=3', [3, 30, 3, 0]],
    [{}, '?skip=-1&limit=x', [0, 30, 40, 30]],
  ])('the list %j at %s', async (fields, query, [skipped, limited, total, length]) => {
    const { page } = await filled({ page: { ...fields, list: [{ n: 1 }] } }, query)
    expect(page).toEqual({ skipped, limited, total, list: Array.from({ length }, () => ({ n: 1 })) })
  })

  test('a huge list is refused, and an array at the top is untouched', async () => {
    expect((await filled({ total: 1e9, list: [1] }, '?limit=1e9')).error).toMatch(/more than 100000/)
    expect(await filled([{ id: 'uuid' }])).toEqual([{ id: 'uuid' }])
  })

  test('a file is an attachment, and a request can name only visible files of the project', async () => {
    const { ask, write } = await mount({
      'a/response.json': { file: '{query.f}' },
      'b/response.json': { file: './é.txt' },
    })
    write({ 'é.txt': 'text', '.env': 'secret' })
    const disposition = `attachment; filename="_.txt"; filename*=UTF-8''%C3%A9.txt`
    expect(await ask('/b')).toMatchObject({ text: 'text', headers: { 'content-disposition': disposition } })
    const outside = project({ 'x.txt': 'secret' }).at('x.txt')
    const statusOf = async (name) => (await ask(`/a?f=${encodeURIComponent(name)}`)).status
    expect(await Promise.all(['é.txt', 'no.txt', '.env', '../x', outside].map(statusOf))).toEqual([
      200, 404, 403, 403, 403,
    ])
  })
})

test('a section of request.json that is not read gets a warning at the start', async () => {
  const { printed } = await mount({
    'a/request.json': { method: 'POST', body: { name: true } },
    'b/request.json': '{ broken',
  })
  expect(printed()).toMatch(/^[^\n]*jsons\/a\/request\.json: "method" is not checked\.[^\n]*\n$/)
})
