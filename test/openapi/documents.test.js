import { pathToFileURL } from 'node:url'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { parse } from 'yaml'
import { openApiDocument } from '../../bench/openapi-document.mjs'
import { runCli } from '../support/cli.js'
import { listen } from '../support/http.js'
import { captureProblems, serveMocks } from '../support/mockyard.js'
import { project } from '../support/project.js'
import {
  BY_KIND,
  payments,
  verdictOf,
  documentOf,
  gives,
  integer,
  object,
  PETS,
  serveDocument,
  serveFiles,
  string,
} from './support.js'

const constant = (value) => ({ enum: [value] })
const serveRef = ($ref, options) => serveDocument(documentOf({ '/a': { get: gives({ $ref }) } }), options)

describe('a document in several files', () => {
  const files = {
    'api.json': documentOf({ '/a': { $ref: 'paths/a.yaml' } }, { Name: constant('root') }),
    'paths/a.yaml': { get: gives({ $ref: '../my%20schemas/all.json#/a~1b' }) },
    'my schemas/all.json': {
      'a/b': object({ name: { $ref: '../api.json#/components/schemas/Name' }, n: { $ref: '#/N' } }),
      N: constant(1),
    },
  }

  test('follows references from file to file, and back', async () => {
    const { ask, api, log } = await serveFiles(files)
    expect([(await ask('/a')).json, log()]).toEqual([{ name: 'root', n: 1 }, ''])
    expect((await api.routes())[0].source).toMatch(/a\.yaml:1$/)
  })

  test('reloads when any of them is saved or appears', async () => {
    const { ask, folder, log } = await serveFiles(files, { watch: true })
    const body = async (path) => (await ask(path)).json
    folder.write({ 'my schemas/all.json': { 'a/b': constant(2) } })
    await expect.poll(() => body('/a')).toBe(2)
    folder.write({ 'api.json': documentOf({ '/b': { $ref: 'paths/b.yaml' } }) })
    await expect.poll(log).toContain('Cannot follow the $ref "paths/b.yaml"')
    folder.write({ 'paths/b.yaml': { get: gives(constant(3)) } })
    await expect.poll(() => body('/b')).toBe(3)
    expect((await ask('/a')).status).toBe(404)
  })

  test.each([
    ['api.json', '{\n"paths": }', /api\.json:2/],
    ['paths/a.yaml', 'get: 1\n\tx: 2', /a\.yaml:\d/],
    ['paths/a.yaml', '', /a\.yaml.*is empty/],
  ])('goes on with the last good %s after a save of %j', async (name, text, message) => {
    const { ask, folder, log } = await serveFiles(files, { watch: true })
    folder.write({ [name]: text })
    await expect.poll(log).toMatch(message)
    expect((await ask('/a')).json).toEqual({ name: 'root', n: 1 })
    folder.write({ ...files, 'paths/a.yaml': { get: gives(constant('mended')) } })
    await expect.poll(async () => (await ask('/a')).json).toBe('mended')
  })
})

test('3.1 finds schemas by $id and $anchor', async () => {
  const schemas = {
    A: {
      $id: 'https://schemas.invalid/a',
      ...object({ b: { $ref: 'b' }, c: { $ref: '#c' } }),
      $defs: { C: { $anchor: 'c', const: 2 } },
    },
    B: { $id: 'https://schemas.invalid/b', const: 1 },
  }
  const { ask, log } = await serveDocument(
    documentOf({ '/a': { get: gives({ $ref: schemas.A.$id }) } }, schemas, { openapi: '3.1.0' }),
  )
  expect([(await ask('/a')).json, log()]).toEqual([{ b: 1, c: 2 }, ''])
})

