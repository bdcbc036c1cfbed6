// Expected values are what WireMock 3.13.2 gives. scripts/wiremock/compare.mjs asks the jar itself.
import net from 'node:net'
import zlib from 'node:zlib'
import { beforeEach, describe, expect, test } from 'vitest'
import { forAllTests } from '../support/cleanup.js'
import { listen } from '../support/http.js'
import { startWiremock } from './support.js'

const FILES = {
  '__files/note.txt': 'for {{request.path.1}}',
  '__files/shop/index.html': '<p>shop</p>',
  '__files/cup.png': Buffer.from('a\xED\xA0\x80b\xED\xBFc\xFF', 'latin1'),
  '__files2/note.txt': 'secret',
  '__files/stock/7': '{}',
  'secret.txt': 'secret',
}
const shared = forAllTests(() => startWiremock(FILES, '--deny-proxy-targets', '*.denied.localhost'))
let server
beforeEach(async () => {
  server = await shared()
  await server.admin('POST /reset')
})

describe('body patterns', () => {
  const XML = '<s:order xmlns:s="urn:shop" id="1"><s:item>tea</s:item><s:note/></s:order>'
  test.each([
    [{ matches: '(?i)te\\Q.\\E\\p{Digit}++' }, 'TE.12', 'tea12'],
    [{ matches: '[a-z&&[^e]]+.x' }, 'ta\nx', 'tea\nx'],
    [{ matches: '(?<first>.)a(?i:B)\\k<first>' }, 'xabx', 'xAbx'],
    [{ doesNotContain: 'tea' }, '', 'teapot'],
    [{ binaryEqualTo: 'dGVh' }, 'tea', 'teA'],
    [
      { equalToJson: '{"n": 12345678901234567890, "p": 1.0}' },
      '{"p":1,"n":12345678901234567890}',
      '{"p":1,"n":12345678901234567891}',
    ],
    [{ equalToJson: ['${json-unit.any-string}', 'a'], ignoreArrayOrder: true }, '["a","b"]', '["b","c"]'],
    [{ equalToJson: { list: [1] }, ignoreExtraElements: true }, '{"list":[1,2],"x":0}', '{"list":[2,1]}'],
    [{ matchesJsonPath: "$.[?(@.n == '1' && @.tags size 1)]" }, '{"n":1,"tags":["a"]}', '{"n":1,"tags":[]}'],
    [{ matchesJsonPath: 'items[?(@.sku =~ /t.a/i)]' }, '{"items":[{"sku":"TEA"}]}', '{"items":[{"sku":"teas"}]}'],
    [{ matchesJsonPath: { expression: '$..price', equalTo: '1.5' } }, '{"a":[{"price":1.50}]}', '{"price":15}'],
    [{ matchesJsonPath: { expression: '$.a', absent: true } }, '{}', '{"a":0}'],
    [{ matchesJsonSchema: { type: 'object', required: ['a'] } }, '{"a":1}', '{"b":1}'],
    [
      {
        equalToXml: '<order xmlns="urn:shop" id="${xmlunit.isNumber}"><note/> <item>tea</item></order>',
        enablePlaceholders: true,
      },
      XML,
      XML.replace('"1"', '"x"'),
    ],
    [{ matchesXPath: { expression: '/order/item/text()', equalTo: 'tea' } }, XML, XML.replace('tea', 'pot')],
    [{ matchesXPath: '//x:item', xPathNamespaces: { x: 'urn:shop' } }, XML, XML.replace('shop', 'other')],
    [
      { equalToDateTime: '2024-02-01T00:00:00Z', truncateActual: 'first day of month' },
      '2024-02-29T10:00:00Z',
      '2024-03-01T00:00:00Z',
    ],
    [{ before: 'now -1 days', actualFormat: 'dd/MM/yyyy' }, '29/02/2024', '01/01/2999'],
  ])('%j', async (pattern, fitting, other) => {
    await server.stub({ bodyPatterns: [pattern] })
    expect((await server.ask('POST /', { body: fitting })).status).toBe(200)
    expect((await server.ask('POST /', { body: other })).status).toBe(404)
  })
})

