import fs from 'node:fs'
import zlib from 'node:zlib'
import { expect, test } from 'vitest'
import { listen } from '../support/http.js'
import { serveMocks } from '../support/mockyard.js'
import { project } from '../support/project.js'
import { clientOf, startWiremock } from './support.js'

const TOKEN = 'tok-4f9a81c7e2b6'
const PASSWORD = 'hunter2-kettle'

const startShop = () =>
  listen((req, res) => {
    const isLogin = req.url === '/login'
    res.writeHead(200, { 'content-type': 'application/json', ...(isLogin && { 'set-cookie': 'sid=8c1d0a77b3e94f20' }) })
    res.end(JSON.stringify(isLogin ? { accessToken: TOKEN, name: 'Ada' } : { cups: 2 }))
  })

async function visit({ ask }, password, token) {
  const replies = [
    await ask('POST /login', { json: { user: 'ada', password } }),
    await ask(`/carts/${token}/size?access_token=${token}&page=1`),
    await ask('POST /renew', {
      body: `password=${password}&user=ada`,
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
    }),
  ]
  return replies.map(({ json }) => json)
}

async function recordVisit(client) {
  await client.admin('POST /recordings/start', { targetBaseUrl: await startShop() })
  await visit(client, PASSWORD, TOKEN)
  await client.admin('POST /recordings/stop')
}

const textIn = (folder, name) =>
  fs
    .readdirSync(folder.at(name))
    .map((file) => `${file} ${folder.read(`${name}/${file}`)}`)
    .join()

test('the command records secrets as WireMock does, and says so', async () => {
  const server = await startWiremock({})
  await recordVisit(server)
  expect((await visit(server, PASSWORD, TOKEN))[0].accessToken).toBe(TOKEN)
  await expect.poll(server.output).toMatch(/POST \/login holds a secret.*--redact[^]*GET \/carts\/REDACTED\/size holds/)
  expect(server.output()).not.toContain(TOKEN)
})

async function startAsOption() {
  const folder = project({ 'mappings/none.json': { mappings: [] } })
  const { api } = await serveMocks([], { wiremock: folder.dir, quiet: true })
  return { ...clientOf(api.url), folder }
}

test.each([
  ['--redact', () => startWiremock({}, '--redact')],
  ['the option wiremock', startAsOption],
])('%s keeps secrets out of the files, which replay for any secret', async (_, start) => {
  const server = await start()
  await recordVisit(server)
  expect(textIn(server.folder, 'mappings')).not.toMatch(new RegExp(`${TOKEN}|${PASSWORD}|8c1d0a77`))
  expect(await visit(server, 'another', 'REDACTED')).toEqual([
    { accessToken: 'REDACTED', name: 'Ada' },
    { cups: 2 },
    { cups: 2 },
  ])
  expect((await server.ask('POST /login', { json: { user: 'bob', password: PASSWORD } })).status).toBe(404)
})

test('a snapshot has the plain body of an answer that was compressed or dribbled', async () => {
  const { ask, admin, stub } = await startWiremock({})
  const headers = { 'Content-Type': 'text/plain' }
  const base64Body = zlib.brotliCompressSync('packed').toString('base64')
  await stub({ url: '/br' }, { headers: { ...headers, 'Content-Encoding': 'br' }, base64Body })
  await stub({ url: '/gzip' }, { headers, body: 'zipped' })
  await stub(
    { url: '/slow' },
    { headers, body: 'dribbled', chunkedDribbleDelay: { numberOfChunks: 2, totalDuration: 2 } },
  )
  for (const url of ['/br', '/gzip', '/slow']) await ask(url, { headers: { 'accept-encoding': 'gzip, br' } })
  const { mappings } = (
    await admin('POST /recordings/snapshot', { filters: { allowNonProxied: true }, persist: false })
  ).json
  expect(mappings.map(({ response }) => [response.body, response.headers['Content-Encoding']])).toEqual([
    ['dribbled', undefined],
    ['zipped', undefined],
    ['packed', undefined],
  ])
})

test('--record-mappings writes each request once, and names a body file by what it holds', async () => {
  const backend = await listen((_, res) => res.end('<cup/>'))
  const { ask, folder } = await startWiremock({}, '--proxy-all', backend, '--record-mappings')
  for (const url of ['/shop/cup', '/shop/cup', '/shop/cup.png']) await ask(url)
  const names = (name) =>
    fs
      .readdirSync(folder.at(name))
      .map((file) => file.replace(/-[\da-f]{8}\./, '.'))
      .sort()
  expect(names('mappings')).toEqual(['mapping-shop-cup.json', 'mapping-shop-cup.png.json'])
  expect(names('__files')).toEqual(['body-shop-cup.png.png', 'body-shop-cup.xml'])
})
