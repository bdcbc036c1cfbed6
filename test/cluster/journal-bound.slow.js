// It takes a few hundred megabytes of requests to reach the bound.
import { expect, test } from 'vitest'
import { MOCKS, redisPath, startInstance, startRedis, startRedisCluster, times } from './support.js'

const MEGABYTE = 1024 * 1024
const FILES = { ...MOCKS, 'mockyard.config.json': { journal: { bodyBytes: 3 * MEGABYTE } } }
/** It takes 4 MB in base64. */
const body = Buffer.alloc(3 * MEGABYTE)

const ways = [
  ['workers', async () => ['--workers', '2'], false],
  ['Redis', async () => ['--redis', (await startRedis()).url], !redisPath],
  ['Redis Cluster', async () => ['--redis', (await startRedisCluster()).url], !redisPath],
]

test.for(ways)(
  'with %s the largest journals give way at 256 MB in all',
  { timeout: 180_000 },
  async ([, start, skip], context) => {
    context.skip(skip)
    const { api, ask } = await startInstance(await start(), FILES)
    const [small, ...large] = await times(18, (at) => api.scope(`scope ${at}`))
    for (const scope of [small, ...large]) {
      for (let n = 1; n <= (scope === small ? 1 : 4); n++) {
        await ask(`POST /fixed?n=${n}`, { headers: scope.headers, body })
        await scope.routes()
      }
    }
    // The small one leaves just under 15 MB for each of the others.
    const keptIn = async (scope) => (await scope.requests()).map(({ query }) => query.n)
    await expect.poll(() => keptIn(large[0]), { timeout: 60_000, interval: 5000 }).toEqual(['2', '3', '4'])
    expect(await keptIn(small)).toEqual(['1'])
    await expect(large[0].verify('POST /fixed', { times: 4 })).rejects.toThrow('dropped 1 older request')
  },
)