test('repeated headers, forms, parts and compressed bodies are matched', async () => {
  const { ask, stub } = server
  await stub({ url: '/a', headers: { 'X-Kind': { hasExactly: [{ equalTo: 'b' }, { equalTo: 'a' }] } } })
  await stub({ url: '/form', formParameters: { name: { equalTo: 'Ada L' } } })
  await stub({ url: '/parts', multipartPatterns: [{ fileName: 'a.txt', bodyPatterns: [{ equalTo: 'tea' }] }] })
  const upload = async (name) => {
    const body = new FormData()
    body.set('file', new File(['tea'], name))
    return (await fetch(`${server.url}/parts`, { method: 'POST', body })).status
  }
  const headers = { 'content-type': 'application/x-www-form-urlencoded', 'content-encoding': 'gzip' }
  expect((await ask('/a', { headers: { 'x-kind': ['a', 'b'] } })).status).toBe(200)
  expect((await ask('/a', { headers: { 'x-kind': 'a, b' } })).status).toBe(404)
  expect((await ask('POST /form', { headers, body: zlib.gzipSync('name=Ada+L') })).status).toBe(200)
  expect([await upload('a.txt'), await upload('b.txt')]).toEqual([200, 404])
})

test('among many stubs on one path, priority wins and then the newest', async () => {
  const byTerm = (term, body, priority) => ({
    request: { url: '/find', bodyPatterns: [{ equalToJson: { term } }] },
    response: { body },
    priority,
  })
  const mappings = [
    byTerm(1, 'newest'),
    byTerm(2, 'low', 6),
    ...Array.from({ length: 40 }, (_, n) => byTerm(n, `old ${n}`)),
  ]
  await server.admin('POST /mappings/import', { mappings })
  const find = async (body) => (await server.ask('POST /find', { body })).text
  expect([await find('{"term":1}'), await find('{"term":2}'), await find('{"term":39.0}')]).toEqual([
    'newest',
    'old 2',
    'old 39',
  ])
  expect(await find('{"term":"1"}')).toMatch(/^Request was not matched[^]*does not match/)
})

test('among many path templates, each reads a variable from its own place', async () => {
  const at = (urlPathTemplate, equalTo) => ({
    request: { urlPathTemplate, pathParameters: { id: { equalTo } } },
    response: { body: urlPathTemplate },
  })
  const mappings = [
    at('/shops/{shop}/{id}', 'a'),
    at('/shops/{shop}/cups/{id}.json', 'b'),
    ...Array.from({ length: 20 }, (_, n) => at('/shops/{id}', String(n))),
  ]
  await server.admin('POST /mappings/import', { mappings })
  const paths = ['/shops/7', '/shops/7/a', '/shops/7/cups/b.json', '/shops/a/7']
  const answers = await Promise.all(paths.map((path) => server.ask(path)))
  expect(answers.map(({ status, text }) => (status === 200 ? text : status))).toEqual([
    '/shops/{id}',
    '/shops/{shop}/{id}',
    '/shops/{shop}/cups/{id}.json',
    404,
  ])
})