describe('a $ref to a URL', () => {
  async function remote(files) {
    const asked = []
    const url = await listen((request, response) => {
      const file = files[request.url]
      asked.push(request.url)
      if (typeof file === 'string') response.writeHead(302, { location: file }).end()
      else response.writeHead(file ? 200 : 404).end(JSON.stringify(file))
    })
    return { url, asked }
  }

  test('is not fetched without --remote-refs', async () => {
    const { url, asked } = await remote({ '/a.json': constant(1) })
    const { ask, log } = await serveRef(`${url}/a.json`)
    expect([(await ask('/a')).status, asked]).toEqual([200, []])
    expect(log()).toContain('only with --remote-refs')
  })

  test('is fetched once with it, and its own references start where it was found', async () => {
    const pair = object({ x: { $ref: 'b.json' }, y: { $ref: 'b.json#' } })
    const { url, asked } = await remote({ '/latest': '/v2/a.json', '/v2/a.json': pair, '/v2/b.json': constant(1) })
    const { ask } = await serveRef(`${url}/latest`, { remoteRefs: true })
    expect([(await ask('/a')).json, asked]).toEqual([{ x: 1, y: 1 }, ['/latest', '/v2/a.json', '/v2/b.json']])
  })

  test('is a warning if it fails, or leads to a local file', async () => {
    const local = pathToFileURL(project({ 'own.json': constant('private') }).at('own.json')).href
    const { url } = await remote({ '/a.json': object({ x: { $ref: local }, y: { $ref: 'missing.json' } }) })
    const { ask, log } = await serveRef(`${url}/a.json`, { remoteRefs: true })
    expect((await ask('/a')).text).not.toContain('private')
    expect(log()).toMatch(/may not name a local file[^]*answered 404/)
  })
})

describe('a fault', () => {
  test.each([
    [
      "$ref: '#/components/schemas/Pet' } }\n              examples",
      "$ref: '#/nope' } }\n              examples",
      /api\.yaml:14.*"#\/nope".*paths\.\/pets\.get\.responses/,
    ],
    ['type: integer, maximum: 50', 'type: int, maximum: 50', /api\.yaml:8.*"int" is not a type/],
    ['maximum: 50', 'maximum: many', /api\.yaml:8.*"maximum" cannot be "many"/],
    ['in: query', 'in: url', /api\.yaml:8.*A parameter needs/],
    ['maxLength: 20', "pattern: '(['", /api\.yaml:49.*components\.schemas\.Pet\.properties\.name/],
    ['    post:', '    psot:', /api\.yaml:18.*"psot" is not a method/],
    ['        201:', '        created:', /api\.yaml:23.*"created" is not a status/],
  ])('in %j is a warning with its place, and the rest serves', async (good, bad, message) => {
    const { ask, log } = await serveFiles({ 'api.yaml': PETS.replace(good, () => bad) }, { openapi: 'api.yaml' })
    expect(log()).toMatch(message)
    expect([(await ask('/v1/pets')).status, (await ask('/v1/pets/1')).status]).toEqual([200, 200])
  })

  test('of references that chase each other ends', async () => {
    const loop = (name) => ({ $ref: `#/components/schemas/${name}` })
    const { ask, log } = await serveDocument(
      documentOf({ '/a': { get: gives(loop('A')) } }, { A: loop('B'), B: loop('A') }),
    )
    expect([(await ask('/a')).status, log()]).toEqual([200, expect.stringContaining('leads back to itself')])
  })

  test.each([
    ['', /is empty/],
    ['name: x', /not an OpenAPI document/],
    ['openapi: 4.0.0', /Use version 2\.0, 3\.0, 3\.1 or 3\.2/],
  ])('in all of %j stops the start', async (text, message) => {
    await expect(serveFiles({ 'api.yaml': text }, { openapi: 'api.yaml' })).rejects.toThrow(message)
  })

  test('of any value in any place never stops the start, nor gives a 500', async () => {
    const placesIn = (node, path = []) =>
      Object.entries(node).flatMap(([key, child]) => [
        [...path, key],
        ...(typeof child === 'object' ? placesIn(child, [...path, key]) : []),
      ])
    const keywords =
      'allOf oneOf items required enum discriminator xml properties example examples headers servers encoding'
    const junk = [
      null,
      true,
      -1,
      'x',
      [],
      [null],
      [[]],
      {},
      { a: null },
      { $ref: '#' },
      { $ref: '#/paths' },
      { $ref: '%' },
      { toString: 1 },
      object({ a: integer }),
      string,
    ]
    const change = fc.tuple(
      fc.constantFrom(...placesIn(parse(PETS)).slice(1)),
      fc.option(fc.constantFrom(...keywords.split(' ')), { freq: 2 }),
      fc.constantFrom(...junk),
    )
    const folder = project()
    captureProblems()
    for (const [path, keyword, value] of fc.sample(change, { seed: 7, numRuns: 80 })) {
      const document = parse(PETS)
      path.slice(0, -1).reduce((node, key) => node[key], document)[keyword ?? path.at(-1)] = value
      folder.write({ 'api.json': document })
      const { api, ask } = await serveMocks([], { openapi: folder.at('api.json'), watch: false, stateful: !keyword })
      const answers = [
        await ask('POST /v1/pets', { json: { name: 'A' } }),
        await ask('/v1/pets?limit=1'),
        await ask('/v1/pets/1'),
      ]
      expect(
        answers.filter(({ status }) => status >= 500).map(({ text }) => text),
        JSON.stringify([path, keyword, value]),
      ).toEqual([])
      await api.close()
    }
  })
})

