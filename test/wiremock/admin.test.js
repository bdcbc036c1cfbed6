import fs from 'node:fs'
import { beforeEach, expect, test } from 'vitest'
import { WireMock } from 'wiremock-captain'
import { WireMockRestClient } from 'wiremock-rest-client'
import { forAllTests } from '../support/cleanup.js'
import { listen } from '../support/http.js'
import { clientOf, mapping, startWiremock } from './support.js'

const kettle = (state, next) => ({
  ...mapping('/kettle', state),
  scenarioName: 'the kettle',
  requiredScenarioState: state,
  newScenarioState: next,
})
const FILES = {
  'mappings/tea.json': mapping('/tea', 'from the file'),
  'mappings/kettle.json': { mappings: [kettle('Started', 'start'), kettle('start')] },
}
const shared = forAllTests(() => startWiremock(FILES))
const savedFiles = () => fs.readdirSync(server.folder.at('mappings')).filter((name) => !FILES[`mappings/${name}`])
let server
beforeEach(async () => {
  server = await shared()
  for (const name of savedFiles()) server.folder.remove(`mappings/${name}`)
  await server.admin('POST /reset')
})

test('wiremock-captain adds stubs and reads the journal', async () => {
  const mock = new WireMock(server.url)
  const { id } = await mock.register(
    { method: 'POST', endpoint: '/orders', body: { sku: 'tea' } },
    { status: 201, body: { id: 7 } },
  )
  expect(await server.ask('POST /orders', { json: { sku: 'tea' }, headers: { 'X-Trace': 't' } })).toMatchObject({
    status: 201,
    json: { id: 7 },
  })
  await server.ask('/nothing')
  expect(await mock.getRequestsForAPI('POST', '/orders')).toMatchObject([
    { request: { body: '{"sku":"tea"}', headers: { 'X-Trace': 't' } }, wasMatched: true, stubMapping: { id } },
  ])
  expect(await mock.getUnmatchedRequests()).toMatchObject([{ url: '/nothing' }])
  expect((await mock.getAllRequests())[0].subEvents).toMatchObject([
    { type: 'REQUEST_NOT_MATCHED', data: { report: expect.stringContaining('/nothing') } },
  ])
  await mock.clearAll()
  expect([await mock.getAllMappings(), await mock.getAllRequests()]).toEqual([[], []])
  expect(server.folder.read('mappings/tea.json')).toContain('from the file')
  await mock.resetMappings()
  expect((await server.ask('/tea')).text).toBe('from the file')
})

test('wiremock-rest-client edits stubs, and counts and removes requests', async () => {
  const { mappings, requests } = new WireMockRestClient(server.url, { logLevel: 'silent' })
  const { id } = await mappings.createMapping(mapping('/pot', 'older', { metadata: { team: 'a' } }))
  await mappings.createMapping(mapping('/pot', 'newer', { metadata: { team: 'b' } }))
  await mappings.updateMapping(id, mapping('/pot', 'edited'))
  expect((await server.ask('/pot')).text).toBe('newer')
  await mappings.removeByMetaData({ matchesJsonPath: "$[?(@.team == 'b')]" })
  expect((await server.ask('/pot')).text).toBe('edited')
  await server.ask('/tee')
  expect((await requests.getUnmatchedNearMisses()).nearMisses[0].stubMapping.request.url).toBe('/tea')
  expect((await requests.getCount({ url: '/pot' })).count).toBe(2)
  await requests.removeRequests({ url: '/pot' })
  expect(await server.count()).toBe(1)
})

test('a scenario moves, can be set by an escaped name, and goes with its last stub', async () => {
  const { ask, admin, stub } = server
  expect([(await ask('/kettle')).text, (await ask('/kettle')).text]).toEqual(['Started', 'start'])
  expect((await admin('PUT /scenarios/the%20kettle/state', { state: 'cold' })).status).toBe(422)
  await admin('PUT /scenarios/the%20kettle/state', { state: 'Started' })
  expect((await ask('/kettle')).text).toBe('Started')
  await admin('DELETE /mappings')
  await stub({}, {}, { scenarioName: 'the kettle' })
  expect((await admin('GET /scenarios')).json.scenarios).toMatchObject([{ name: 'the kettle', state: 'Started' }])
})