describe('templates', () => {
  const render = async (body) => {
    await server.stub({}, { body, transformers: ['response-template'] })
    return server.ask('POST /shop/7?q=a&q=b', { body: '{"items":[{"n":1.50},{"n":null}]}' })
  }
  test.each([
    ["{{request.path.1}} {{request.query.q}} {{request.query.q.last}} {{request.query.none}}{{trim '<>'}}", '7 a b <>'],
    ['{{#each request.query.q as |q|}}\n{{@index}}{{q}}{{request.method}}\n{{/each}}', '\n0aPOST\n\n1bPOST\n'],
    [
      "{{jsonPath request.body '$.items'}} {{jsonPath request.body '$.items[0]'}}",
      '[{"n":1.5},{"n":null}] {\n  "n" : 1.5\n}',
    ],
    ["{{#assign 'n'}}{{math 7 '/' 2}}{{/assign}}{{n}} {{math 1.5 '*' 2}}", '4 3.0'],
    [
      "{{date (parseDate '2024-02-29T10:00:00+02:00') offset='1 years' format='EEE d MMM yyyy h a XXX'}}",
      'Fri 28 Feb 2025 10 AM +02:00',
    ],
    ["{{xPath '<a><b>1</b></a>' '/a/b/text()'}} {{regexExtract 'a1' '[a-z](\\d)' 'g'}}{{g.0}}", '1 1'],
    [
      '{{#each (array 1 2) as |now|}}{{now}}{{@root.request.method}}{{../request.method}} {{/each}}',
      '1POSTPOST 2POSTPOST ',
    ],
    ["{{#*inline 'row'}}<{{n}}>{{/inline}}{{> row n=1}}{{#if false}}{{unheard 1}}{{/if}}", '<1>'],
    [`{{#each (jsonPath '[{"tags":["a","b"]}]' '$')}}{{tags}} {{this}}{{/each}}`, '["a","b"] {tags=["a","b"]}'],
    [`{{jsonRemove '{"a":1,"b":null,"c":2}' '$.a'}}`, '{"c":2}'],
    ["{{formData 'a=1&b=2&b=3' 'form'}}{{toJson form}}", '{\n  "a" : "1",\n  "b" : [ "2", "3" ]\n}'],
    ["{{systemValue key='PATH'}}", '[ERROR: Access to PATH is denied]'],
    ['{{request.constructor}}{{request.body.constructor.name}}{{parameters.__proto__}}{{request.query.q.map}}', ''],
  ])('%s', async (template, text) => expect((await render(template)).text).toBe(text))

  test('a lookup without a name fails the answer, which names the place and the stub', async () => {
    expect(await render('{{lookup request.query request.query.none}}')).toMatchObject({
      status: 500,
      text: expect.stringMatching(/^1:2: lookup/),
      headers: { 'matched-stub-id': expect.any(String) },
    })
  })

  test.each(['{{#if a}} tea', "{{#assign 'a'}}{{unheard 1}}{{/assign}}"])(
    '%s fails with no stub named',
    async (text) => {
      const { status, headers } = await render(text)
      expect([status, headers['matched-stub-id']]).toEqual([500, undefined])
    },
  )

  test('an unknown helper is named in a warning, and fails the answer', async () => {
    expect((await render('{{jwt sub}}')).status).toBe(500)
    expect((await render("{{fnow offset='-1 days'}}")).status).toBe(500)
    await expect.poll(server.output).toMatch(/The helper "jwt" is a JVM extension[^]*The helper "fnow"/)
  })
})

test('an answer has what its stub says, and nothing else', async () => {
  const { id } = await server.stub(
    {},
    { status: 201, statusMessage: 'Made', headers: { 'X-Tag': ['a', 'b'] }, body: 'tea' },
  )
  const { headers, text } = await server.ask('/a')
  expect({ ...headers, text }).toEqual({
    'x-tag': 'a, b',
    'matched-stub-id': id,
    connection: 'close',
    'transfer-encoding': 'chunked',
    text: 'tea',
  })
  const response = await fetch(`${server.url}/a`)
  expect([response.statusText, response.headers.get('content-encoding'), await response.text()]).toEqual([
    'Made',
    'gzip',
    'tea',
  ])
})

test('the URL "//" fails before any stub is tried', async () => {
  await server.stub({}, { body: 'tea' })
  expect([(await server.ask('//')).status, (await server.ask('///')).text]).toEqual([500, 'tea'])
})

test('slips that WireMock lets pass do not stop a stub, and headers that it cannot read are named', async () => {
  const id = crypto.randomUUID()
  await server.stub({ url: '/empty' }, { headers: [], body: 'tea' }, { id: `${id} `, persistent: 0 })
  await server.stub({ url: '/list' }, { headers: [{ 'X-Cup': 'big' }], body: 'tea' })
  expect(await server.ask('/empty')).toMatchObject({ text: 'tea', headers: { 'matched-stub-id': id } })
  const { text, headers } = await server.ask('/list')
  expect([text, headers['x-cup']]).toEqual(['tea', undefined])
  await expect.poll(server.output).toMatch(/\/list.*headers are not sent/)
  expect(server.output()).not.toMatch(/\/empty.*headers are not sent/)
})

