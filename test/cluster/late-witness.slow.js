// Instances that find a loss within 10 s of each other always count as one, so this has to wait for longer.
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { API, redisPath, startWithRedis } from './support.js'

test('an instance that wakes long after a loss does not report it as another', { skip: !redisPath }, async () => {
  const { redis, instances } = await startWithRedis()
  const [awake, , paused] = instances
  const problemsOf = async ({ ask }) => (await ask(`${API}/problems`)).json
  const lost = [{ message: expect.stringContaining('has lost data') }]
  paused.child.kill('SIGSTOP')
  await redis.kill()
  await redis.start()
  await expect.poll(() => problemsOf(awake)).toMatchObject(lost)
  const first = await problemsOf(awake)
  await sleep(11_000)
  paused.child.kill('SIGCONT')
  await expect.poll(() => problemsOf(paused)).toMatchObject(lost)
  expect(await problemsOf(paused)).toEqual(first)

  await redis.call('FLUSHALL')
  await expect.poll(() => awake.output().match(/has lost data/g)).toHaveLength(2)
})
