import net from 'node:net'
import { text as readAll } from 'node:stream/consumers'
import { Redis } from 'ioredis'
import { serve } from 'mockyard/node'
import { describe, expect, onTestFinished, test } from 'vitest'
import { runCli } from '../support/cli.js'
import { captureProblems, serveMocks } from '../support/mockyard.js'
import { project } from '../support/project.js'
import { API, MOCKS, redisPath, startInstance, startRedis, times } from './support.js'

const serveOn = (redis, options, files = MOCKS) =>
  serveMocks(project(files).at('mocks'), { redis, watch: false, ...options })

describe.skipIf(!redisPath)('Redis', () => {
  test('keys have a prefix and a version, and prefixes and databases keep groups apart', async () => {
    const redis = await startRedis()
    const groups = await times(3, (at) => serveOn(redis.url + ['', '?prefix=team', '/2'][at]))
    await groups[0].api.stub({ 'GET /a': 1 })
    expect(await Promise.all(groups.map(async ({ ask }) => (await ask('/a')).status))).toEqual([200, 404, 404])
    const starts = (await redis.call('KEYS', '*')).map((key) => key.slice(0, key.indexOf('}') + 1))
    expect([...new Set(starts)].sort()).toEqual(['mockyard:v2:{/}', 'team:v2:{/}'])
    await expect(serve({ redis: `${redis.url}?prefix=a*` })).rejects.toThrow('Its prefix takes letters')
    await expect(serve({ redis: `${redis.url}?node=a/b` })).rejects.toThrow('A node is a host and a port')
    await expect(serve({ redis: `${redis.url}/99` })).rejects.toThrow('DB index is out of range')
  })

  test('fixed answers cost no command each, a write costs one, and nothing piles up', async () => {
    const redis = await startRedis()
    const [{ api, ask }, other] = await times(2, () => serveOn(redis.url))
    // They go in one write, so that a slow machine cannot spread them over a batch each.
    const head = 'GET /fixed HTTP/1.1\r\nhost: localhost\r\n'
    const socket = net.connect(new URL(api.url).port, '127.0.0.1')
    socket.write(`${head}\r\n`.repeat(299) + `${head}connection: close\r\n\r\n`)
    expect((await readAll(socket)).match(/"fixed"/g)).toHaveLength(300)
    await api.verify('GET /fixed', { times: 300 })
    expect(Number(/cmdstat_evalsha:calls=(\d+)/.exec(await redis.call('INFO', 'commandstats'))[1])).toBeLessThan(150)

    await ask('POST /posts', { json: { title: 'second' } })
    await redis.call('CONFIG', 'SET', 'slowlog-log-slower-than', 0, 'slowlog-max-len', 10_000)
    await ask('POST /posts', { json: { title: 'third' } })
    const commands = (await redis.call('SLOWLOG', 'GET', -1)).map(([, , , words]) => words.join(' '))
    expect(commands.filter((text) => /^eval.*"name":"file \/posts"/s.test(text))).toHaveLength(1)

    const scope = await api.scope()
    for (let round = 0; round < 30; round++) {
      await Promise.all([scope.stub({ 'GET /big': 'x'.repeat(300_000) }), other.ask('POST /count')])
      await scope.reset()
    }
    const sizes = await Promise.all(
      (await redis.call('KEYS', '*')).map((key) => redis.call('MEMORY', 'USAGE', key, 'SAMPLES', 0)),
    )
    expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(1_000_000)
    const late = await serveOn(redis.url)
    expect(await late.api.requests()).toEqual(await api.requests())
    const hitsOn = async (control) => (await control.routes()).map(({ route, hits }) => [route, hits])
    expect(await hitsOn(late.api)).toEqual(await hitsOn(api))
    expect([(await late.ask('/count')).json, (await late.ask('/posts/2')).json.title]).toEqual([30, 'second'])
  })

  test('the usual writes take one command each, also on an instance that has not seen the row', async () => {
    const redis = await startRedis()
    const files = {
      ...MOCKS,
      'mocks/tags.resource.json': [{ id: '1' }],
      'mocks/profile.resource.json': { theme: 'dark' },
    }
    const [first, { api, ask }] = await times(2, () => serveOn(redis.url, {}, files))
    for (const line of ['POST /posts', 'POST /tags', 'PUT /profile']) await first.ask(line, { json: { n: 0 } })
    const client = new Redis({ host: '127.0.0.1', port: redis.port, protocol: 2, lazyConnect: true })
    const monitor = await client.monitor()
    onTestFinished(() => monitor.disconnect())
    const seen = []
    monitor.on('monitor', (_, words, source) => source !== 'lua' && seen.push(words.join(' ')))
    const writes = [
      [() => ask('POST /posts', { json: { n: 1 } }), { id: 3, n: 1 }],
      [() => ask('POST /posts', { json: { id: 'own' } }), { id: 'own' }],
      [() => ask('POST /tags', { json: {} }), { id: '3' }],
      [() => ask('PATCH /posts/1', { json: { n: 2 } }), { id: 1, title: 'first', n: 2 }],
      [() => ask('PUT /posts/2', { json: { m: 3 } }), { id: 2, m: 3 }],
      [() => ask('PUT /profile', { json: { m: 4 } }), { m: 4 }],
      [() => ask('DELETE /posts/3'), {}],
      [async () => ({ json: await api.collection('/posts').update(2, { n: 5 }) }), { id: 2, m: 3, n: 5 }],
    ]
    for (const [write, result] of writes) {
      expect((await write()).json).toEqual(result)
      await redis.call('ECHO', 'done')
      await expect.poll(() => seen).toContain('ECHO done')
      expect(
        seen.splice(0).filter((text) => text.includes('"idKey"')),
        String(write),
      ).toHaveLength(1)
    }
  })

  test('a scope expires everywhere, but not while any instance uses it', async () => {
    const redis = await startRedis()
    const [a, b] = await times(2, () => serveOn(redis.url))
    const [idle, used] = [await a.api.scope('idle'), await a.api.scope('used')]
    for (const scope of [idle, used]) {
      await scope.stub({ 'GET /a': 'a' })
      for (const line of ['POST /count', 'POST /posts', '/limited', '/nothing'])
        await a.ask(line, { ...scope, json: {} })
      await scope.requests()
    }
    await a.ask(`${API}/stubs`, await a.api.scope('only looked at'))
    const dataOf = async (name) => (await redis.call('KEYS', `*{/${name}}*`)).filter((key) => !key.includes(':by:'))
    const livesOf = async (name) => Promise.all((await dataOf(name)).map((key) => redis.call('TTL', key)))
    for (const seconds of await livesOf('idle')) expect(seconds).toBeCloseTo(600, -2)
    expect(new Set(await livesOf(''))).toEqual(new Set([-1]))

    // Redis's clock cannot be set, so the keys' lives are cut short instead.
    for (const key of await dataOf('used')) await redis.call('EXPIRE', key, 100)
    await b.ask('/a', used)
    await b.api.requests()
    for (const seconds of await livesOf('used')) expect(seconds).toBeCloseTo(600, -2)
    for (const key of await dataOf('idle')) await redis.call('PEXPIRE', key, 1)
    await redis.call('ZADD', 'mockyard:v2:{/}:scopes', Date.now() - 1, 'idle')
    expect((await a.ask(`${API}/scopes`)).json).toEqual(['used'])
    await expect.poll(async () => (await b.ask(`${API}/stubs`, idle)).json).toEqual([])
    expect((await a.ask('/a', used)).status).toBe(200)
    expect([(await b.ask('/a', idle)).status, (await b.ask('/count', idle)).json]).toEqual([404, 0])
    expect((await a.ask(`${API}/problems`)).json).toEqual([])
  })

  test('a change that shows a missed message makes an instance read the scope again', async () => {
    const redis = await startRedis()
    const { api, ask } = await serveOn(redis.url)
    const unheard = { kind: 'stub', id: 'unheard', text: '[{"route":"GET /unheard","body":"here"}]', version: 7 }
    await redis.call('HSET', 'mockyard:v2:{/}:changes', 'stub unheard', JSON.stringify(unheard))
    await redis.call('HSET', 'mockyard:v2:{/}', 'version', 7)
    await api.scenario('empty')
    expect([(await ask('/unheard')).text, (await ask('/fixed')).json]).toEqual(['here', { empty: true }])
  })

  test('instances follow Sentinel to a new master', async () => {
    captureProblems()
    const master = await startRedis({ args: ['--repl-diskless-sync-delay', 0] })
    const replica = await startRedis({ args: ['--replicaof', '127.0.0.1', master.port] })
    await expect.poll(() => replica.call('INFO', 'replication')).toContain('master_link_status:up')
    const config = `sentinel monitor main 127.0.0.1 ${master.port} 1\nsentinel down-after-milliseconds main 1000\n`
    const sentinel = await startRedis({ config, args: ['--sentinel'] })
    const [a, b] = await times(2, () => serveOn(`${sentinel.url}?sentinel=main`))
    await a.api.stub({ 'GET /a': 'a' })
    await a.ask('POST /posts', { json: {} })
    await expect.poll(() => replica.call('HLEN', 'mockyard:v2:{/}:rows:file /posts')).toBe(2)
    await expect.poll(() => sentinel.call('SENTINEL', 'FAILOVER', 'main')).toBe('OK')
    await master.kill()
    // Sentinel names the new master before the failover ends, and its end makes clients connect once more.
    await expect.poll(() => sentinel.call('SENTINEL', 'MASTER', 'main')).toContain(String(replica.port))
    await expect.poll(async () => (await b.ask('POST /posts', { json: {} })).json).toEqual({ id: 3 })
    await b.api.stub({ 'GET /b': 'b' })
    expect([(await b.ask('/a')).text, (await a.ask('/b')).text]).toEqual(['a', 'b'])
  })

  test('strict does not guess while Redis is down', async () => {
    captureProblems()
    const redis = await startRedis()
    const api = await serve({ redis: redis.url, strict: true })
    await redis.kill()
    await expect(api.close()).rejects.toThrow('Cannot tell whether a mock answered every request')
  })

  test('the password appears nowhere', async () => {
    const redis = await startRedis({ password: 'sesame/1' })
    const withPassword = (password) => redis.url.replace('//', `//:${password}@`)
    const { ask, output } = await startInstance(['--redis', withPassword('sesame%2F1'), '--workers', '2'])
    expect((await ask('POST /count')).json).toBe(1)
    await redis.kill()
    await expect.poll(output).toContain('is unavailable')
    expect(output() + (await ask('/count')).text + (await ask(`${API}/problems`)).text).not.toContain('sesame')

    await redis.start()
    const mistakes = [
      [['--redis', withPassword('sesame')], 'WRONGPASS'],
      [['--redis', redis.url], 'NOAUTH'],
      [[withPassword('sesame')], 'Write --redis before it'],
      [['--redis', withPassword('sesame/1')], 'percent-encoded'],
      [['--redis', withPassword('sesame%')], '%25'],
      [['--redis', `${redis.url}?password=sesame`], 'only parameter'],
    ]
    for (const [args, message] of mistakes) {
      const ended = await runCli(['--port', '0', ...args], { cwd: project(MOCKS).dir })
      expect(ended).toMatchObject({ code: 1, output: expect.stringContaining(message) })
      expect(ended.output).not.toContain('sesame')
    }
  })
})
