// The service worker and persisted state, in a site that the Vite plugin builds.
import { once } from 'node:events'
import fs from 'node:fs'
import path from 'node:path'
import mockyard from 'mockyard/vite'
import { describe, expect, onTestFinished, test } from 'vitest'
import { chromiumPath, launchChromium } from '../support/chromium.js'
import { forAllTests, onFinished } from '../support/cleanup.js'
import { root, runCli } from '../support/cli.js'
import { project } from '../support/project.js'
import { buildSite, PAGE, startDev, staticHost } from '../vite/support.js'

const FILES = {
  'index.html': PAGE,
  'main.js': `window.call = (...args) => fetch(...args).then((response) => response.text())`,
  'public/real.txt': 'from the server',
  'public/job.js': `fetch('/api/me').then((response) => response.text()).then(postMessage)`,
  'public/app-worker.js': '',
  'mocks/api/notes.resource.json': '[{ "id": 9007199254740993, "text": "first" }]',
  'mocks/routes.js': `import { reply } from 'mockyard'
    export default {
      'GET /api/me': ({ cookies }) => cookies.user ?? 'nobody',
      'POST /api/login': reply({ status: 303, headers: { location: '/api/me', 'set-cookie': 'user=ada; Path=/' } }),
      'GET /logo.svg': reply({ headers: { 'content-type': 'image/svg+xml' }, body: '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>' }),
      'POST /order': ({ body }) => reply({ headers: { 'content-type': 'text/html' }, body: '<h1>' + body.item + '</h1>' }),
      'GET /api/ticks': reply({ events: [{ data: 'one' }] }),
      'GET /api/down': reply({ fault: 'reset' }),
      'GET /real.txt?patched': async ({ upstream }) => await (await upstream()).text() + ', patched',
      'POST /api/visit': ({ state }) => state.update('visits', (n = 0) => n + 1),
      'POST /api/date': ({ state }) => state.set('date', new Date()),
      'POST /api/place': reply({ flow: { name: 'order', to: 'placed' } }),
    }`,
  'mocks/handlers.js': `import { http, HttpResponse, passthrough, ws } from 'msw'
    export const handlers = [
      http.get('/msw/:id', ({ params }) => HttpResponse.text(params.id)),
      http.get('/job.js', () => passthrough()),
      ws.link('/chat').addEventListener('connection', ({ client }) => client.send('welcome')),
    ]`,
  'mocks/also.js': `import { http, HttpResponse } from 'msw'
    export const zebras = [http.get('/named', () => HttpResponse.text('written first'))]
    export const apes = ['/named', '/msw/7'].map((path) => http.get(path, () => HttpResponse.text('late')))`,
}