test('a large YAML document serves, and a fault has the line of the map that holds it', async () => {
  const text = openApiDocument('yaml', 0.3).replace('type: integer', 'type: whole')
  const { ask, log } = await serveFiles({ 'api.yaml': text }, { openapi: 'api.yaml' })
  expect((await ask('/items9/7')).json).toMatchObject({ id: 7, email: expect.stringContaining('@') })
  expect(log()).toContain(`api.yaml:${text.split('\n').findIndex((line) => line.includes('whole'))}:`)
})

test('a large YAML document may have lines in quotes with no indentation, and keeps long integers', async () => {
  const example = '{ text: "a\nb", id: 9007199254740993, mask: 0b11 }'
  const operation = `{ get: { responses: { 200: { content: { application/json: { example: ${example} } } } } } }`
  const text = `openapi: 3.0.3\npaths:\n  /a: ${operation}\n# ${'-'.repeat(300_000)}\n`
  const { ask } = await serveFiles({ 'api.yaml': text }, { openapi: 'api.yaml' })
  expect((await ask('/a')).text).toBe('{"text":"a b","id":9007199254740993,"mask":3}')
})

test("each value of a server's variable is served", async () => {
  const variables = { version: { default: 'v2', enum: ['v1', 'v2'] }, zone: { default: 'eu', enum: ['eu', 'us'] } }
  const servers = [{ url: 'https://api.example.com/{version}/{zone}', variables }]
  const { ask, api } = await serveDocument(documentOf({ '/a': { get: gives() } }, {}, { servers }))
  const answers = await Promise.all(['/v2/eu/a', '/v1/us/a', '/v3/eu/a'].map((path) => ask(path)))
  expect(answers.map(({ status }) => status)).toEqual([204, 204, 404])
  expect((await api.routes())[0].route).toBe('GET /v2/eu/a')
})

test('paths that are alike get a warning', async () => {
  const paths = ['/a', '/a/', '/b/{x}', '/b/{y}'].map((path) => [path, { get: gives(constant(path)) }])
  const { ask, log } = await serveDocument(documentOf(Object.fromEntries(paths)))
  expect([(await ask('/a')).json, (await ask('/a/')).json]).toEqual(['/a', '/a/'])
  expect(log()).toContain('/a/ differs from /a only by a slash at the end')
  expect(log()).toContain('/b/{y} takes the same requests as /b/{x}, so it never answers')
})

