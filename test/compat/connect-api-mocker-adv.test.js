import { once } from 'node:events'
import fs from 'node:fs'
import http from 'node:http'
import connect from 'connect'
import express from 'express'
import mocker from 'mockyard/compat/connect-api-mocker-adv'
import { describe, expect, test, vi } from 'vitest'
import { listen, send } from '../support/http.js'
import { project } from '../support/project.js'
import { supervise } from './support.js'

const JSON_TYPE = 'application/json; charset=utf-8'

/** Mocks whose body is the name of their folder. */
const named = (...folders) => Object.fromEntries(folders.map((name) => [`mocks/${name}/GET.yaml`, `body: "${name}"`]))

/** On plain Node. The options are frozen, so nothing can be written into them. */
async function mount(files, options, env) {
  const { printed } = supervise(env)
  const folder = project(files)
  const middleware = mocker(Object.freeze({ urlRoot: '*', pathRoot: ` ${folder.at('mocks')} `, ...options }))
  const url = await listen((req, res) =>
    middleware(req, res, (error) => res.writeHead(error ? 599 : 418).end(error?.message ?? `host ${req.url}`)),
  )
  const ask = (path, more) => send(url, path, more)
  return { ...folder, printed, ask, text: async (...args) => (await ask(...args)).text }
}

const replyFrom = async (yaml, options, more) =>
  (await mount({ 'mocks/a/GET.yaml': yaml }, options)).ask('/a?x=1', more)

describe('the look-up', () => {
  test('takes the whole path and the method, under urlRoot', async () => {
    const files = { ...named('api/a', 'apiary', 'shop', 'api/c d', 'api/e%20f', 'api/9%'), 'mocks/api/b/GET.yml': '' }
    const { ask, text, printed } = await mount(files, { urlRoot: '/api' })
    const found = await Promise.all(
      ['/api//a/?x=1', '/apiary', '/api/c%20d', '/api/e%20f', '/api/9%'].map((path) => text(path)),
    )
    expect(found).toEqual(['api/a', 'apiary', 'api/c d', 'api/e%20f', 'api/9%'])
    for (const path of ['/shop', '/api/a/1', '/api/b', '/api/a/GET.yaml']) expect((await ask(path)).status).toBe(418)
    expect((await ask('/api/a', { method: 'HEAD' })).status).toBe(418)
    expect(printed().trim().split('\n')).toHaveLength(5)
    expect(printed()).toContain('GET /apiary\n')
  })

  test.each(Object.entries({ connect, express }))('starts below the mount path in %s', async (_, create) => {
    supervise()
    const pathRoot = project(named('a')).at('mocks')
    const url = await listen(create().use('/api', mocker({ urlRoot: '/a', pathRoot })))
    expect((await send(url, '/api/a')).text).toBe('a')
  })

  test('sees the files as they are now', async () => {
    const { text, write, remove } = await mount({})
    expect(await text('/a')).toBe('host /a')
    for (const body of ['one', 'two']) {
      write({ 'mocks/a/GET.yaml': `body: ${body}` })
      expect(await text('/a')).toBe(body)
    }
    remove('mocks')
    expect(await text('/a')).toBe('host /a')
  })

  test('never leaves pathRoot', async () => {
    const { ask, at } = await mount({ ...named('a'), 'private/GET.yaml': 'body: hidden' })
    fs.symlinkSync(at('private'), at('mocks/link'), 'junction')
    for (const path of [
      '/../private',
      '/a/%2e%2e/%2e%2e/private',
      '/..%2fprivate',
      '/..%5cprivate',
      '/link',
      '/a%00',
    ]) {
      expect((await ask(path)).status).toBe(418)
    }
  })

  test('obeys a marker in pathRoot or below it, even when forced', async () => {
    const { ask, write } = await mount({ ...named('a/b', 'disabled/c'), disabled: '' }, { forced: true })
    expect((await ask('/disabled/c')).status).toBe(200)
    for (const [marker, status] of Object.entries({ '': 418, 'false\n': 200, 'true\r\n': 418, later: 200 })) {
      write({ 'mocks/a/disabled': marker })
      expect((await ask('/a/b')).status).toBe(status)
    }
    expect((await (await mount({ ...named('a'), 'mocks/disabled': '' })).ask('/a')).status).toBe(418)
  })

  test.each([
    ['', 'a'],
    ['other=1', 'a'],
    ['z=3', 'a/#z=3'],
    ['z=4', 'a'],
    ['z=4&z=3', 'a/#z=3'],
    ['z=3&layer=x', 'a/#z=3&layer'],
    ['z=4&layer', 'a/#layer'],
    ['layer=x', 'a/#layer'],
    ['v=2', 'a/#v=1&v=2'],
    ['e=%20', 'a/#e=%20'],
    ['e=+', 'a'],
    ['post=1', 'host /a?post=1'],
  ])('picks a query folder for ?%s', async (query, expected) => {
    const files = named('a', 'a/#z=3', 'a/#z=3&layer', 'a/#layer', 'a/#v=1&v=2', 'a/#e=%20')
    const { text } = await mount(
      { ...files, 'mocks/a/#post/POST.yaml': '', 'mocks/a/#other': '' },
      { ignoreQuery: false },
    )
    expect(await text(`/a?${query}`)).toBe(expected)
  })

  test('ignores query folders by default', async () => {
    expect(await (await mount(named('a', 'a/#z'))).text('/a?z=1')).toBe('a')
  })
})

