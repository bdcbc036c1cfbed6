// The samples are what earlier releases wrote. They are never changed: a new format gets a new one beside them.
import fs from 'node:fs'
import net from 'node:net'
import path from 'node:path'
import { Redis } from 'ioredis'
import { describe, expect, onTestFinished, test } from 'vitest'
import { captureProblems, serveMocks } from '../support/mockyard.js'
import { project } from '../support/project.js'
import { API, redisPath, startRedis, times } from './support.js'

const KEY = 'mockyard:v1:log'
const serveOn = (redis, files = STORED_MOCKS) => serveMocks(project(files).at('mocks'), { redis, watch: false })

const linesOf = (name) =>
  fs
    .readFileSync(path.join(import.meta.dirname, name), 'utf8')
    .trim()
    .split(/\r?\n/)

async function startWithSample(name) {
  const [redis, records] = [await startRedis(), linesOf(name)]
  await redis.call('RPUSH', KEY, ...records)
  return { ...redis, records }
}

describe.skipIf(!redisPath)('format 1', () => {
  test('a snapshot and its tail open whole, and the old key is kept', async () => {
    const redis = await startWithSample('stored-v1.txt')
    const { api, ask } = await serveOn(redis.url)
    expect(await api.requests('POST /posts')).toMatchObject([{ body: { title: 'old' } }, { body: { title: 'new' } }])
    expect(await api.routes()).toContainEqual(expect.objectContaining({ route: 'GET /twice', hits: 2 }))
    expect((await ask('/twice')).text).toBe('after')
    expect((await ask('/stub')).json).toEqual({ stub: true })
    expect((await ask('/removed')).status).toBe(404)
    expect((await ask(`${API}/scenarios`)).json.on).toEqual(['empty'])
    expect((await ask('/state')).json).toEqual({ count: 2, time: 5 })
    expect((await ask('/posts')).json).toEqual([
      { id: 2, title: 'edited' },
      { id: 3, title: 'new' },
    ])
    expect((await ask(`${API}/scopes`)).json).toEqual(['kept'])
    expect((await ask('/stub', await api.scope('kept'))).text).toBe('scoped')

    await api.reset()
    expect((await (await serveOn(redis.url)).ask('/stub')).status).toBe(404)
    expect(await redis.call('LRANGE', KEY, 0, -1)).toEqual(redis.records)
  })

  test('instances that start together convert it once, with exact numbers and lost races as they were', async () => {
    const redis = await startWithSample('stored-v1-two-instances.txt')
    const [{ api, ask }] = await times(4, () => serveOn(redis.url, TWO_INSTANCES_MOCKS))
    const requests = await api.requests()
    expect(requests).toHaveLength(14)
    expect(requests.at(-1)).toMatchObject({
      path: '/nothing',
      outcome: 'miss',
      status: 404,
      body: new Uint8Array([255, 0]),
    })
    expect(await api.routes()).toContainEqual(expect.objectContaining({ route: 'PATCH /prices/:id', hits: 3 }))
    expect((await ask('/prices')).text).toBe(
      '[{"id":1,"price":1.10},{"id":9007199254740993,"price":2.00},{"name":"no id"},{"id":1,"name":"same id"},{"id":7,"price":3.50,"by1":true,"by0":true},{"price":4e2,"id":8}]',
    )
    expect((await ask('/prices/9007199254740993')).status).toBe(200)
    expect((await ask('/profile')).json).toEqual({ theme: 'dark', name: 'Ada' })
    expect((await ask('/count')).json).toBe(4)
    expect([(await ask('/thrice')).text, (await ask('/thrice')).text]).toEqual(['before', 'after'])
    expect([(await ask('/stub')).status, (await ask('/stub')).status]).toEqual([200, 404])
    const scope = await api.scope('a {b}')
    expect((await ask('/prices', scope)).text).toBe(
      '[{"id":9007199254740993,"price":2},{"name":"no id"},{"id":1,"name":"same id"}]',
    )
    expect((await ask('/profile', scope)).text).toBe('no')
  })

  test('a conversion that is cut off halfway leaves nothing', async () => {
    captureProblems()
    const redis = await startWithSample('stored-v1.txt')
    let cuts = 0
    const relay = net.createServer((client) => {
      const server = net.connect(redis.port, '127.0.0.1')
      server.on('error', () => {}).pipe(client.on('error', () => {}).on('close', () => server.end()))
      client.on('data', (bytes) => {
        const end = bytes.indexOf('"name":"file /posts"')
        if (end < 0) return void server.write(bytes)
        server.end(bytes.subarray(0, end))
        cuts++
      })
    })
    await new Promise((resolve) => relay.listen(0, '127.0.0.1', resolve))
    onTestFinished(() => void relay.close())
    const cutOff = await serveOn(`redis://127.0.0.1:${relay.address().port}`)
    expect([(await cutOff.ask('/posts')).status, cuts > 0]).toEqual([503, true])
    expect(await redis.call('KEYS', '*')).toEqual([KEY])
    expect((await (await serveOn(redis.url)).ask('/state')).json).toEqual({ count: 2, time: 5 })
  })

  test('it waits until no earlier instance can write', async () => {
    captureProblems()
    const redis = await startWithSample('stored-v1.txt')
    const earlier = new Redis({ host: '127.0.0.1', port: redis.port })
    onTestFinished(() => earlier.disconnect())
    await earlier.subscribe('mockyard:v1:0')
    const { ask } = await serveOn(redis.url)
    expect((await ask('/state')).json.error).toContain('instances of an earlier release')
    await redis.call('RPUSH', KEY, '{"op":"set","scope":"","key":"count","value":"3","at":1}')
    earlier.disconnect()
    await expect.poll(async () => (await ask('/state')).json).toEqual({ count: 3, time: 5 })
  })

  test("a key that is someone else's is left alone", async () => {
    captureProblems()
    const redis = await startRedis()
    await redis.call('RPUSH', KEY, 'theirs')
    const { ask } = await serveOn(redis.url)
    expect((await ask('/state')).json.error).toContain(`the key ${KEY} holds something else`)
    expect(await redis.call('LRANGE', KEY, 0, -1)).toEqual(['theirs'])
  })
})