test('OpenAPI 2.0 nests its collection formats', async () => {
  const items = { type: 'array', collectionFormat: 'pipes', items: integer }
  const parameters = [{ name: 'grid', in: 'query', type: 'array', items }]
  const { ask } = await serveDocument({ swagger: '2.0', paths: { '/a': { get: gives(undefined, { parameters }) } } })
  expect(verdictOf(await ask('/a?grid=1|2,3'))).toBe(204)
  expect(verdictOf(await ask('/a?grid=1|2,3|x'))).toEqual(['query.grid[1][1]'])
})

describe('OpenAPI 3.2', () => {
  const serveModern = (item, schemas, more) =>
    serveDocument(documentOf({ '/a': item }, schemas, { openapi: '3.2.0', ...more }))
  const answering = (content) => ({ get: { responses: { 200: { content } } } })
  const taking = (content) => gives(undefined, { requestBody: { content } })
  const as = (type) => ({ headers: { accept: type } })

  test('has QUERY and further methods', async () => {
    const query = taking({ 'application/json': { schema: integer } })
    const { ask, log } = await serveModern({
      query,
      additionalOperations: { COPY: gives(constant('copied')), BREW: gives() },
    })
    expect([verdictOf(await ask('QUERY /a', { json: 1 })), verdictOf(await ask('QUERY /a', { json: 'a' }))]).toEqual([
      204,
      ['body'],
    ])
    expect((await ask('COPY /a')).json).toBe('copied')
    expect(log().trim().split('\n')).toEqual([expect.stringContaining('Node cannot receive the method "BREW"')])
  })

  test('has examples as data and as text', async () => {
    const { ask } = await serveModern(
      answering({
        'application/json': { examples: { data: { dataValue: { a: 1 } }, text: { serializedValue: '{ "a": 2.0 }' } } },
        'text/csv': { examples: { both: { dataValue: [{ a: 1 }], serializedValue: 'a;b\n' } } },
      }),
    )
    const texts = await Promise.all(
      ['data', 'text', 'both'].map(async (name) => (await ask(`/a?__example=${name}`)).text),
    )
    expect(texts).toEqual(['{"a":1}', '{ "a": 2.0 }', 'a;b\n'])
  })

  test('has streams of items', async () => {
    const itemSchema = object({ n: constant(1) }, ['n'])
    const data = { ...string, contentMediaType: 'application/json', contentSchema: itemSchema }
    const lines = { 'application/jsonl': { itemSchema }, 'application/json-seq': { itemSchema } }
    const events = { 'text/event-stream': { itemSchema: object({ event: constant('tick'), data }) } }
    const { ask } = await serveModern({ ...answering({ ...lines, ...events }), post: taking(lines) })
    expect((await ask('/a', as('application/jsonl'))).text).toBe('{"n":1}\n')
    expect((await ask('/a', as('application/json-seq'))).text).toBe('\x1e{"n":1}\n')
    expect((await ask('/a', as('text/event-stream'))).text).toBe('event: tick\ndata: {"n":1}\n\n')
    const post = async (body) =>
      verdictOf(await ask('POST /a', { body, headers: { 'content-type': 'application/jsonl' } }))
    expect([await post('{"n":1}\r\n{"n":1}\n'), await post('{"n":1}\n{}'), await post('{')]).toEqual([
      204,
      ['body[1].n'],
      400,
    ])
  })

  test('describes the query as a whole', async () => {
    const schema = object({ n: integer }, [], { additionalProperties: false })
    const whole = (type) =>
      gives(undefined, {
        parameters: [{ name: 'q', in: 'querystring', required: true, content: { [type]: { schema } } }],
      })
    const { ask, log } = await serveModern({
      get: whole('application/x-www-form-urlencoded'),
      delete: whole('application/json'),
    })
    const lines = ['/a?n=1', '/a?n=x&m=1', '/a', 'DELETE /a?%7B%22n%22:1%7D', 'DELETE /a?n=1']
    const verdicts = await Promise.all(lines.map(async (line) => verdictOf(await ask(line))))
    expect([verdicts, log()]).toEqual([[204, ['query.m', 'query.n'], ['query'], 204, ['query']], ''])
  })

  test('gives the fields of such a query their types', () => {
    const content = { 'application/x-www-form-urlencoded': { schema: object({ term: string }, ['term']) } }
    const get = gives(undefined, { parameters: [{ name: 'q', in: 'querystring', content }] })
    const { dir } = project({ 'api.json': documentOf({ '/a': { get } }, {}, { openapi: '3.2.0' }) })
    return expect(runCli(['types', 'api.json', '--out', '-'], { cwd: dir })).resolves.toMatchObject({
      stdout: expect.stringContaining('term: string'),
    })
  })

  test('has $self, a default mapping and kinds of XML node', async () => {
    const schema = { $ref: 'https://example.com/api#/components/schemas/Payment' }
    const node = (nodeType, value) => ({ ...constant(value), xml: { nodeType } })
    const price = object({ unit: node('attribute', 'EUR'), amount: node('text', 5) }, ['amount'], {
      xml: { name: 'price' },
    })
    const xml = { 'application/xml': { schema: price } }
    const { ask, log } = await serveModern(
      { ...answering(xml), post: taking({ 'application/json': { schema }, ...xml }) },
      payments({ ...BY_KIND, defaultMapping: 'Card' }),
      { $self: 'https://example.com/api' },
    )
    const { text: body } = await ask('/a')
    expect([body.split('\n')[1], log()]).toEqual(['<price unit="EUR">5</price>', ''])
    expect(verdictOf(await ask('POST /a', { body, headers: { 'content-type': 'application/xml' } }))).toBe(204)
    expect(verdictOf(await ask('POST /a', { json: { kind: 'other' } }))).toEqual(['body.last4'])
  })
})

