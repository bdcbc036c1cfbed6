// One suite for every store.
import { once } from 'node:events'
import { EventSourceParserStream } from 'eventsource-parser/stream'
import fc from 'fast-check'
import { reply } from 'mockyard'
import { describe, expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import { forAllTests } from '../support/cleanup.js'
import {
  API,
  MOCKS,
  pidsOf,
  redisPath,
  startInstance,
  startRedis,
  startRedisCluster,
  startWithRedis,
  startWithWorkers,
  times,
} from './support.js'

const FILES = {
  ...MOCKS,
  'mockyard.config.json': { strict: true, journal: { entries: 200 } },
  'mocks/prices.resource.json': '[{"id":1,"price":1.10},{"name":"no id"},{"id":1,"name":"same id"},{"id":5}]',
}

const ways = [
  ['one process', 1, () => startInstance([], FILES), false],
  ['three workers', 3, () => startWithWorkers([], FILES), false],
  ['three instances on Redis', 3, () => startWithRedis(undefined, FILES), !redisPath],
  ['three instances on Redis Cluster', 3, async () => startWithRedis(await startRedisCluster(), FILES), !redisPath],
]
/** What a collection should do, on a plain list. Each gives the call's result. */
const MODEL = {
  get: (rows, id) => rows.find((row) => row.id != null && String(row.id) === String(id)),
  insert(rows, row) {
    const id = row.id ?? Math.max(0, ...rows.map((other) => (/^[1-9]\d*$/.test(other.id) ? Number(other.id) : 0))) + 1
    return MODEL.get(rows, id) ? 'refused' : rows[rows.push({ ...row, id }) - 1]
  },
  update: (rows, id, fields) => MODEL.get(rows, id) && Object.assign(MODEL.get(rows, id), fields),
  remove: (rows, id) => MODEL.get(rows, id) && rows.splice(rows.indexOf(MODEL.get(rows, id)), 1)[0],
  replace: (rows, others) => void rows.splice(0, Infinity, ...structuredClone(others)),
  list: (rows) => rows,
}
const anId = fc.constantFrom(0, 1, 2, '3', 10, -4, 2.5, '007', 'é {"}', 2 ** 40)
const aValue = fc.constantFrom([], {}, null, '\ud800', '\\ud800\0', 0.1 + 0.2, 1e21)
const aRow = fc.record({ id: anId, value: aValue }, { requiredKeys: ['value'] })
const aCall = fc.oneof(
  { arbitrary: fc.tuple(fc.constant('insert'), aRow), weight: 3 },
  fc.tuple(fc.constantFrom('get', 'remove', 'remove'), anId),
  fc.tuple(fc.constant('update'), anId, fc.record({ more: aValue })),
  fc.tuple(fc.constant('list')),
  fc.tuple(fc.constant('replace'), fc.uniqueArray(aRow, { selector: ({ id }) => id, maxLength: 6 })),
)

const texts = async (count, ask) => (await times(count, ask)).map(({ text }) => text)

describe.for(ways)('%s', ([, processes, startAll, skip]) => {
  const started = forAllTests(startAll)
  const start = async () => {
    const { api } = await started()
    onTestFinished(() => api.reset().catch((error) => expect(error.code).toBe('UNMATCHED')))
    return started()
  }

  test('a stub, a scenario, an override and a reset are in force everywhere on return', { skip }, async () => {
    const { api, ask } = await start()
    await expect.poll(() => pidsOf(ask)).toHaveLength(processes)
    const everywhere = async (path) => [...new Set(await texts(6, () => ask(path)))]
    for (let round = 0; round < 15; round++) {
      const stub = await api.stub({ 'GET /fixed': `round ${round}` })
      expect(await everywhere('/fixed')).toEqual([`round ${round}`])
      if (round % 2 === 0) continue
      await stub.remove()
      expect(await everywhere('/fixed')).toEqual([`round ${round - 1}`])
    }
    await api.reset()
    await api.scenario('empty')
    expect(await everywhere('/fixed')).toEqual(['{"empty":true}'])
    await ask(`POST ${API}/stubs`, { json: [{ route: 'GET /fixed', override: 'fail', status: 500, body: 'no' }] })
    expect(await everywhere('/fixed')).toEqual(['no'])
    expect((await ask(`${API}/stubs`)).json).toMatchObject([{ rules: [{ override: 'fail' }] }])
    await api.reset()
    expect(await everywhere('/fixed')).toEqual(['{"fixed":true}'])
    await expect(api.stub({ 'no path': 1 })).rejects.toMatchObject({ code: 'BAD_ROUTE' })
  })

  test('counts, state and ids are atomic', { skip }, async () => {
    const { api, ask } = await start()
    await api.stub({ 'GET /once': reply({ times: 1, body: 'once' }) })
    expect((await texts(30, () => ask('/limited'))).filter((text) => text === 'early')).toHaveLength(5)
    expect((await texts(9, () => ask('/once'))).filter((text) => text === 'once')).toHaveLength(1)
    expect(new Set(await texts(60, () => ask('POST /count'))).size).toBe(60)
    expect(await texts(3, () => ask('/count'))).toEqual(['60', '60', '60'])

    const made = await times(45, (at) => ask('POST /posts', { json: { at } }))
    expect(made.map(({ json }) => json.id).sort((a, b) => a - b)).toEqual(await times(45, (at) => at + 2))
    const taken = await times(6, () => ask('POST /posts', { json: { id: 99 } }))
    expect(taken.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409, 409, 409])
    await times(30, (at) => ask('PATCH /posts/1', { json: { [`field${at}`]: at } }))
    expect(Object.keys((await ask('/posts/1')).json)).toHaveLength(32)
    const removed = await times(3, () => ask('DELETE /posts/99'))
    expect(removed.map(({ status }) => status).sort()).toEqual([200, 404, 404])
    expect(new Set(await texts(3, () => ask('/posts'))).size).toBe(1)

    await ask('PUT /date')
    expect(await texts(3, () => ask('/date'))).toEqual(['5', '5', '5'])
    const code = await ask('PUT /function')
    if (processes === 1) expect(code.status).toBe(204)
    else expect(code.json.error).toMatch(/"callback" goes to other processes, so it must be data/)

    await expect(api.reset()).rejects.toThrow('No mock answered 8 requests')
    expect((await ask('/count')).json).toBe(0)
    expect((await ask('/limited')).text).toBe('early')
    expect((await ask('/posts')).json).toEqual([{ id: 1, title: 'first' }])
  })

  test('a set during an update is kept, and a rule that passes keeps its times', { skip }, async () => {
    const { ask } = await start()
    // In one process the update counts as the earlier write. In several its function runs again.
    expect((await ask('PUT /count')).json).toBe(processes === 1 ? 100 : 101)
    expect((await ask('/picky?pass=1')).text).toBe('other')
    await expect.poll(async () => (await ask('/picky')).text).toBe('picked')
    expect(await texts(3, () => ask('/picky'))).toEqual(['other', 'other', 'other'])
  })

  test('rows keep their order, digits and odd ids, and the highest id is used again', { skip }, async () => {
    const { ask } = await start()
    const post = async (body) =>
      (await ask('POST /prices', { body, headers: { 'content-type': 'application/json' } })).text
    expect((await ask('/prices/1')).text).toBe('{"id":1,"price":1.10}')
    expect(await post('{"id":null,"price":2.50,"list":[]}')).toBe('{"id":6,"price":2.50,"list":[]}')
    expect(await post('{"id":9007199254740993}')).toBe('{"id":9007199254740993}')
    expect(await post('{"id":"__proto__","text":"\\ud800 \\\\ud800 é"}')).toBe(
      '{"id":"__proto__","text":"\\ud800 \\\\ud800 é"}',
    )
    for (const id of [6, 5, '__proto__']) expect((await ask(`DELETE /prices/${id}`)).status).toBe(200)
    expect(await post('{}')).toBe('{"id":2}')
    await ask('PATCH /prices/1', { json: { sale: true } })
    expect((await ask('/prices')).text).toBe(
      '[{"id":1,"price":1.10,"sale":true},{"name":"no id"},{"id":1,"name":"same id"},{"id":9007199254740993},{"id":2}]',
    )
  })

  test('PUT and PATCH keep the id, the order of fields, and digits that are sent back rounded', { skip }, async () => {
    const { ask } = await start()
    const send = async (line, body) => (await ask(line, { body, headers: { 'content-type': 'application/json' } })).text
    const odd = String.raw`"a\t:\n,":{"b":["}",1.50]},"__proto__":"\ud800 %1"`
    expect(await send('PATCH /prices/1', `{"id":7,${odd}}`)).toBe(`{"id":1,"price":1.10,${odd}}`)
    expect(await send('PATCH /prices/1', '{"price":1.1,"7":null}')).toBe(`{"7":null,"id":1,"price":1.10,${odd}}`)
    expect(await send('PUT /prices/1', '{"n":1,"price":1.1}')).toBe('{"n":1,"price":1.10,"id":1}')
    expect(await send('PUT /prices/1', '{"id":"x","m":2.0}')).toBe('{"id":1,"m":2.0}')
    expect(await send('PATCH /prices/1', '{"m":3}')).toBe('{"id":1,"m":3}')
    expect(await send('POST /prices', '{"id":8.0}')).toBe('{"id":8.0}')
    expect(await send('PUT /prices/8', '{"n":1}')).toBe('{"n":1,"id":8.0}')
    expect(await send('POST /prices', '{"id":8}')).toContain('already exists')
    expect((await ask('PATCH /prices/9', { json: {} })).status).toBe(404)
  })

  test('a collection behaves as a plain list does, and is atomic', { skip }, async () => {
    const { api } = await start()
    const [rows, model] = [api.collection('rows {a}'), []]
    for (const [method, ...args] of fc.sample(aCall, { seed: 17, numRuns: 120 })) {
      const result = await rows[method](...args).catch(({ status }) => status === 409 && 'refused')
      expect(result, JSON.stringify([method, ...args])).toEqual(MODEL[method](model, ...args))
    }
    await rows.replace([{ id: 1 }])
    await times(12, (at) => Promise.all([rows.insert({}), rows.update(1, { [at]: at })]))
    expect((await rows.list()).map(({ id }) => id)).toEqual(await times(13, (at) => at + 1))
    expect(Object.keys(await rows.get(1))).toHaveLength(13)
  })

  test('the journal has every request, in order, with hits and details', { skip }, async () => {
    const { api, ask } = await start()
    for (let n = 1; n <= 12; n++) {
      await ask('POST /echo', { json: { n } })
      if (n % 4 === 0) await api.verify('POST /echo', { times: n })
    }
    const entries = await api.requests()
    expect(entries.map(({ body }) => body.n)).toEqual(await times(12, (at) => at + 1))
    expect(entries[0]).toMatchObject({ status: 200, outcome: 'mock', route: 'POST /echo', ms: expect.any(Number) })
    expect(await api.routes()).toContainEqual(expect.objectContaining({ route: 'POST /echo', hits: 12 }))

    await ask('POST /fixed', { body: Buffer.from([255, 0]) })
    const [miss] = await api.requests('POST /fixed')
    for (const { json } of await times(3, () => ask(`${API}/requests/${miss.id}`))) {
      expect(json).toMatchObject({ status: 405, rawBody: '/wA=', response: { text: expect.stringContaining('error') } })
      expect(json.nearMisses[0].route).toBe('GET /fixed')
    }

    const leave = new AbortController()
    ask('/slow', { signal: leave.signal }).catch(() => {})
    expect(await api.waitFor('GET /slow', { timeout: 15_000 })).toMatchObject({ ms: undefined })
    leave.abort()
    await expect.poll(() => api.requests('GET /slow')).toMatchObject([{ ms: expect.any(Number) }])

    await expect(api.reset()).rejects.toThrow('POST /fixed')
    for (let batch = 0; batch < 6; batch++) await times(50, () => ask('/fixed'))
    expect(await api.requests()).toHaveLength(200)
    await expect(api.verify('GET /fixed', { times: 300 })).rejects.toThrow('dropped 100 older requests')
    expect(await api.routes()).toContainEqual(expect.objectContaining({ route: 'GET /fixed', hits: 300 }))
  })

  test('the event feed, waitFor and broadcasts hear every process', { skip }, async () => {
    const { api, ask, instances = [api, api, api] } = await start()
    const [heard, over] = [[], new AbortController()]
    onTestFinished(() => over.abort())
    const { body } = await fetch(`${api.url}${API}/events`, { signal: over.signal })
    const events = body.pipeThrough(new TextDecoderStream()).pipeThrough(new EventSourceParserStream())
    const listen = async () => {
      for await (const { event, data } of events) heard.push(JSON.parse(data).path ?? event)
    }
    listen().catch(() => {})
    const waits = times(3, (at) => api.waitFor(`GET /event/${at}`, { timeout: 15_000 }))
    await times(3, (at) => ask(`/event/${at}`))
    expect((await waits).map(({ path }) => path)).toEqual(['/event/0', '/event/1', '/event/2'])
    await expect.poll(() => heard).toEqual(expect.arrayContaining(['/event/0', '/event/1', '/event/2']))
    await ask(`POST ${API}/reset`)
    await expect.poll(() => heard).toEqual(expect.arrayContaining(['change', 'reset']))

    const clients = await times(3, async (at) => {
      const socket = new WebSocket(`${instances[at].url.replace('http', 'ws')}/chat`)
      const got = []
      onTestFinished(() => socket.terminate())
      await once(
        socket.on('message', (data) => got.push(String(data))),
        'message',
      )
      return { socket, got }
    })
    expect(new Set(clients.map(({ got }) => got.shift())).size).toBeGreaterThanOrEqual(Math.min(processes, 2))
    clients[0].socket.send('text')
    clients[0].socket.send(Buffer.from('bytes'))
    await expect.poll(() => clients.map(({ got }) => got)).toEqual([[], ['text', 'bytes'], ['text', 'bytes']])
  })

  test('one of many requests moves a flow, and webhooks and thrown errors reach every process', { skip }, async () => {
    const { api, ask } = await start()
    const flow = { name: '__proto__', from: 'start', to: 'placed' }
    const webhooks = [{ url: `${api.url}/fixed`, method: 'GET', delay: 50 }]
    await api.stub({ 'POST /order': reply({ flow, status: 201, webhooks }, { status: 409 }) })
    const statuses = (await times(30, () => ask('POST /order'))).map(({ status }) => status)
    expect(statuses.sort()).toEqual([201, ...Array(29).fill(409)])
    expect(Object.entries(await api.flows())).toEqual([['__proto__', 'placed']])
    await api.verifyStubs()
    const results = async () => (await api.requests('POST /order')).flatMap((entry) => entry.webhooks ?? [])
    await expect.poll(results).toMatchObject([{ state: 'delivered', status: 200 }])

    await times(3, () => ask('/throws'))
    for (const { error } of await api.requests('GET /throws')) expect(error).toContain('thrown on purpose')
    await expect(api.reset()).rejects.toThrow('A mock threw for 3 requests')
    await api.stub({ 'POST /order': reply({ flow, status: 201 }) })
    expect((await ask('POST /order')).status).toBe(201)
  })

  test('a flow or a collection that only the control has touched puts its scope in use', { skip }, async () => {
    const { api, ask } = await start()
    const scopes = [await api.scope('flow'), await api.scope('rows')]
    await scopes[0].flow('order', 'placed')
    await scopes[1].collection('rows').insert({})
    for (const { json } of await times(3, () => ask(`${API}/scopes`))) expect(json.sort()).toEqual(['flow', 'rows'])
    for (const scope of scopes) await scope.close()
  })

  test('scopes keep apart, and strict knows of every miss', { skip }, async () => {
    const { api, ask } = await start()
    const [one, two] = [await api.scope('one'), await api.scope('two')]
    await one.stub({ 'GET /fixed': 'mine' })
    await times(3, () => ask('POST /count', two))
    expect(await texts(3, () => ask('/fixed', one))).toEqual(['mine', 'mine', 'mine'])
    expect((await ask('/fixed', two)).json).toEqual({ fixed: true })
    expect([(await ask('/count', one)).json, (await ask('/count', two)).json]).toEqual([0, 3])
    await one.verify('GET /fixed', { times: 3 })
    await api.verify('GET /fixed', { times: 0 })
    await ask('/fixed', { headers: { 'x-mockyard-scope': 'three' } })
    expect((await ask(`${API}/scopes`)).json.sort()).toEqual(['one', 'three', 'two'])

    await times(3, (at) => ask(`/nothing/${at}`, one))
    await api.reset()
    await expect(one.close()).rejects.toThrow('No mock answered 3 requests')
    for (const { json } of await times(3, () => ask(`${API}/scopes`))) expect(json.sort()).toEqual(['three', 'two'])
    expect((await ask('/fixed', one)).json).toEqual({ fixed: true })
    expect((await ask('/count', two)).json).toBe(3)
  })
})

test('workers on Redis share with other instances', { skip: !redisPath }, async () => {
  const { url } = await startRedis()
  const [many, single] = await times(2, (at) => startWithWorkers(['--redis', url, '--workers', at ? '1' : '2']))
  await single.api.stub({ 'GET /a': 'a' })
  expect(await texts(4, () => many.ask('/a'))).toEqual(['a', 'a', 'a', 'a'])
  await single.api.verify('GET /a', { times: 4 })
})
