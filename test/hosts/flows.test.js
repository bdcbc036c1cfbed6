// Conditions, flows, webhooks and verification, written as data and so the same in every host.
import { HttpError, reply, resource } from 'mockyard'
import { connect, middleware, serve } from 'mockyard/node'
import http from 'node:http'
import { once } from 'node:events'
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { clientFor, HOSTS } from './hosts.js'

const around = (mocks, close) => ({ run: async (script, argument) => script(clientFor(mocks), argument), close })

async function connected(options) {
  const api = await serve({ quiet: true, ...options })
  return around(await connect(api.url), () => api.close())
}

async function underMiddleware() {
  const mocks = middleware({ mocks: {}, quiet: true })
  const server = http.createServer((req, res) => mocks(req, res, () => res.writeHead(404).end())).listen(0, '127.0.0.1')
  await once(server, 'listening')
  await fetch(`http://127.0.0.1:${server.address().port}/`)
  return around(mocks.control, () => (server.close().closeAllConnections(), mocks.control.close()))
}

const ALL_HOSTS = [
  ...HOSTS,
  ['middleware', underMiddleware],
  ['connect()', connected],
  ['two workers', () => connected({ workers: 2 })],
]

const ORDER = {
  total: 120,
  note: 'für Ada',
  items: [
    { sku: 'tea', count: 2 },
    { sku: 'jam', count: 1 },
  ],
  paid: null,
}
const XML = '<s:order xmlns:s="urn:shop"><s:id>7</s:id><s:line n="2"/><s:line n="5"/></s:order>'
const json = (value) => ({
  body: JSON.stringify(value, null, 1),
  headers: { 'content-type': 'application/json', 'x-role': 'admin' },
})
const typed = (type, body) => ({ body, headers: { 'content-type': type } })

/** Each is a request, conditions that it fits, and conditions that it does not. */
const CONDITIONS = [
  [
    json(ORDER),
    [
      { match: { 'body.total': { gte: 120, lt: 121 }, 'headers.X-Role': { oneOf: ['admin', 'owner'] } } },
      { match: { "$.items[?@.sku == 'tea'].count": { gt: 1 }, '$..sku': { equals: 'jam' } } },
      { match: { 'body.items': { length: 2, contains: { sku: 'jam' } }, 'body.note': { length: { gte: 7 } } } },
      { match: { 'body.paid': { exists: true, equals: null }, 'body.gone': { exists: false }, 'query.n': { gt: 9 } } },
      {
        match: { body: { contains: '"total": 120' }, 'body.items[0].sku': { matches: '^t' }, 'params.id': { lte: 7 } },
      },
      { match: { $: { schema: { type: 'object', required: ['total'] } }, 'query.tag': { equals: 'b' } } },
      {
        any: [{ query: { n: 1 } }, { body: { total: 120 } }],
        not: { query: { n: 10 }, headers: { 'x-role': 'guest' } },
      },
    ],
    [
      { match: { 'body.total': { equals: '120' } } },
      { match: { 'body.note': { gt: 0 } } },
      { match: { '$.items[*].count': { gt: 1, lt: 2 } } },
      { match: { 'body.items[0]': { equals: { sku: 'tea' } } } },
      { match: { 'cookies.id': { exists: true } } },
      { match: { $: { schema: { properties: { total: { maximum: 100 } } } } } },
      { match: { '//id': { exists: true } } },
      { any: [{ query: { n: 1 } }, { not: { body: { total: 120 } } }] },
      { not: { match: { 'query.tag': { equals: 'a' } } } },
    ],
  ],
  [
    typed('text/xml', XML),
    [
      {
        match: { "//*[local-name()='id']": { equals: '7', gte: 7 }, '//@n': { gt: 4 }, '/s:order/s:id': { equals: 7 } },
      },
    ],
    [
      { match: { '//@n': { gt: 5 } } },
      { match: { '//t:id': { exists: true } } },
      { match: { '$.id': { exists: true } } },
    ],
  ],
  [
    typed('text/xml', '<!DOCTYPE a [<!ENTITY e "secret">]><a>&e;</a>'),
    [{ not: { match: { '/a': { contains: 'secret' } } } }],
    [{ match: { '/a': { contains: 'secret' } } }],
  ],
  [
    typed('application/x-www-form-urlencoded', 'amount=30&tag=x&tag=y'),
    [{ match: { 'body.amount': { gt: 20, equals: 30 }, 'body.tag': { equals: 'y' }, body: { matches: '^amount=' } } }],
    [{ match: { 'body.amount': { gt: 30 } } }],
  ],
]