describe('options', () => {
  test('urlRoot and pathRoot are required', () => {
    expect(() => mocker()).toThrow('"urlRoot" must be a string')
    expect(() => mocker({ urlRoot: '/' })).toThrow('"pathRoot" must be a string')
  })

  test('headers replace the default, and those of the file go on top in any letter case', async () => {
    const yaml = 'headers: { x-a: 12, content-type: text/plain, Set-Cookie: [a, b] }'
    const { headers } = await replyFrom(yaml, { headers: { 'X-A': 'options', 'X-B': 'b' } })
    expect(headers).toMatchObject({ 'x-a': '12', 'x-b': 'b', 'content-type': 'text/plain', 'set-cookie': ['a', 'b'] })
    expect((await replyFrom('body: a', { headers: {} })).headers['content-type']).toBeUndefined()
  })

  test('forced and mockAll decide on disabled and missing mocks', async () => {
    const disabled = 'disabled: true\nstatus: 201'
    expect([(await replyFrom(disabled)).status, (await replyFrom(disabled, { forced: true })).status]).toEqual([
      418, 201,
    ])
    const { ask } = await mount({ 'mocks/a/GET.yaml': disabled }, { urlRoot: '/a', mockAll: true })
    for (const path of ['/a', '/a/b']) {
      expect(await ask(path)).toMatchObject({ status: 500, text: '', headers: { 'content-type': JSON_TYPE } })
    }
    expect((await ask('/b')).status).toBe(418)
  })

  test('urlMangler gets the path, and may give a query of its own', async () => {
    const urlMangler = (url, req) => ({ '/u/1': '/a', '/u/2': `/a?${req.method}`, '/u/3': '/b', '/x': '/a' })[url]
    const { text } = await mount(named('a/#z', 'a/#GET'), { urlRoot: '/u', urlMangler, ignoreQuery: false })
    const texts = await Promise.all(['/u/1?z', '/u/2?z', '/u/3', '/x?z'].map((path) => text(path)))
    expect(texts).toEqual(['a/#z', 'a/#GET', 'host /u/3', 'host /x?z'])
  })

  test('speedLimit is one pause, reckoned in kilobytes', async () => {
    const timers = vi.spyOn(globalThis, 'setTimeout')
    expect((await replyFrom(`body: ${'é'.repeat(512)}`, { speedLimit: 8 })).bytes).toHaveLength(1024)
    expect(timers).toHaveBeenCalledWith(expect.any(Function), 125)
  })
})