describe.each([
  ['a document', ''],
  ['a large YAML document', `x-padding: ${'a'.repeat(300_000)}`],
])('an integer beyond 2⁵³ in %s', (_, padding) => {
  const text = `openapi: 3.0.3
${padding}
paths:
  /posts:
    post:
      parameters: [{ name: kind, in: query, schema: { enum: [9007199254740993] } }]
      requestBody: &post { content: { application/json: { schema: { $ref: '#/components/schemas/Post' } } } }
      responses: { 201: *post }
  /posts/{id}:
    parameters: [{ name: id, in: path, schema: { type: integer, format: int64 } }]
    get: { responses: { 200: *post } }
components:
  schemas:
    Post:
      properties:
        id: { type: integer, format: int64 }
        author: { type: integer, example: 1234567890123456789 }
        serial: { type: integer, minimum: 9007199254740995, maximum: 9007199254740995 }
`
  const servePosts = async (options) => {
    const served = await serveFiles({ 'api.yaml': text }, { openapi: 'api.yaml', ...options })
    const post = (body, query = '') =>
      served.ask(`POST /posts${query}`, { body, headers: { 'content-type': 'application/json' } })
    return { ...served, post }
  }

  test('keeps its digits in answers, and is checked by them', async () => {
    const { ask, post } = await servePosts()
    expect((await ask('/posts/9007199254740993')).text).toBe(
      '{"id":9007199254740993,"author":1234567890123456789,"serial":9007199254740995}',
    )
    expect(
      verdictOf(await post('{"id":9223372036854775807,"serial":9007199254740995}', '?kind=9007199254740993')),
    ).toBe(201)
    const refused = await post('{"id":9223372036854775808,"serial":9007199254740996}', '?kind=9007199254740992')
    expect(verdictOf(refused)).toEqual(['query.kind', 'body.id', 'body.serial'])
    expect(refused.json.errors[2].message).toBe('must be <= 9007199254740995, but is 9007199254740996')
  })

  test('is an id apart from its neighbour', async () => {
    const { ask, post } = await servePosts({ stateful: true })
    for (const id of ['9007199254740992', '9007199254740993']) {
      expect(await post(`{"id":${id}}`)).toMatchObject({ status: 201, headers: { location: `/posts/${id}` } })
      expect((await ask(`/posts/${id}`)).text).toBe(`{"id":${id}}`)
    }
  })
})