describe.each(ALL_HOSTS)('%s', (name, start) => {
  let host
  beforeAll(async () => void (host = await start()))
  afterAll(() => host.close())
  beforeEach(() => host.run(({ mocks }) => mocks.reset()))

  // A script cannot import reply(), so it makes the same value by hand.
  const stub = (routes) =>
    host.run(async ({ mocks }, given) => {
      const reply = ([route, cases]) => [route, { cases, [Symbol.for('mockyard.kind')]: 'reply' }]
      await mocks.stub(Object.fromEntries(Object.entries(given).map(reply)))
    }, routes)
  const failureOf = (method, ...args) =>
    host.run(
      ({ mocks }, call) =>
        mocks[call[0]](...call.slice(1)).then(
          () => 'passed',
          ({ message }) => message,
        ),
      [method, ...args],
    )
  const askAll = (...targets) =>
    host.run(async ({ ask }, all) => {
      for (const target of all) await ask(target)
    }, targets)

  test('a rule and verify agree on which conditions a request fits', async () => {
    for (const [init, fitting, others] of CONDITIONS) {
      for (const when of [...fitting, ...others]) {
        await host.run(({ mocks }) => mocks.reset())
        await stub({ 'POST /c/:id': [{ when, body: 'fits' }, { body: 'not' }] })
        const seen = await host.run(
          async ({ ask, mocks }, [sent, asked]) => [
            (await ask('/c/7?n=10&tag=a&tag=b', { method: 'POST', ...sent })).text,
            (await mocks.requests('POST /c/:id', asked)).length,
          ],
          [init, when],
        )
        expect(seen, JSON.stringify(when)).toEqual(fitting.includes(when) ? ['fits', 1] : ['not', 0])
      }
    }
  })

  test('a failed verify names the entry, and what it expected and got', async () => {
    await stub({ '/a': [{ body: 1 }] })
    await askAll('/a?n=3')
    const failure = (when) => failureOf('verify', '/a', { when })
    expect(await failure({ match: { 'query.n': { gte: 5 } } })).toContain('query.n: expected at least 5, got "3"')
    expect(await failure({ not: { query: { n: 3 } } })).toContain('not: the request has query {"n":3}')
    expect(await failure({ any: [{ query: { n: 1 } }, { query: { m: 2 } }] })).toContain(
      'any: none holds (query.n: expected 1, got "3"; query.m: expected 2, got nothing)',
    )
  })

  test.each([
    [{ 'query.n': { gtt: 1 } }, 'Unknown test "gtt". Did you mean "gt"?'],
    [{ 'query.n': 1 }, 'Expected tests such as { equals: 1 }'],
    [{ 'header.a': { exists: true } }, 'Did you mean "headers"?'],
    [{ '$.a[?(process.exit())]': { exists: true } }, 'not a JSONPath'],
    [{ '//a[': { exists: true } }, 'not an XPath'],
    [{ "//b[c and (d or text() = 'e()')][ends-with(., 'f')]": { exists: true } }, 'Unknown function ends-with'],
  ])('%j is refused', async (match, message) => {
    await expect(stub({ '/a': [{ when: { match } }] })).rejects.toThrow(message)
    expect(await failureOf('verify', '/a', { when: { match }, times: 0 })).toContain(message)
  })

  test('of 50 requests at once one makes a transition, in each scope', async () => {
    await stub({
      'POST /pay': [{ flow: { name: 'order', from: 'start', to: 'paid' }, status: 201 }, { status: 409 }],
      'GET /order': [{ flow: { name: 'order', from: 'paid' }, body: 'paid' }, { body: 'open' }],
    })
    const seen = await host.run(async ({ ask, mocks }) => {
      const before = await mocks.flows()
      const answers = await Promise.all(Array.from({ length: 50 }, () => ask('/pay', { method: 'POST' })))
      const scope = await mocks.scope()
      const state = async (headers) => (await ask('/order', { headers })).text
      const states = [await state(), await state(scope.headers)]
      await scope.flow('order', 'paid')
      states.push(await state(scope.headers))
      await scope.reset()
      const flows = [before, await mocks.flows(), await scope.flows()]
      return { moved: answers.filter(({ status }) => status === 201).length, states, flows }
    })
    const flows = [{ order: 'start' }, { order: 'paid' }, { order: 'start' }]
    expect(seen).toEqual({ moved: 1, states: ['paid', 'open', 'paid'], flows })
  })

  test('a request that loses the race for a transition is answered as in the new state', async () => {
    const flow = (from, to) => ({ name: 'lamp', from, to })
    await stub({
      'POST /switch': [
        { flow: flow('on', 'start'), body: 'off' },
        { flow: flow('start', 'on'), when: { body: { press: true } }, body: 'on' },
      ],
    })
    const texts = await host.run(({ ask }) => {
      const press = async () => (await ask('/switch', { method: 'POST', json: { press: true } })).text
      return Promise.all(Array.from({ length: 10 }, press))
    })
    expect(texts.sort()).toEqual([...Array(5).fill('off'), ...Array(5).fill('on')])
  })

  test('a case that refuses a malformed request does not move its flow', async () => {
    await stub({ '/a': [{ flow: { name: 'a', from: 'start', to: 'b' }, template: true, body: '{{body.id}}' }] })
    const seen = await host.run(
      async ({ ask, mocks }, sent) => [(await ask('/a', { method: 'POST', ...sent })).status, await mocks.flows()],
      typed('application/json', '{'),
    )
    expect(seen).toEqual([400, { a: 'start' }])
  })

  test('a template fills headers, and a filled value stays on its line', async () => {
    await stub({
      '/go': [{ template: true, status: 201, headers: { location: '/to/{{query.id}}', 'x-at': '{{now}}' } }],
    })
    const headers = await host.run(async ({ url }) =>
      Object.fromEntries((await fetch(`${url}/go?id=é%0D%0Ax-evil:1`)).headers),
    )
    expect(headers.location).toBe('/to/%C3%A9%0D%0Ax-evil:1')
    expect(headers).not.toHaveProperty('x-evil')
    expect(new Date(headers['x-at']).toISOString()).toBe(headers['x-at'])
  })

  test('a webhook goes out after the answer, and the journal has its result', async () => {
    const received = []
    const receiver = http.createServer(async (req, res) => {
      const body = Buffer.concat(await req.toArray()).toString()
      if (req.method !== 'OPTIONS') received.push([req.method, req.url, req.headers['x-event'], body])
      const cors = { 'access-control-allow-origin': '*', 'access-control-allow-headers': '*' }
      res.writeHead(req.url === '/bad' && req.method === 'POST' ? 500 : 202, cors).end()
    })
    await once(receiver.listen(0, '127.0.0.1'), 'listening')
    const at = `http://127.0.0.1:${receiver.address().port}`
    const webhooks = [
      { url: '{{body.callback}}', headers: { 'x-event': 'paid {{body.id}}' }, body: { id: '{{body.id}}' } },
      { url: `${at}/bad`, delay: 20 },
      { url: 'https://hooks.example.test/x' },
    ]
    await stub({ 'POST /pay': [{ template: true, webhooks }] })
    const entry = await host.run(async ({ ask, mocks }, callback) => {
      await ask('/pay', { method: 'POST', json: { id: 7, callback } })
      return mocks.waitFor('/pay', {
        when: (it) => it.webhooks?.every(({ state }) => state !== 'waiting'),
        timeout: 30_000,
      })
    }, `${at}/hook?a=1&b=2`)
    receiver.close().closeAllConnections()
    expect(received).toContainEqual(['POST', '/hook?a=1&b=2', 'paid 7', '{"id":7}'])
    expect(entry.webhooks).toMatchObject([
      { method: 'POST', url: `${at}/hook?a=1&b=2`, state: 'delivered', status: 202 },
      { state: 'failed', status: 500 },
      { state: 'failed', error: expect.stringContaining('--allow-webhook https://hooks.example.test') },
    ])
  })

  test('verify takes a range, and verifyOrder an order', async () => {
    await stub({ '/*': [{ body: 1 }] })
    await askAll('/login', '/cart?n=1', '/cart?n=2', '/pay')
    expect(await failureOf('verify', '/cart', { times: { min: 1, max: 2 } })).toBe('passed')
    expect(await failureOf('verify', '/cart', { times: { max: 1 } })).toContain(
      '/cart at most 1 time, but it arrived 2 times',
    )
    expect(await failureOf('verify', '/cart', { times: { min: 3, max: 4 } })).toContain('/cart 3 to 4 times, but')
    expect(await failureOf('verify', '/cart', { times: { min: 2, max: 1 } })).toContain('a range such as')
    expect(await failureOf('verifyOrder', '/login', ['/cart', { query: { n: 2 } }], '/pay')).toBe('passed')
    expect(await failureOf('verifyOrder', '/cart', '/cart', '/cart')).toContain('(step 3 of 3)')
    expect(await failureOf('verifyOrder', '/pay', '/login')).toMatch(
      /^Expected \/login \(step 2 of 2\) after \/pay, but it arrived only before that.\nIn order of arrival:\n {2}1. GET \/login\n/,
    )
    expect(await failureOf('verifyOrder', '/login', '/paid')).toContain('path: expected /paid, got /pay')
  })

  test('verifyStubs names each route that did not answer, or not as often as it was to', async () => {
    await stub({
      '/a': [{ when: { query: { x: 1 } } }, { body: 1 }],
      '/b': [{ times: 2 }],
      '/c': [{ body: 1 }],
      '/e': [{ when: { query: { x: 1 } } }, { status: 400 }],
      '/d': [{ scenario: 'off' }],
    })
    await askAll('/a', '/b', '/e?x=1')
    expect(await failureOf('verifyStubs')).toBe(
      'Expected every stub to be used, but 3 were not:\n  /a with {"query":{"x":1}} never answered\n  /b answered 1 of its 2 times\n  /c never answered',
    )
    await askAll('/a?x=1', '/b', '/c')
    expect(await failureOf('verifyStubs')).toBe('passed')
  })

  test('verifyStubs counts what a shared stub answered in a scope', async () => {
    await stub({ '/a': [{ body: 1 }] })
    await host.run(async ({ mocks }) => void (await fetch(`${(await mocks.scope()).baseUrl}/a`)))
    expect(await failureOf('verifyStubs')).toBe('passed')
  })

  test("a request below a scope's baseUrl, or with its cookie, is in that scope", async () => {
    const seen = await host.run(async ({ url, mocks }, isPage) => {
      const scope = await mocks.scope('a b/c')
      await scope.stub({ '/me': 'scoped' })
      const { cookie } = scope
      if (isPage) document.cookie = `${cookie.name}=${cookie.value}`
      const headers = { cookie: `${cookie.name}=${cookie.value}` }
      const texts = [await (await fetch(`${url}/me`, { headers })).text()]
      if (isPage) document.cookie = `${cookie.name}=; max-age=0`
      texts.push(await (await fetch(`${scope.baseUrl}/me?x=1`)).text())
      const paths = (await scope.requests()).map(({ path }) => path)
      return { texts, paths, isOwn: cookie.url === url, shared: await mocks.requests() }
    }, name === 'Chromium')
    expect(seen).toEqual({ texts: ['scoped', 'scoped'], paths: ['/me', '/me'], isOwn: true, shared: [] })
  })

  test("a redirect below a scope's baseUrl stays in that scope", async () => {
    const text = await host.run(async ({ mocks }) => {
      const scope = await mocks.scope()
      const cases = [{ status: 303, headers: { location: '/new' } }]
      await scope.stub({ '/old': { cases, [Symbol.for('mockyard.kind')]: 'reply' }, '/new': 'scoped' })
      return (await fetch(`${scope.baseUrl}/old`)).text()
    })
    expect(text).toBe('scoped')
  })

  test('the text fields of a form can be verified, whatever its files weigh', async () => {
    await stub({ '/upload': [{ status: 201 }] })
    const entry = await host.run(async ({ url, mocks }) => {
      const body = new FormData()
      body.append('photo', new File(['\r\n--'.repeat(100_000)], 'a.png', { type: 'image/png' }))
      body.append('title', 'Größe')
      await fetch(`${url}/upload`, { method: 'POST', body })
      await mocks.verify('/upload', { when: { body: { title: 'Größe', photo: { size: 400_000 } } }, times: 1 })
      return (await mocks.requests())[0]
    })
    expect(entry).toMatchObject({
      filesOmitted: true,
      body: { photo: { name: 'a.png', type: 'image/png', size: 400_000 } },
    })
    expect(await failureOf('verify', '/upload', { when: { not: { match: { body: { contains: '--' } } } } })).toContain(
      'Cannot tell',
    )
  })
})