describe('a mock file', () => {
  test.each([
    ['', ''],
    ['body: { a: [1] }', '{\n  "a": [\n    1\n  ]\n}'],
    ['body: |\n  a\n  b\n', 'a\nb\n'],
    ['body: >\n  a\n  b\n', 'a b\n'],
    ['body: 0', '0'],
    ['body: false', 'false'],
    ['\uFEFFbody: !!binary aGk=', 'hi'],
  ])('%j', async (yaml, text) => {
    expect(await replyFrom(yaml)).toMatchObject({ status: 200, text, headers: { 'content-type': JSON_TYPE } })
  })

  test('has merge keys, dates and the numbers of YAML 1.1', async () => {
    const yaml = 'base: &base { a: yes }\nbody: [{ <<: *base }, 2020-01-02, 08540, 010, 1_000, -0x1f, 1:30, 1.5e3]'
    expect((await replyFrom(yaml)).json).toEqual([
      { a: 'yes' },
      '2020-01-02T00:00:00.000Z',
      '08540',
      8,
      1000,
      -31,
      90,
      1500,
    ])
  })

  test.each([
    ['body: ["a\nb",\n2]', ['a b', 2]],
    ['body:\n  a: "x"# note\n  b: |\n\t\n  1.0: { c }', { a: 'x', b: '', 1: { c: null } }],
    ['--- body: [!!set { a }, !!pairs [b: 1]]', [{ a: null }, [['b', 1]]]],
    ['body: [2023-02-30, 2001-12-14 21:59:43.1 -5]', ['2023-03-02T00:00:00.000Z', '2001-12-15T02:59:43.100Z']],
  ])('may be as loose as %j', async (yaml, body) => {
    expect((await replyFrom(yaml)).json).toEqual(body)
  })

  test('takes values from each request with !env, and they stay data', async () => {
    const yaml =
      'body:\n  url: !env req.url\n  team: !env req.headers.x-team\n  no: !env req.a.b\n  pid: !env process.pid'
    const { ask } = await mount({ 'mocks/a/GET.yaml': yaml })
    for (const team of ['blue', '{ a: !env req.url }']) {
      expect((await ask('/a?x=1', { headers: { 'x-team': team } })).json).toEqual({ url: '/a?x=1', team })
    }
  })

  test.each([
    ['status: 200\nbody: a: b', /a\/GET.yaml:2: Invalid YAML/],
    ['body: !!js/function "function () {}"', /a\/GET.yaml:1: Invalid YAML: unknown tag/],
    ['status: fine', /a\/GET.yaml: "status" must be/],
    ['headers: { a: "b\\nc" }', /a\/GET.yaml: The header "a" cannot hold/],
    ['body: &loop [*loop]', /a\/GET.yaml: .*circular/],
  ])('%j goes to next as an error', async (yaml, message) => {
    expect(await replyFrom(yaml)).toMatchObject({ status: 599, text: expect.stringMatching(message) })
  })
})

test('the dashboard and near misses know each file', async () => {
  const { ask, write, printed } = await mount(
    named('users'),
    {},
    { MOCKYARD_DASHBOARD: '1', MOCKYARD_NEAR_MISSES: '1' },
  )
  const api = async (name) => (await ask(`/__mockyard/api/${name}`)).json
  const source = expect.stringMatching(/mocks\/users\/GET.yaml$/)
  await ask('/users')
  await ask('/user')
  expect(await api('requests')).toMatchObject([{ outcome: 'mock', source }, { outcome: 'miss' }])
  expect(printed()).toMatch(/GET \/users in .*GET.yaml \(path: expected \/users/)
  write(named('users/#page=2'))
  await expect.poll(() => api('routes')).toContainEqual(expect.objectContaining({ route: 'GET /users?page=2' }))
  expect(await api('routes')).toContainEqual(expect.objectContaining({ route: 'GET /users', source, hits: 1 }))
})

test('header names go out as they were written', async () => {
  supervise()
  const { at } = project({ 'a/GET.yaml': 'headers: { X-Request-ID: 1, x-lower: 2 }' })
  const url = await listen(connect().use(mocker({ urlRoot: '*', pathRoot: at('.'), headers: { 'X-API': 'a' } })))
  const [answer] = await once(http.get(`${url}/a`), 'response')
  expect(answer.resume().rawHeaders).toEqual(expect.arrayContaining(['X-Request-ID', 'x-lower', 'X-API']))
})
