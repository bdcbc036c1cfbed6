import { reply } from 'mockyard'
import { describe, expect, test } from 'vitest'
import { API, DURABLE, keepAsking, redisPath, startInstance, startRedis, startWithRedis, times } from './support.js'

const statuses = (instances, line) => Promise.all(instances.map(async ({ ask }) => (await ask(line)).status))
const untilUp = (instances) => expect.poll(() => statuses(instances, '/count')).toEqual(instances.map(() => 200))

/** Asks each instance for a fixed answer and for a new id, over and over, and notes what it is told. */
function startLoad(instances) {
  const load = { fixed: 0, ids: [], refusals: 0 }
  load.stop = keepAsking(
    async (loop) => {
      const { ask } = instances[loop]
      expect((await ask('/fixed')).json).toEqual({ fixed: true })
      load.fixed++
      const { status, json } = await ask('POST /posts', { json: {} })
      expect([201, 503]).toContain(status)
      if (status === 201) load.ids.push(json.id)
      else load.refusals++
    },
    { loops: instances.length, limit: 5000 },
  )
  load.untilMore = (count = load.ids.length + 20) => expect.poll(() => load.ids.length).toBeGreaterThan(count)
  return load
}

const hitsOf = async (api, route) => (await api.routes()).find((rule) => rule.route === route && !rule.scenario).hits