describe('with code', () => {
  async function start() {
    const host = await underMiddleware()
    onTestFinished(host.close)
    return host.run((client) => client)
  }

  test('verifyStubs wants an answer from each resource, by any of its routes', async () => {
    const { mocks, ask } = await start()
    await mocks.stub({ '/a': resource([{ id: 1 }]), '/b': resource([]) })
    await ask('/a/1')
    await expect(mocks.verifyStubs()).rejects.toThrow(/1 was not:\n {2}GET \/b never answered$/)
  })

  test.each([1, 20])('among %i cases, variables are found in a batch and in an upload', async (length) => {
    const { mocks, ask } = await start()
    const cases = Array.from({ length }, (_, id) => ({ when: { graphql: 'A', body: { variables: { id } } }, body: id }))
    await mocks.stub({ '/graphql': reply(...cases, { body: 'none' }) })
    const operation = (name, id) => ({ query: `query ${name} { a }`, variables: { id } })
    const form = new FormData()
    form.set('operations', JSON.stringify(operation('A', 0)))
    const sent = [
      { json: operation('A', 0) },
      { json: [operation('B', 99), operation('A', 0)] },
      { body: form },
      { json: [operation('B', 0), operation('A', 99)] },
    ]
    const answers = await Promise.all(sent.map((init) => ask('/graphql', { method: 'POST', ...init })))
    expect(answers.map(({ text }) => text)).toEqual(['0', '0', '0', 'none'])
  })

  test('strict knows of an expect that fails after its client has left', async () => {
    const api = await serve({ quiet: true, strict: true })
    const client = new AbortController()
    await api.stub({
      '/late': async ({ signal }) => {
        const left = once(signal, 'abort')
        client.abort()
        await left
        expect('sent').toBe('wanted')
      },
    })
    await fetch(`${api.url}/late`, { signal: client.signal }).catch(() => {})
    await api.waitFor('/late', { when: ({ error }) => error })
    await expect(api.close()).rejects.toThrow("expected 'sent' to be 'wanted'")
  })

  test('a row that is too deep for a saved file is refused', async () => {
    const { mocks } = await start()
    const nested = (depth) => JSON.parse(`${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`)
    await mocks.collection('rows').insert(nested(198))
    await expect(mocks.collection('rows').insert(nested(199))).rejects.toThrow('at most 198 levels')
  })

  test('an HttpError moves a flow, but an answer that outlasts a reset does not', async () => {
    const { mocks, ask } = await start()
    const flow = { name: 'a', to: 'b' }
    await mocks.stub({
      '/error': reply({ flow, body: () => Promise.reject(new HttpError(402)) }),
      '/slow': reply({ flow, body: () => mocks.reset() }),
    })
    await ask('/error')
    expect(await mocks.flows()).toEqual({ a: 'b' })
    await ask('/slow')
    expect(await mocks.flows()).toEqual({})
  })

  test('a request that close() cuts sends no webhook', async () => {
    const { mocks, ask, url } = await start()
    await mocks.stub({ '/slow': reply({ delay: 60_000, webhooks: [{ url }] }) })
    const cut = ask('/slow').catch(() => {})
    await mocks.waitFor('/slow')
    await Promise.all([mocks.close(), cut])
    await expect.poll(async () => (await mocks.requests())[0].ms).toBeDefined()
    expect((await mocks.requests())[0].webhooks).toBeUndefined()
  })

  test("middleware answers the preflight for a scope's stub, although that names no scope", async () => {
    const { mocks, ask } = await start()
    await (await mocks.scope()).stub({ 'PUT /a': 1 })
    const preflight = (method) =>
      ask('/a', { method: 'OPTIONS', headers: { origin: 'http://localhost', 'access-control-request-method': method } })
    expect([(await preflight('PUT')).status, (await preflight('DELETE')).status]).toEqual([204, 404])
  })
})