test('answers without a length follow each other on one connection, whatever their bytes', async () => {
  await server.stub({ url: '/text' }, { body: 'thé {{request.method}}', transformers: ['response-template'] })
  await server.stub({ url: '/bytes' }, { base64Body: '/wCA' })
  await server.stub({ url: '/none' }, { body: '{{nothing}}', transformers: ['response-template'] })
  const { hostname, port } = new URL(server.url)
  const socket = net.connect(port, hostname)
  for (const start of ['GET /text HTTP/1.1', 'GET /bytes HTTP/1.1', 'GET /none HTTP/1.1', 'GET /text HTTP/1.0'])
    socket.write(`${start}\r\nHost: localhost\r\n\r\n`)
  const sent = Buffer.concat(await socket.toArray()).toString('latin1')
  expect(sent.split(/HTTP\/1\.1 200 [^]*?\r\n\r\n/).slice(1)).toEqual([
    '8\r\nth\xC3\xA9 GET\r\n0\r\n\r\n',
    '3\r\n\xFF\0\x80\r\n0\r\n\r\n',
    '0\r\n\r\n',
    'th\xC3\xA9 GET',
  ])
})

test('body files are templates, are served without a stub, and never come from outside their folder', async () => {
  const { ask, admin, stub } = server
  await stub(
    { urlPathPattern: '/read/.*' },
    { bodyFileName: '{{request.query.name}}', transformers: ['response-template'] },
  )
  expect((await ask('/read/ada?name=note.txt')).text).toBe('for ada')
  expect((await ask('/read/ada?name=../__files/note.txt')).text).toBe('for ada')
  expect((await ask('/read/ada?name=../__files2/note.txt')).status).toBe(403)
  expect((await ask('/read/ada?name=cup.png')).text).toBe('a\uFFFDb\uFFFDc\uFFFD')
  expect((await ask('/read/ada?name=none.txt')).status).toBe(500)
  expect((await ask('/read/ada?name=../secret.txt')).status).toBe(403)
  expect([(await ask('/shop/')).text, (await ask('/shop')).text]).toEqual(['<p>shop</p>', '<p>shop</p>'])
  expect([(await ask('/')).status, (await ask('/note.txt/')).status]).toEqual([403, 404])
  await stub({ url: '/both' }, { jsonBody: [1], bodyFileName: 'note.txt' })
  expect((await ask('/both')).text).toBe('[1]')
  expect((await ask('/stock/7')).headers['content-type']).toBe('application/json')
  expect((await admin('GET /files/..%2Fsecret.txt')).status).toBe(403)
  expect((await admin('PUT /files/..%2Fnew.txt', 1)).status).toBe(403)
})

test.each([
  ['EMPTY_RESPONSE', 'ECONNRESET'],
  ['CONNECTION_RESET_BY_PEER', 'ECONNRESET'],
  ['RANDOM_DATA_THEN_CLOSE', 'HPE_INVALID_CONSTANT'],
  ['MALFORMED_RESPONSE_CHUNK', 'HPE_INVALID_CHUNK_SIZE'],
])('the fault %s', async (fault, code) => {
  await server.stub({}, { fault })
  await expect(server.ask('/a')).rejects.toMatchObject({ code })
})

test('delays add up, and a dribbled body arrives whole', async () => {
  const delayDistribution = { type: 'uniform', lower: 10, upper: 10 }
  await server.stub(
    {},
    {
      body: 'teapot!',
      fixedDelayMilliseconds: 5,
      delayDistribution,
      chunkedDribbleDelay: { numberOfChunks: 3, totalDuration: 9 },
    },
  )
  expect((await server.ask('/a')).text).toBe('teapot!')
  expect((await server.admin('GET /requests')).json.requests[0].timing.addedDelay).toBe(15)
})

