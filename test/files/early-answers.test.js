// The port opens before all of a folder has loaded. What is answered meanwhile must be what would be answered later.
import { expect, test } from 'vitest'
import { main, startNode } from '../support/cli.js'
import { freePort } from '../support/http.js'
import { project } from '../support/project.js'

/** Modules that come first by name, and take 5 ms each to load. */
const slowModules = (count) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, n) => [
      `mocks/0/slow${n}.get.js`,
      `for (const end = Date.now() + 5; Date.now() < end;);\nexport default ${n}`,
    ]),
  )

/** Starts the command, and waits only for its port. `ask` gives the status and the text. */
async function startEarlyIn({ dir }, ...args) {
  const port = await freePort()
  const { output } = startNode([main, '--quiet', '--port', port, ...args], { cwd: dir })
  const ask = async (path, init) => {
    for (;;) {
      const response = await fetch(`http://127.0.0.1:${port}${path}`, init).catch(() => {})
      if (response) return `${response.status} ${await response.text()}`
      await new Promise((resolve) => setTimeout(resolve, 5))
    }
  }
  return { ask, output }
}

const startEarly = (files, ...args) => startEarlyIn(project(files), ...args)

test.each(['', '/v1'])('the most specific file answers before the rest has loaded, below "%s"', async (base) => {
  const files = {
    'mocks/[...rest].json': '"rest"',
    'mocks/index.json': '"home"',
    'mocks/users/index.yaml': 'users',
    'mocks/users/[id].get.ts': `import type { Handler } from './_types'\nexport default ({ params }) => params.id`,
    'mocks/users/me.json': '"me"',
    'mocks/users/me@away.json': '"away"',
    'mocks/users/me.post.201.js': `import { reply } from 'mockyard'\nexport default reply({ body: 'made' })`,
    'mocks/v1.0/file-[name].json': '"mixed"',
    'mocks/caf\u0065\u0301 au lait.json': '"accent"',
    'mocks/50%25.json': '"percent"',
    'mocks/logo.txt': 'logo',
    'mocks/map.js': `export default { 'GET /users/:id/posts': 'posts', 'GET /teams/:id': 'team' }`,
    'mocks/teams/red.json': '"red"',
  }
  const { ask, output } = await startEarly({ ...slowModules(2000), ...files }, ...(base ? ['--base', base] : []))
  const expected = {
    '/': '200 "home"',
    '/users/': '200 "users"',
    '/users/7': '200 7',
    '/users/%6De': '200 "me"',
    '/users/7/posts': '200 posts',
    '/v1.0/file-a': '200 "mixed"',
    '/caf%C3%A9%20au%20lait': '200 "accent"',
    '/50%25': '200 "percent"',
    '/logo.txt': '200 logo',
    '/teams/red': '200 "red"',
    '/other': '200 "rest"',
  }
  const answers = await Promise.all(Object.keys(expected).map(async (path) => [path, await ask(base + path)]))
  expect(Object.fromEntries(answers)).toEqual(expected)
  expect(await ask(`${base}/users/me`, { headers: { 'x-mockyard-scenario': 'away' } })).toBe('200 "away"')
  expect(await ask(`${base}/users/me`, { method: 'POST' })).toBe('201 made')
  expect(output()).not.toContain('listening')
})

test('a module that shares something with others runs before any answer, and in its turn', async () => {
  const adding = (word) => `import { seen } from './_seen.js'\nseen.push('${word}')\nexport default () => seen`
  const { ask } = await startEarly({
    ...slowModules(60),
    'mocks/_seen.js': 'export const seen = []',
    'mocks/a.get.js': adding('a'),
    'mocks/b.js': `import { seen } from './_seen.js'\nseen.push('b')\nexport default {}`,
    'mocks/c.get.js': adding('c'),
    'mocks/reads.get.js': 'export default () => greeting',
    'mocks/sets.get.js': `globalThis.greeting = 'hello'\nexport default 1`,
  })
  expect(await Promise.all([ask('/c'), ask('/reads')])).toEqual(['200 ["a","b","c"]', '200 hello'])
})

test('a miss, the control API and the banner wait for every file', async () => {
  const { ask, output } = await startEarly({
    ...slowModules(60),
    'mocks/a.js': `export default { 'GET /a': 1 }`,
    'mocks/b.json': 1,
    'mocks/c.rules.json': [{ route: 'GET /c' }],
    'mocks/users.json': [],
    'mocks/zebra.json': '{ "a": }',
  })
  const [, miss, routes] = await Promise.all([ask('/users'), ask('/0/slow9x'), ask('/__mockyard/api/routes')])
  expect(miss).toMatch(/^404 .*GET \/0\/slow9"/s)
  const listed = JSON.parse(routes.slice(4)).map(({ route }) => route)
  expect(listed).toHaveLength(64)
  expect(listed.filter((route) => !route.includes('slow'))).toEqual(['GET /b', 'GET /c', 'GET /users', 'GET /a'])
  await expect.poll(output).toContain('64 rules')
  expect(output()).toContain('zebra.json:1')
})

test('a broken file has the same effect as later', async () => {
  const { ask } = await startEarly({
    ...slowModules(60),
    'mocks/users/me.json': '{ "a": }',
    'mocks/users/[id].json': 1,
  })
  const early = await ask('/users/me')
  await ask('/__mockyard/api/routes')
  expect(early).toBe(await ask('/users/me'))
})

test("a plugin's hooks and set-up come before the first answer", async () => {
  const { ask } = await startEarly({
    ...slowModules(60),
    'mocks/users.json': [],
    'mockyard.config.js': `export default { plugins: [{ name: 'p', async setup(control) {
      await control.stub({ 'GET /users': { routes: (await control.routes()).length } })
    } }] }`,
  })
  expect(await ask('/users')).toBe('200 {"routes":61}')
})

test('an edit shows that was made while the folder was still loading', async () => {
  const folder = project({
    ...slowModules(100),
    'mocks/asked.json': 1,
    'mocks/imported.json': 1,
    'mocks/imports.get.js': `export { default } from './imported.json'`,
    'mocks/gone.json': 1,
    'mocks/waiting.json': 1,
  })
  const { ask } = await startEarlyIn(folder)
  const askAll = (...names) => Promise.all(names.map(async (name) => (await ask(`/${name}`)).slice(0, 5)))
  expect(await askAll('asked', 'imports', 'gone')).toEqual(['200 1', '200 1', '200 1'])
  folder.write({ 'mocks/asked.json': 2, 'mocks/imported.json': 2, 'mocks/waiting.json': 2, 'mocks/new.json': 2 })
  folder.remove('mocks/gone.json')
  await expect
    .poll(() => askAll('asked', 'imports', 'waiting', 'new', 'gone'))
    .toEqual(['200 2', '200 2', '200 2', '200 2', '404 {'])
})