test('a stub that answers 500 for want of its body file still moves its scenario on', async () => {
  await server.stub(
    { url: '/pour' },
    { bodyFileName: 'lost.txt' },
    { scenarioName: 'the kettle', newScenarioState: 'start' },
  )
  expect([(await server.ask('/pour')).status, (await server.ask('/kettle')).text]).toEqual([500, 'start'])
})

test('the journal shows the headers of each request as they were spelled and repeated', async () => {
  const sent = [
    { 'X-One': 'a', 'X-Two': 'b' },
    { 'X-One': 'c', 'X-Two': 'd' },
    { 'x-one': 'e', 'X-TWO': 'f' },
    { 'X-One': ['g', 'h'] },
  ]
  for (const headers of sent) await server.ask('/tea', { headers })
  await server.ask('/tea', { headers: { 'user-agent': 'kettle' } })
  const { requests } = (await server.admin('POST /requests/find', {})).json
  expect(requests.map(({ headers }) => headers)).toMatchObject([...sent, { 'User-Agent': 'kettle' }])
})

test('a mistake gets 422 with its place, and an import with one adds nothing', async () => {
  const mappings = [{ request: { headers: { Accept: { matches: '[a' } } } }, mapping('/pot', 'fine')]
  expect(await server.admin('POST /mappings/import', { mappings })).toMatchObject({
    status: 422,
    json: { errors: [{ code: 10, source: { pointer: '/mappings/0/request/headers/Accept' } }] },
  })
  expect((await server.ask('/pot')).status).toBe(404)
  expect((await server.ask('POST /__admin/mappings', { body: '{' })).status).toBe(422)
  expect(await server.admin('GET /requests?since=noon')).toMatchObject({
    status: 400,
    json: { errors: [{ source: { pointer: 'since' } }] },
  })
})

test('a persistent stub is written to mappings/, outlasts a reset, and takes its file along', async () => {
  const { id } = await server.stub({ url: '/kept' }, { body: 'kept' }, { name: '../My stub', persistent: true })
  expect(savedFiles()).toEqual([`my-stub-${id}.json`])
  await server.admin('POST /reset')
  expect((await server.ask('/kept')).text).toBe('kept')
  await server.admin(`DELETE /mappings/${id}`)
  expect([savedFiles(), (await server.ask('/kept')).status]).toEqual([[], 404])
})

test('a recording replays repeated requests in order, without the backend', async () => {
  let calls = 0
  const targetBaseUrl = await listen((_, res) =>
    res.writeHead(200, { 'content-type': 'text/plain' }).end(`call ${++calls}`),
  )
  const get = async () => (await fetch(`${server.url}/stock?sku=tea`)).text()
  await server.admin('POST /recordings/start', { targetBaseUrl, requestBodyPatternFactory: { matcher: 'auto' } })
  await get().then(get)
  expect((await server.admin('POST /recordings/stop')).json.mappings).toHaveLength(2)
  expect([await get(), await get(), await get(), calls]).toEqual(['call 1', 'call 2', 'call 2', 2])
  expect(savedFiles()).toHaveLength(2)
})

test("a client below a scope's base URL has its own stubs, scenarios and journal", async () => {
  const [a, b] = ['a', 'b'].map((name) => clientOf(`${server.url}/__mockyard/scope/${name}`))
  await a.stub({ url: '/tea' }, { body: 'own' }, { persistent: true })
  await a.ask('/kettle')
  expect([(await a.ask('/tea')).text, (await b.ask('/tea')).text]).toEqual(['own', 'from the file'])
  expect([(await a.ask('/kettle')).text, (await b.ask('/kettle')).text]).toEqual(['start', 'Started'])
  expect([await a.count(), await b.count(), await server.count()]).toEqual([3, 2, 0])
  await b.admin('DELETE /mappings')
  expect([(await b.ask('/tea')).status, (await server.ask('/tea')).status]).toEqual([404, 200])
  await b.admin('POST /reset')
  expect([(await b.ask('/tea')).text, (await a.ask('/tea')).text, savedFiles()]).toEqual(['from the file', 'own', []])
})

test("a foreign page cannot call the API, and this machine's pages can", async () => {
  const from = (origin) => server.ask('POST /__admin/mappings', { headers: { origin }, body: '{}' })
  const foreign = await from('https://example.com')
  expect([foreign.status, foreign.headers['access-control-allow-origin']]).toEqual([403, undefined])
  expect(await from('http://localhost:3000')).toMatchObject({
    status: 201,
    headers: { 'access-control-allow-origin': 'http://localhost:3000' },
  })
})