describe.skipIf(!chromiumPath)('in Chromium', () => {
  const started = forAllTests(async () => {
    const site = project(FILES)
    fs.symlinkSync(path.join(root, 'node_modules'), site.at('node_modules'), 'junction')
    await buildSite(site.dir, { plugins: [mockyard({ browser: true, worker: true, persist: true })] })
    const server = staticHost(site.at('dist'))
    await once(server.listen(0, '127.0.0.1'), 'listening')
    const browser = await launchChromium()
    onFinished(() => browser.close().then(() => server.close()))
    return { site, browser, url: `http://127.0.0.1:${server.address().port}` }
  })

  /** A first visit. `before` runs in the page ahead of the app. */
  async function visit(before, argument) {
    const { browser, url } = await started()
    const context = await browser.newContext()
    onTestFinished(() => context.close())
    const page = await context.newPage()
    const logged = []
    page.on('console', (message) => message.text().startsWith('[mockyard]') && logged.push(message.text()))
    if (before) await page.goto(`${url}/real.txt`).then(() => page.evaluate(before, argument))
    const open = (tab = page) => tab.goto(url).then(() => tab.evaluate(() => window.mockyard.then(() => {})))
    await open()
    const call = (target, init) => page.evaluate((args) => window.call(...args), [target, init])
    return { page, logged, open, call }
  }

  test('the worker answers calls, images, web workers and forms, where the network panel sees them', async () => {
    const { page, logged, call, open } = await visit()
    const [seen] = await Promise.all([page.waitForResponse('**/api/me'), call('/api/me')])
    expect([seen.fromServiceWorker(), await seen.text()]).toEqual([true, 'nobody'])
    expect(await call('/api/login', { method: 'POST' })).toBe('ada')
    expect([await call('/real.txt'), await call('/real.txt?patched'), await call('/msw/7')]).toEqual([
      'from the server',
      'from the server, patched',
      '7',
    ])
    expect(await call('/named')).toBe('written first')
    await expect(call('/api/down')).rejects.toThrow('Failed to fetch')
    const others = await page.evaluate(() => {
      const first = (target) => new Promise((resolve) => (target.onmessage = ({ data }) => resolve(data)))
      const image = Object.assign(new Image(), { src: '/logo.svg' })
      const sources = [new Worker('/job.js'), new EventSource('/api/ticks'), new WebSocket('/chat')]
      return Promise.all([image.decode().then(() => image.width), ...sources.map(first)])
    })
    expect(others).toEqual([7, 'ada', 'one', 'welcome'])
    const journal = await page.evaluate(async () => (await window.mockyard).requests())
    const unmocked = journal
      .filter(({ outcome }) => outcome !== 'mock')
      .map((it) => `${it.path} ${it.outcome} ${it.status}`)
    expect(unmocked).toEqual(['/real.txt miss 200', '/job.js proxy 200'])

    // A browser stops an idle worker, which then forgets all that it knew.
    const devtools = await page.context().newCDPSession(page)
    await devtools.send('ServiceWorker.enable').then(() => devtools.send('ServiceWorker.stopAllWorkers'))
    await page.evaluate(
      () => (document.body.innerHTML = '<form method="post" action="/order"><input name="item" value="tea">'),
    )
    await page.press('input', 'Enter')
    expect(await page.textContent('h1')).toBe('tea')

    await open()
    expect(await call('/msw/8')).toBe('8')
    await page.evaluate(async () => (await window.mockyard).close())
    expect(await page.evaluate(async () => (await fetch('/msw/8')).status)).toBe(404)
    expect(logged).toEqual([])
  })

  test("it leaves the app's own service worker in place, says so, and still answers fetch", async () => {
    const { call, logged } = await visit(() => navigator.serviceWorker.register('/app-worker.js').then(() => {}))
    expect(logged).toEqual([expect.stringMatching(/No service worker.*already has one.*app-worker\.js/)])
    expect([await call('/api/me'), await call('/msw/7')]).toEqual(['nobody', '7'])
  })

  test("without the worker's file it names the command, which writes that file", async () => {
    const { site } = await started()
    const built = site.read('dist/mockyard-worker.js')
    site.remove('dist/mockyard-worker.js')
    const { call, logged } = await visit()
    expect(logged).toEqual([expect.stringContaining('npx mockyard worker')])
    expect(await call('/api/me')).toBe('nobody')
    expect((await runCli(['worker', 'dist'], { cwd: site.dir })).code).toBe(0)
    expect(site.read('dist/mockyard-worker.js')).toBe(built)
  })

  test('rows, state and flows outlast a reload, reach other tabs, and go with reset()', async () => {
    const { page, call, open, logged } = await visit()
    const headers = { 'content-type': 'application/json' }
    await call('/api/notes', { method: 'POST', headers, body: '{"id":2}' })
    await call('/api/notes', { method: 'POST', headers: { ...headers, 'x-mockyard-scope': 'a' }, body: '{"id":3}' })
    for (const name of ['visit', 'place', 'date']) await call(`/api/${name}`, { method: 'POST' })
    expect(logged).toEqual([expect.stringContaining('"date" is not JSON')])
    await open()
    expect(await call('/api/notes')).toBe('[{"id":9007199254740993,"text":"first"},{"id":2}]')
    expect(await page.evaluate(async () => (await window.mockyard).flows())).toEqual({ order: 'placed' })

    const tab = await page.context().newPage()
    await open(tab)
    expect(await tab.evaluate(() => window.call('/api/visit', { method: 'POST' }))).toBe('2')
    await tab.evaluate(() => window.call('/api/notes/2', { method: 'DELETE' }))
    await expect.poll(() => call('/api/notes')).toBe('[{"id":9007199254740993,"text":"first"}]')
    await page.evaluate(async () => (await window.mockyard).reset())
    await open()
    expect(await call('/api/visit', { method: 'POST' })).toBe('1')
  })

  test('it reads stored state of version 1, and leaves a later one untouched', async () => {
    const sample = fs.readFileSync(path.join(import.meta.dirname, 'saved-v1.json'), 'utf8')
    const { page, call, open, logged } = await visit((text) => localStorage.setItem('mockyard', text), sample)
    expect(await call('/api/visit', { method: 'POST' })).toBe('42')
    const kept = await page.evaluate(() =>
      window.mockyard.then(async (api) => [await api.collection('tags').list(), await api.flows()]),
    )
    expect(kept).toEqual([[{ id: 1, name: 'kept' }], { order: 'placed' }])

    await page.evaluate(() => localStorage.setItem('mockyard', '{"version":2}'))
    await open()
    expect(await call('/api/visit', { method: 'POST' })).toBe('1')
    expect(logged).toEqual([expect.stringContaining('It has version 2')])
    expect(await page.evaluate(() => localStorage.getItem('mockyard'))).toBe('{"version":2}')
  })
})

test("the dev server serves the worker's file below its base", async () => {
  const { url } = await startDev(project({ 'index.html': PAGE }).dir, { base: '/app/', plugins: [mockyard()] })
  const response = await fetch(`${url}/app/mockyard-worker.js`)
  expect([response.headers.get('content-type'), await response.text()]).toEqual([
    'text/javascript',
    expect.stringContaining("Mockyard's service worker"),
  ])
})

test('the command needs a folder, and overwrites only its own file', async () => {
  const { dir, read } = project({ 'site/mockyard-worker.js': 'mine' })
  const [missing, taken] = await Promise.all([[], ['site']].map((args) => runCli(['worker', ...args], { cwd: dir })))
  expect([missing.code, missing.stderr]).toEqual([1, expect.stringContaining('There is no folder public')])
  expect([taken.code, read('site/mockyard-worker.js')]).toEqual([1, 'mine'])
})
