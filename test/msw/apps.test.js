// Handlers as apps write them: for a bundler and a page, and exported in any way.
import fs from 'node:fs'
import path from 'node:path'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { root, runCli } from '../support/cli.js'
import { captureProblems, serveMocks } from '../support/mockyard.js'
import { project } from '../support/project.js'

const HEAD = `import { http, HttpResponse } from 'msw'; const get = (path, make) => http.get(path, async () => HttpResponse.json(await make()));`

// MSW 3 needs Node 22, on which .ci/run runs this folder again.
describe.for(Promise.withResolvers ? ['msw', 'msw3'] : ['msw'])('%s', (name) => {
  function app(files) {
    const folder = project({ 'package.json': {}, 'node_modules/.keep': '', ...files })
    fs.symlinkSync(path.join(root, 'node_modules', name), folder.at('node_modules/msw'), 'junction')
    return folder
  }

  async function serveApp(files, source = Object.keys(files)[0]) {
    const folder = app(files)
    const printed = captureProblems()
    const { api, ask } = await serveMocks(folder.at(source))
    const json = async (target) => (await ask(target)).json
    return { ...folder, printed, json, routes: async () => (await api.routes()).map(({ route }) => route) }
  }

  test.for([
    [
      'lists and single handlers under any name',
      `export const zebras = [a], data = [1]; export const apes = b; export const again = [a]`,
    ],
    ['a list that gathers the others', `export const late = [b]; export const all = [a, b]`],
    ['CommonJS', `module.exports = { zebras: [a], apes: [b] }`],
    ['a server', `import { setupServer } from 'msw/node'; export const server = setupServer(a, b)`],
    [
      'a worker',
      `import { setupWorker } from 'msw/browser'; const worker = setupWorker(b); worker.use(a); await worker.start(); export default worker`,
    ],
  ])('exports: %s', async ([, exports]) => {
    const { json, routes, printed } = await serveApp({
      'handlers.js': `${HEAD} const a = get('/x/:id', () => 'a'), b = get('/x/1', () => 'b'); ${exports}`,
    })
    expect([await json('/x/1'), (await routes()).length, printed()]).toEqual(['a', 2, ''])
  })

  test.for(['handlers.tsx', 'handlers.jsx'])(
    '%s runs if it is named itself, and is a file in a folder',
    async (name) => {
      const files = { [`mocks/${name}`]: `${HEAD} export const handlers = [get('/x', () => 'ran')]` }
      const named = await serveApp(files)
      expect([await named.json('/x'), await named.routes(), named.printed()]).toEqual(['ran', ['GET /x'], ''])
      expect(await (await serveApp(files, 'mocks')).routes()).toEqual([`GET /${name}`])
    },
  )

  test('in a folder, the index gives the order, each handler answers once, and other lists go last', async () => {
    const { json, routes, write, remove, printed } = await serveApp(
      {
        'mocks/a.ts': `${HEAD} export const late = [get('/x/:id', () => 'late')]`,
        'mocks/browser.ts': `import { setupWorker } from 'msw/browser'; import { handlers } from '.'; export const worker = setupWorker(...handlers)`,
        'mocks/errors.ts': `${HEAD} export const errors = [get('/x/2', () => 'error'), get('/y', () => 'y')]`,
        'mocks/index.ts': `import { late } from './a'; import early from './z'; export const handlers = [...early, ...late]`,
        'mocks/z.ts': `${HEAD} export default [get('/x/1', () => 'early')]`,
      },
      'mocks',
    )
    expect([await json('/x/1'), await json('/x/2'), await json('/y')]).toEqual(['early', 'late', 'y'])
    expect([(await routes()).length, printed()]).toEqual([4, ''])
    write({ 'mocks/z.ts': `${HEAD} export default [get('/x/1', () => 'saved')]` })
    await expect.poll(() => json('/x/1')).toBe('saved')
    expect(await routes()).toHaveLength(4)
    for (const file of ['browser', 'index', 'errors']) remove(`mocks/${file}.ts`)
    await expect.poll(async () => (await routes()).sort()).toEqual(['GET /x/1', 'GET /x/:id'])
  })

  test('assets, globs and the alias @ are as a bundler gives them', async () => {
    const { json, write } = await serveApp({
      'src/mocks/handlers.ts': `${HEAD}
        import logo from '@/logo.png'; import csv from './rows.csv?raw'; import css from './a.css?inline'; import './a.css'
        const lazy = import.meta.glob(['./parts/*.ts', '!**/skip.ts'])
        export const handlers = [
          ...Object.values(import.meta.glob('./parts/a*.ts', { eager: true, import: 'default' })),
          get('/assets', async () => [[...new Uint8Array(await (await fetch(logo)).arrayBuffer())], csv, css]),
          get('/lazy', async () => [Object.keys(lazy), (await lazy['./parts/b.ts']()).name]),
          get('/raw', () => import.meta.glob('../mocks/rows.csv', { eager: true, query: '?raw', import: 'default' })),
        ]`,
      'src/logo.png': Uint8Array.of(137, 0, 255),
      'src/mocks/rows.csv': 'a,b',
      'src/mocks/a.css': 'p {}',
      'src/mocks/parts/a.ts': `${HEAD} export default get('/part', () => 'a')`,
      'src/mocks/parts/b.ts': `export const name = 'b'`,
      'src/mocks/parts/skip.ts': '',
    })
    expect(await json('/assets')).toEqual([[137, 0, 255], 'a,b', 'p {}'])
    expect([await json('/part'), await json('/lazy')]).toEqual(['a', [['./parts/a.ts', './parts/b.ts'], 'b']])
    write({ 'src/mocks/rows.csv': 'c,d' })
    await expect.poll(() => json('/raw')).toEqual({ './rows.csv': 'c,d' })
  })

  test('an image has a src in a Next.js app', async () => {
    const { json } = await serveApp({
      'handlers.ts': `${HEAD} import logo from './a.svg'; export default [get('/a', () => logo.src)]`,
      'a.svg': '<svg/>',
      'node_modules/next/package.json': {},
    })
    expect(await json('/a')).toBe(`data:image/svg+xml;base64,${btoa('<svg/>')}`)
  })

  test('any other mock beside them is still refused an asset', async () => {
    const { json, printed } = await serveApp(
      {
        'mocks/a.get.ts': `export { default } from './_logo'`,
        'mocks/b.get.ts': `export default () => import('./_logo.svg')`,
        'mocks/_logo.ts': `\nexport { default } from './_logo.svg'`,
        'mocks/_logo.svg': '<svg/>',
      },
      'mocks',
    )
    expect(printed()).toContain('_logo.ts:2: Only a bundler')
    expect((await json('/b')).error).toContain('Only a bundler')
  })

  test("the page's storage and address are lent to the modules that do not ask whether there is a page", async () => {
    const { json } = await serveApp({
      'handlers.ts': `${HEAD} import { side } from './guarded'; import { count } from './db.cjs'
        localStorage.setItem('n', 1)
        export const handlers = [
          get(window.location.origin + '/count', count),
          get('/page', () => [side, Object.keys(localStorage), sessionStorage.getItem('n'), typeof window.crypto.randomUUID()]),
        ]`,
      'db.cjs': `const location = 'its own'; exports.count = () => (window.localStorage.setItem('n', localStorage.getItem('n') + 1), localStorage.n)`,
      'guarded.ts': `export const side = typeof window === 'undefined' ? 'server' : document.title`,
    })
    expect([await json('/count'), await json('/count')]).toEqual(['11', '111'])
    expect(await json('/page')).toEqual(['server', ['n'], null, 'string'])
    expect('window' in globalThis).toBe(false)
    vi.stubGlobal('sessionStorage', { getItem: () => "the app's own" })
    onTestFinished(() => vi.unstubAllGlobals())
    expect((await json('/page'))[2]).toBe("the app's own")
  })

  test("the bundler's variables are there, and a path that lacks one is pointed out", async () => {
    const { dir } = app({
      '.env': 'NEXT_PUBLIC_A=/file\nREACT_APP_B=/file\nSECRET=/file',
      'handlers.ts': `${HEAD} const { env } = import.meta
        const paths = [env.BASE_URL + env.MODE + env.DEV, process.env.NEXT_PUBLIC_A + '/a', process.env.REACT_APP_B + '/b', process.env.SECRET + '/c']
        export default paths.map((path) => get(path, () => 1))`,
    })
    const env = { REACT_APP_B: '/own', BASE_URL: undefined, MODE: undefined, DEV: undefined, SECRET: undefined }
    // The second start takes the code from the cache.
    for (const start of ['first', 'second']) {
      const { stdout, stderr } = await runCli(['routes', 'handlers.ts'], { cwd: dir, env })
      expect(stdout, start).toMatch(/\/developmenttrue[^]*\/file\/a[^]*\/own\/b/)
      expect(stderr).toContain('GET undefined/c starts with "undefined", as a variable is not set')
    }
  })

  test.for([
    [`import { rest } from 'msw'\nexport default [rest.get('/a')]`, /:2: It is written for MSW 1\..* http\.get/],
    [`${HEAD}\nexport default [get(document.baseURI)]`, /:2: document is not defined\. Only a page/],
    [`${HEAD}\nexport default [get(__API__)]`, /:2: __API__ is not defined\. .*globalThis\.__API__/],
    [`${HEAD}\nimport '~app/urls'`, /:2: Cannot find module '~app\/urls'.* "paths" in tsconfig/],
    [`${HEAD}\nimport.meta.glob('./*.md', { as: 'raw' })`, /:2: import.meta.glob takes .* not "as"/],
    [`${HEAD}\nexport const make = () => [get('/a')]`, /handlers.ts: It exports none .* export what it returns/],
    [`${HEAD}\nexport default [get('/a', () => indexedDB)]`, /:2: indexedDB is not defined\. Only a page/],
  ])('what cannot run is told where, and what to do (%#)', async ([text, expected]) => {
    const { json, printed } = await serveApp({ 'handlers.ts': text })
    await json('/a')
    expect(printed()).toMatch(expected)
  })
})