test('format 2 opens whole as its first release wrote it, and can be changed', { skip: !redisPath }, async () => {
  const redis = await startRedis()
  // Each line is a command, with a character for each byte.
  for (const [name, ...words] of linesOf('stored-v2.txt').map((line) => JSON.parse(line)))
    await redis.call(name, ...words.map((word) => Buffer.from(word, 'latin1')))
  await redis.call('ZADD', 'mockyard:v2:{/}:scopes', 'XX', Date.now() + 600_000, 'a {b}')
  const { api, ask } = await serveMocks(project(TWO_INSTANCES_MOCKS).at('mocks'), { redis: redis.url, strict: true })
  expect((await api.requests()).map(({ status }) => status)).toEqual([200, 200, 200, 200, 201, 200, 404])
  expect(await api.routes()).toContainEqual(expect.objectContaining({ route: 'GET /thrice', hits: 2 }))
  expect([(await ask('/thrice')).text, (await ask('/thrice')).text]).toEqual(['before', 'after'])
  expect([(await ask('/stub')).status, (await ask('/stub')).status]).toEqual([200, 404])
  expect([await api.flows(), (await ask(`${API}/scenarios`)).json.on]).toEqual([{ order: 'placed' }, ['empty']])
  const scope = { headers: { 'x-mockyard-scope': 'a {b}' } }
  expect([(await ask('/stub', scope)).text, (await ask('POST /count', scope)).json]).toEqual(['scoped', 2])

  await ask('PATCH /prices/2', { json: { sale: true } })
  await ask('PUT /prices/1', { json: { price: 1.1 } })
  await ask('POST /prices', { json: {} })
  expect((await ask('/prices')).text).toBe(
    '[{"price":1.10,"id":1},{"id":9007199254740993,"price":2},{"name":"no id"},{"id":1,"name":"same id"},{"price":3.50,"name":"tea","id":2,"sale":true},{"id":3}]',
  )
  expect((await ask('/profile')).json).toEqual({ theme: 'dark', name: 'Ada' })
  expect((await ask('PUT /profile', { json: { name: 'Bo' } })).json).toEqual({ name: 'Bo' })

  expect(await api.requests()).toHaveLength(17)
  const packs = await redis.call('ZRANGE', 'mockyard:v2:{/}:packs', 0, -1)
  expect(Number(await redis.call('HGET', 'mockyard:v2:{/}', 'bytes'))).toBe(packs.join('').length)
  await expect(api.reset()).rejects.toThrow(/No mock answered 2 requests.*GET \/nothing/s)
  const left = (await redis.call('KEYS', '*{/}:*')).filter((key) => !key.includes(':by:'))
  expect(left.sort()).toEqual(['mockyard:v2:{/}:changes', 'mockyard:v2:{/}:scopes'])
})

/** What stored-v1.txt was made with. Its counts and resources belong to these very texts. */
const STORED_MOCKS = {
  'mocks/posts.resource.json': '[{"id":1,"title":"first"}]',
  'mocks/a.rules.json': '[{"route":"GET /twice","times":2,"body":"before"},{"route":"GET /twice","body":"after"}]',
  'mocks/state.js': `export default {
    'POST /state': async ({ state }) => void (await state.update('count', (n = 0) => n + 1), await state.set('date', new Date(5))),
    'GET /state': async ({ state }) => ({ count: await state.get('count'), time: (await state.get('date')).getTime() }),
  }`,
}

const TWO_INSTANCES_MOCKS = {
  'mocks/prices.resource.json':
    '[{"id":1,"price":1.10},{"id":9007199254740993,"price":2},{"name":"no id"},{"id":1,"name":"same id"}]\n',
  'mocks/profile.resource.json': '{"theme":"dark"}',
  'mocks/a.rules.json': '[{"route":"GET /thrice","times":3,"body":"before"},{"route":"GET /thrice","body":"after"}]',
  'mocks/count.js': `export default {
  'POST /count': ({ state }) => state.update('count', async (n = 0) => n + 1),
  'GET /count': async ({ state }) => (await state.get('count')) ?? 0,
}
`,
}
