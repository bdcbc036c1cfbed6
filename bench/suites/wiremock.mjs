// `mockyard compat wiremock` beside WireMock's jar, on the same files, both with their journals on.
import { folderOf, MOCKYARD, peerFile } from '../install.mjs'
import { check, firstAnswers, loadMix, residentMegabytes, start } from '../measure.mjs'
import { median, number, printTable, spread } from '../report.mjs'

const JAR = peerFile('wiremock/build/wiremock-standalone-3.13.2.jar')
/** In rounds, so that `--seconds` lengthens the warm-up too. */
const WARM_UP = { jar: 20, mockyard: 4 }
const MOST_ROUNDS = 7
const STARTS = 11

const headers = { 'Content-Type': 'application/json' }
const itemOf = (n) => ({ id: n, name: `Item ${n}`, tags: ['a', 'b'], price: 9.5 })
const answering = (n) => ({ headers, jsonBody: itemOf(n) })
const templated = (body) => ({ headers, body, transformers: ['response-template'] })

/** Each gives a stub and a request that it answers. A third match by regular expression, and a third by body. */
const KINDS = [
  (n) => [{ method: 'GET', url: `/api/items/${n}` }, answering(n), { path: `/api/items/${n}`, answer: itemOf(n) }],
  (n) => [
    { method: 'GET', urlPathPattern: `/api/shops/[0-9]+/shelf${n}` },
    answering(n),
    { path: `/api/shops/42/shelf${n}`, answer: itemOf(n) },
  ],
  (n) => [
    {
      method: 'POST',
      urlPath: '/api/search',
      bodyPatterns: [{ equalToJson: { term: `t${n}` }, ignoreExtraElements: true }],
    },
    answering(n),
    { path: '/api/search', body: { term: `t${n}`, page: 1 }, answer: itemOf(n) },
  ],
  (n) => [
    { method: 'GET', urlPath: '/api/items', queryParameters: { page: { equalTo: String(n) } } },
    answering(n),
    { path: `/api/items?page=${n}`, answer: itemOf(n) },
  ],
  (n) => [
    { method: 'GET', urlPattern: `/api/users${n}/[a-z]+(\\?.*)?` },
    templated('{"user":"{{request.path.2}}"}'),
    { path: `/api/users${n}/ada?x=1`, answer: { user: 'ada' } },
  ],
  (n) => [
    { method: 'POST', urlPath: `/api/orders/${n % 20}`, bodyPatterns: [{ matchesJsonPath: `$[?(@.sku == 's${n}')]` }] },
    templated(`{"count":{{jsonPath request.body '$.count'}} }`),
    { path: `/api/orders/${n % 20}`, body: { sku: `s${n}`, count: 3 }, answer: { count: 3 } },
  ],
]

function project(count) {
  const made = Array.from({ length: count }, (_, n) => KINDS[n % KINDS.length](n))
  const cwd = folderOf(
    Object.fromEntries(made.map(([request, response], n) => [`mappings/${n}.json`, { request, response }])),
  )
  const requests = made.map(([, , request]) => request)
  const contender = (...program) => ({
    cwd,
    request: requests[0],
    command: (port) => [...program, '--port', port, '--bind-address', '127.0.0.1', '--disable-request-logging'],
  })
  return {
    requests,
    jar: contender('java', '-jar', JAR),
    mockyard: contender(process.execPath, MOCKYARD, 'compat', 'wiremock'),
  }
}

/** Between its turns a server is paused, since its compiler and its collector would go on and take a core from the other. */
async function takeTurn(server, requests, seconds) {
  process.kill(server.pid, 'SIGCONT')
  const { rate } = await loadMix(server, requests, seconds)
  process.kill(server.pid, 'SIGSTOP')
  return rate
}

async function measure(count, { rounds, seconds }) {
  const { requests, ...contenders } = project(count)
  const results = {}
  for (const [name, contender] of Object.entries(contenders)) {
    const server = await start(contender)
    for (const request of requests.slice(-60)) await check(server.port, request)
    await loadMix(server, requests, WARM_UP[name] * seconds)
    process.kill(server.pid, 'SIGSTOP')
    results[name] = { server, rates: [] }
  }
  for (let round = 0; round < Math.min(rounds, MOST_ROUNDS); round++) {
    for (const { server, rates } of Object.values(results)) rates.push(await takeTurn(server, requests, 2 * seconds))
  }
  for (const result of Object.values(results)) {
    result.megabytes = await residentMegabytes(result.server)
    await result.server.stop()
  }
  return results
}

export async function run(settings) {
  const rows = []
  const compare = (name, jar, ours, times) => rows.push([name, spread(jar), spread(ours), number(times, 1)])
  for (const count of [1000, 10]) {
    const { jar, mockyard } = await measure(count, settings)
    const stubs = `${number(count)} stubs`
    compare(`requests a second, ${stubs}`, jar.rates, mockyard.rates, median(mockyard.rates) / median(jar.rates))
    compare(`MB after that load, ${stubs}`, [jar.megabytes], [mockyard.megabytes], jar.megabytes / mockyard.megabytes)
  }
  const { jar, mockyard } = project(1000)
  const [jarMs, ourMs] = await firstAnswers([jar, mockyard], STARTS)
  compare('ms to the first answer, 1,000 stubs', jarMs, ourMs, median(jarMs) / median(ourMs))
  printTable('WireMock stubs', ['', 'WireMock 3.13', 'Mockyard', 'times better'], rows)
}