describe('among many stubs of its kind, where the router looks it up', () => {
  const byBody = (matchesJsonPath) => ({ urlPath: '/a', bodyPatterns: [{ matchesJsonPath }] })
  const RIVALS = Array.from({ length: 20 }, (_, n) => [
    { urlPathPattern: `/a/[0-9]+/rival${n}` },
    byBody(`$[?(@.sku == 'rival${n}')]`),
  ]).flat()
  const CASES = [
    [{ urlPathPattern: '/a/[0-9]+/end' }, '/a/1/end?x=/y'],
    [{ urlPathPattern: '/a/.+/middle/.*' }, '/a/1/2/middle/'],
    [{ urlPathPattern: '/a/[0-9]+/plurals?' }, '/a/1/plural'],
    [{ urlPathPattern: '/a/[0-9]+/slash/?' }, '/a/1/slash'],
    [{ urlPathPattern: '/a/[0-9]+/?glued' }, '/a/1glued'],
    [{ urlPathPattern: '/a/[0-9]+/start.*' }, '/a/1/started'],
    [{ urlPathPattern: '/a/[0-9]+(/skipped/)?-' }, '/a/1-'],
    [{ urlPathPattern: '/a/[0-9]+/(?i)loud' }, '/a/1/LOUD'],
    [{ urlPathPattern: '/a/[0-9]+/one/|/a/other' }, '/a/other'],
    [{ urlPattern: '/a/[0-9]+/query\\?x=1' }, '/a/1/query?x=1'],
    [{ urlPathTemplate: '/a/{id}/template/{name}.json' }, '/a/1/template/b.json'],
    [{ urlPathTemplate: '/a/**/deep' }, '/a/1/2/deep'],
    [byBody("$[?(@.sku == 'tea')]"), '/a', '[{"sku":"pot"},{"sku":"tea"}]'],
    [byBody("$[?(@.sku == '1.50')]"), '/a', '{"sku":1.5}'],
    [byBody('$[?(@.sku == 2)]'), '/a', '{"sku":2.0}'],
    [byBody("$[?(@.sku == 'a' || @.sku == 'b')]"), '/a', '{"sku":"b"}'],
    [byBody("$[?(@.only && !(@.sku == 'c'))]"), '/a', '{"only":1,"sku":"d"}'],
    [byBody("$..[?(@.box.sku == 'deep')].n"), '/a', '{"a":{"b":[{"box":{"sku":"deep"},"n":1}]}}'],
    [byBody("$.items[?($.kind == 'root')]"), '/a', '{"kind":"root","items":[1]}'],
  ]

  test('a stub still answers all that it matches', async () => {
    const requests = [...RIVALS, ...CASES.map(([request]) => request)]
    const mappings = requests.map((request) => ({ request, response: { jsonBody: request } }))
    await server.admin('POST /mappings/import', { mappings })
    for (const [request, target, body] of [...CASES, [RIVALS[0], '/a/1/rival0']]) {
      expect((await server.ask(`POST ${target}`, { body })).text).toBe(JSON.stringify(request))
    }
  })
})

test('a proxy changes only what its stub says', async () => {
  const backend = await listen((req, res) =>
    res
      .writeHead(302, { location: `${backend}/next` })
      .end(JSON.stringify([req.url, req.headers['x-key'], req.headers.cookie])),
  )
  await server.stub(
    { urlPathPattern: '/api/.*' },
    {
      proxyBaseUrl: `${backend}/v1`,
      proxyUrlPrefixToRemove: '/api',
      additionalProxyRequestHeaders: { 'X-Key': 'k' },
      removeProxyRequestHeaders: ['cookie'],
      headers: { 'X-Added': 'yes' },
    },
  )
  await server.stub({ url: '/denied' }, { proxyBaseUrl: backend.replace('127.0.0.1', 'api.denied.localhost') })
  expect(await server.ask('/api/a?b=1', { headers: { cookie: 'c=1' } })).toMatchObject({
    status: 302,
    headers: { location: `${backend}/next`, 'x-added': 'yes' },
    json: ['/v1/a?b=1', 'k', null],
  })
  expect(await server.ask('/denied')).toMatchObject({ status: 500, text: expect.stringContaining('is denied') })
})

test('a webhook is filled from the request', async () => {
  const received = []
  const url = await listen(async (req, res) =>
    res.end(void received.push(`${req.method} ${req.url} ${await req.toArray()}`)),
  )
  const parameters = {
    method: 'POST',
    url: `${url}/{{parameters.kind}}`,
    body: "{{jsonPath originalRequest.body '$.id'}}",
    kind: 'paid',
  }
  await server.stub({}, {}, { serveEventListeners: [{ name: 'webhook', parameters }] })
  await server.ask('POST /orders', { json: { id: 7 } })
  await expect.poll(() => received).toEqual(['POST /paid 7'])
})