describe.skipIf(!redisPath)('with Redis', () => {
  test('an instance is killed under load, and a new one catches up', async () => {
    const { redis, instances } = await startWithRedis()
    const [first, second, doomed] = instances
    await doomed.api.stub({ 'GET /legacy': 'kept' })
    await times(5, () => doomed.ask('/limited'))
    await first.api.verify('GET /limited', { times: 5 })
    const load = startLoad([first, second])
    const stopDoomed = keepAsking(() => doomed.ask('POST /count').catch(() => {}))
    await load.untilMore()
    doomed.child.kill('SIGKILL')
    await first.api.stub({ 'GET /after': 'after' })
    expect((await second.ask('/after')).text).toBe('after')
    await load.untilMore()

    const fresh = await startInstance(['--redis', redis.url])
    await Promise.all([load.stop(), stopDoomed()])
    expect(load.refusals).toBe(0)
    expect((await fresh.ask('/legacy')).text).toBe('kept')
    expect((await fresh.ask('/limited')).text).toBe('late')
    expect((await fresh.ask('/posts')).json.map(({ id }) => id)).toEqual([1, ...load.ids.sort((a, b) => a - b)])
    expect((await fresh.ask('POST /count')).json).toBe((await second.ask('/count')).json)
    expect(await hitsOf(fresh.api, 'GET /fixed')).toBe(load.fixed)
  })

  test('Redis is restarted under load', async () => {
    const { redis, instances, api } = await startWithRedis(await startRedis({ args: DURABLE }))
    await api.stub({ 'GET /stub': 'stub' })
    const load = startLoad(instances)
    await load.untilMore()
    await api.stub({ 'GET /once': reply({ times: 1, body: 'once' }, { body: 'again' }) })
    await instances[0].ask('/once')
    await load.untilMore()
    await redis.kill()

    await expect.poll(() => statuses(instances, '/count')).toEqual([503, 503, 503])
    expect(await statuses(instances, '/stub')).toEqual([200, 200, 200])
    expect(await statuses(instances, `${API}/health`)).toEqual([200, 200, 200])
    expect(await times(3, async (at) => (await instances[at].ask('/once')).text)).toEqual(['again', 'again', 'again'])
    const refused = await instances[1].ask('/limited')
    expect(refused).toMatchObject({ status: 503, headers: { 'x-mockyard-error': 'STORE_DOWN' } })
    expect(refused.json.error).toContain(`Redis at ${redis.url} is unavailable`)
    await expect(api.verify('GET /stub')).rejects.toMatchObject({ code: 'STORE_DOWN' })
    await expect(api.stub({ 'GET /b': 1 })).rejects.toMatchObject({ code: 'STORE_DOWN' })
    expect((await instances[0].ask(`${API}/problems`)).json).toMatchObject([
      { message: expect.stringMatching(/Redis/) },
    ])

    await redis.start()
    await untilUp(instances)
    await load.untilMore()
    await load.stop()
    expect(new Set(load.ids).size).toBe(load.ids.length)
    for (const { ask, api: control, output } of instances) {
      expect((await ask('/posts')).json.map(({ id }) => id)).toEqual(expect.arrayContaining(load.ids))
      expect(await hitsOf(control, 'GET /fixed')).toBe(load.fixed)
      expect(await hitsOf(control, 'GET /stub')).toBe(3)
      expect((await ask(`${API}/problems`)).json).toEqual([])
      expect(output().match(/is unavailable|is available again/g)).toEqual(['is unavailable', 'is available again'])
    }
    expect((await (await startInstance(['--redis', redis.url])).ask('/stub')).text).toBe('stub')
  })

  test.for(['empty', 'older'])(
    'Redis comes back %s: every instance says so, and none writes its copy back',
    async (how) => {
      const { redis, instances, api } = await startWithRedis()
      const [writer, other] = instances
      await api.stub({ 'GET /saved': 'saved' })
      await writer.ask('POST /posts', { json: { title: 'saved' } })
      if (how === 'older') await redis.call('SAVE')
      await (await api.scope('lost')).stub({ 'GET /lost': 'lost' })
      await api.stub({ 'GET /lost': 'lost' })
      await times(6, () => writer.ask('/limited'))
      await writer.ask('POST /posts', { json: { title: 'lost' } })
      // While the only witness is paused, another instance writes more than was lost.
      writer.child.kill('SIGSTOP')
      await redis.kill()
      await redis.start()
      await untilUp([other])
      const added = await times(30, async () => (await other.ask('POST /posts', { json: { title: 'new' } })).json)
      writer.child.kill('SIGCONT')

      const kept = [{ id: 1, title: 'first' }, ...(how === 'older' ? [{ id: 2, title: 'saved' }] : [])]
      for (const { ask, output } of instances) {
        await expect
          .poll(async () => (await ask(`${API}/problems`)).json)
          .toMatchObject([{ message: expect.stringContaining('has lost data') }])
        await expect.poll(output).toContain('has lost data')
        expect(output().match(/has lost data/g)).toHaveLength(1)
        expect((await ask('/posts')).json).toEqual([...kept, ...added.sort((a, b) => a.id - b.id)])
        expect((await ask('/saved')).status).toBe(how === 'older' ? 200 : 404)
        expect((await ask('/lost', { headers: { 'x-mockyard-scope': 'lost' } })).status).toBe(404)
        expect((await ask('/limited')).text).toBe('early')
      }
      await api.reset()
      for (const { ask } of instances) await expect.poll(async () => (await ask(`${API}/problems`)).json).toEqual([])
    },
  )

  test('an instance starts while Redis is down, and gets through a Redis that hangs or is emptied', async () => {
    const redis = await startRedis()
    await redis.kill()
    const instance = await startInstance(['--redis', redis.url])
    const { ask, api } = instance
    expect([(await ask('/fixed')).status, (await ask('/count')).status]).toEqual([200, 503])
    await redis.start()
    await untilUp([instance])
    await api.verify('GET /fixed', { times: 1 })
    await ask('POST /count')

    redis.signal('SIGSTOP')
    expect((await ask('/count')).json.error).toContain('it does not answer')
    expect((await ask('/fixed')).status).toBe(200)
    redis.signal('SIGCONT')
    await untilUp([instance])
    await api.verify('GET /fixed', { times: 2 })

    await redis.call('FLUSHALL')
    await expect.poll(instance.output).toContain('has lost data')
    expect((await ask('POST /count')).json).toBe(1)
  })

  test('an instance that hangs is left out, with a warning, and catches up', async () => {
    const { instances, api } = await startWithRedis()
    const [first, second, frozen] = instances
    frozen.child.kill('SIGSTOP')
    await api.stub({ 'GET /a': 'a' })
    expect((await second.ask('/a')).text).toBe('a')
    await expect.poll(first.output).toContain('No answer from 1 instance')
    frozen.child.kill('SIGCONT')
    await expect.poll(async () => (await first.ask(`${API}/problems`)).json).toEqual([])
    expect((await frozen.ask('/a')).text).toBe('a')
  })

  test.for([1, 2])('after %i outages in a row, a change waits for an instance that is slower to return', async (n) => {
    const redis = await startRedis()
    const quick = await startInstance(['--redis', redis.url])
    const slow = await startInstance(['--redis', redis.url])
    slow.child.kill('SIGSTOP')
    for (let outages = 1; outages <= n; outages++) {
      await redis.call('CLIENT', 'KILL', 'TYPE', 'pubsub')
      await expect.poll(() => quick.output().match(/is available again/g)).toHaveLength(outages)
    }
    const stub = quick.api.stub({ 'GET /a': 'a' })
    await expect.poll(() => redis.call('HLEN', 'mockyard:v2:{/}:changes')).toBe(1)
    slow.child.kill('SIGCONT')
    await stub
    expect((await slow.ask('/a')).text).toBe('a')
  })

  test('an instance that is told to stop sends its journal first', async () => {
    const { instances, api } = await startWithRedis()
    await times(200, () => instances[1].ask('/fixed'))
    instances[1].child.kill('SIGTERM')
    expect((await instances[1].exited).code).toBe(0)
    await api.verify('GET /fixed', { times: 200 })
  })
})
