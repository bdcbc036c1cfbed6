import fs from 'node:fs'
import fc from 'fast-check'
import { reply } from 'mockyard'
import { expect, test } from 'vitest'
import { serveProject } from '../files/support.js'
import { documentOf, gives, integer, list, object, serveDocument, string } from '../openapi/support.js'
import { runCli } from '../support/cli.js'
import { captureProblems, serveMocks } from '../support/mockyard.js'
import { project } from '../support/project.js'
import { escaped, expectAnswered, expectExplained, forEach, fuzz, QUIET, samples, soup, tryStub } from './support.js'

fuzz('route key', async () => {
  const { api, ask } = await serveMocks({}, QUIET)
  const path = soup([
    '/',
    '/',
    '/a',
    'a',
    ':a',
    '/:b',
    '/:c?',
    '*',
    '/*r',
    '?',
    '.',
    '-',
    '(',
    ')',
    '{',
    '=',
    '&',
    ' ',
    '#',
    '%2F',
  ])
  const key = fc.tuple(fc.constantFrom('/', 'GET /', 'get  /', 'http://a.test/', 'GET http://', 'GET:', ''), path)
  await forEach(samples(fc.tuple(key, path), 150), async ([parts, other]) => {
    if (!(await tryStub(api, { [parts.join('')]: ({ params }) => params }, parts))) return
    for (const target of [parts[1], other]) await expectAnswered(ask(`/${escaped(target)}`), [parts, target])
    await api.reset()
  })
})

fuzz('file name', async () => {
  const name = soup(
    [
      'a',
      '.',
      '-',
      '[',
      ']',
      '[id]',
      '[...r]',
      '.get',
      '.post',
      '.201',
      '.100',
      '@',
      '@s',
      '.tmpl',
      '.rules',
      '.resource',
      '/',
      'index',
      ':',
      '*',
      '?',
      ' ',
    ],
    40,
  )
  const names = samples(fc.tuple(name, fc.constantFrom('.json', '.json', '.yaml', '.txt', '')), 150)
  const { at } = project()
  for (const [index, parts] of names.entries()) {
    const file = `${at('mocks', String(index))}/${parts.join('').replaceAll('../', './')}`
    // What the file system refuses cannot be a mock either.
    await fs.promises
      .mkdir(file.replace(/[^/]*$/, ''), { recursive: true })
      .then(() => fs.promises.writeFile(file, '[]'))
      .catch(() => {})
  }
  captureProblems()
  const { api, ask } = await serveMocks(at('mocks'), QUIET)
  for (const { message, source } of (await ask('/__mockyard/api/problems')).json) expectExplained(message, source)
  expect((await api.routes()).length).toBeGreaterThan(50)
  await forEach([...names.entries()], ([index, parts]) => expectAnswered(ask(`/${index}/${escaped(parts[0])}`), parts))
})

fuzz('template', async () => {
  const { api, ask } = await serveMocks({}, QUIET)
  const signs = [
    'query.n',
    'body',
    'body.a',
    'headers',
    'index',
    'url',
    '.',
    '[',
    ']',
    '[0]',
    '(',
    ')',
    '"',
    ' ',
    '{',
    '}',
    '{{',
    '}}',
  ]
  const placeholder = fc.oneof(soup(signs), fc.constantFrom(...signs.slice(0, 6))).map((inside) => `{{${inside}}}`)
  const text = fc.oneof(placeholder, soup(signs), fc.tuple(placeholder, placeholder).map(String))
  const { body } = fc.letrec((tie) => ({
    body: fc.oneof(
      { maxDepth: 2 },
      text,
      fc.record({ $repeat: fc.oneof(text, fc.nat(3)), $item: tie('body') }),
      fc.dictionary(text, tie('body'), { maxKeys: 2 }),
    ),
  }))
  const n = fc.constantFrom('2', '-1', '1e9', '99999999999999999999', '{{url}}', '')
  await forEach(samples(fc.tuple(body, n, fc.jsonValue({ maxDepth: 2 })), 150), async (input) => {
    if (!(await tryStub(api, { '/a': reply({ template: true, body: input[0] }) }, input))) return
    await expectAnswered(ask(`POST /a?n=${escaped(input[1])}`, { json: { a: input[2] } }), input)
    await api.reset()
  })
})

const JSON_SIGNS = [
  '{',
  '}',
  '[',
  ']',
  '"',
  ':',
  ',',
  '"a":',
  '{"a":',
  '1',
  '1.10',
  '-0',
  '1e999',
  '9007199254740993',
  'null',
  '"\\u0000"',
  '//',
  '/*',
  '*/',
  "'",
  ' ',
]

fuzz('JSON body or query for a resource', async () => {
  const { ask } = await serveProject({ 'db.json': { posts: [] } }, { paths: ['db.json'], ...QUIET })
  const value = fc.oneof(soup(JSON_SIGNS), fc.constantFrom(...JSON_SIGNS), fc.json({ maxDepth: 2 }))
  const query = soup([
    'a',
    'id',
    '&',
    '=',
    '_sort=',
    '_page=',
    '_limit=',
    '_start=',
    '_embed=',
    '_expand=',
    '_gt=',
    '_like=',
    'q=',
    '-',
    '1',
    '.',
    ',',
    '[',
  ])
  const headers = { 'content-type': 'application/json' }
  await forEach(
    samples(fc.tuple(fc.constantFrom('a', 'id', '__proto__', 'toJSON', 'toString'), value, query), 80),
    async (input) => {
      const [name, json, search] = input
      await expectAnswered(
        ask('POST /posts', { headers, maxHeaderSize: 1e6, body: `{"${name}":${json},"b":1.0}` }),
        input,
      )
      await expectAnswered(ask(`/posts?${escaped(search)}&_limit=5`, { maxHeaderSize: 1e6 }), input)
    },
  )
})

fuzz('data file', async () => {
  const text = soup([...JSON_SIGNS, '- ', ': ', '&a ', '*a', '<<: ', '\n ', '? ', '!!'], 300)
  const files = samples(fc.tuple(fc.constantFrom('json', 'json5', 'yaml', 'rules.json', 'resource.json'), text), 150)
  const { ask } = await serveProject(
    Object.fromEntries(files.map(([type, content], at) => [`mocks/${at}.${type}`, content])),
    QUIET,
  )
  for (const { message, source } of (await ask('/__mockyard/api/problems')).json) {
    expectExplained(message, files[/(\d+)\.[^/]*$/.exec(source)[1]])
  }
  await forEach([...files.entries()], ([at, file]) => expectAnswered(ask(`/${at}`), file))
})

fuzz('HAR entry', async () => {
  const odd = (usual) =>
    fc.oneof({ weight: 12, arbitrary: usual }, fc.jsonValue({ maxDepth: 1 }), fc.constant(undefined))
  const fields = (shape) =>
    odd(fc.record(Object.fromEntries(Object.entries(shape).map(([name, usual]) => [name, odd(usual)]))))
  const text = soup([...JSON_SIGNS, 'a=b', '&', 'token', 'Bearer ', 'http://a.test/', '--x\r\n', 'AAAA'])
  const type = fc.constantFrom(
    'application/json',
    'text/html; charset=x',
    'application/x-www-form-urlencoded',
    'multipart/form-data; boundary=x',
    'image/png',
    '',
  )
  const name = fc.constantFrom(
    'content-type',
    'content-encoding',
    'location',
    'link',
    'set-cookie',
    'cookie',
    'authorization',
    'range',
    ':path',
    'a b',
  )
  const pairs = fc.array(fields({ name, value: fc.oneof(text, type, fc.constant('gzip')) }), { maxLength: 3 })
  const entry = fields({
    startedDateTime: fc.constant('2026-01-01T00:00:00Z'),
    request: fields({
      method: fc.constantFrom('GET', 'POST', 'HEAD', 'get', 'X'),
      url: soup(['/', 'a', ':b', '*', '?', '&', '=', '#', '..', '%2F', 'token=', '(', ' '], 300).map(
        (path) => `http://a.test/${path}`,
      ),
      headers: pairs,
      cookies: pairs,
      postData: fields({ mimeType: type, text, params: pairs }),
    }),
    response: fields({
      status: fc.constantFrom(200, 200, 200, 204, 206, 302, 304, 0, 101, 999),
      headers: pairs,
      cookies: pairs,
      content: fields({ mimeType: type, text, size: fc.nat(9), encoding: fc.constantFrom('base64', '') }),
    }),
  })
  const entries = samples(entry, 100)
  const folder = project({ 'in.har': { log: { entries } } })
  const { code, output } = await runCli(['import', 'in.har', '--out', 'mocks'], { cwd: folder.dir })
  expect(code, output.slice(-2000)).toBe(0)
  for (const line of output.split('\n')) expectExplained(line, line)
  captureProblems()
  const { api, ask } = await serveMocks(folder.at('mocks'), QUIET)
  expect((await ask('/__mockyard/api/problems')).json.filter(({ level }) => level === 'error')).toEqual([])
  const routes = (await api.routes()).map(({ route }) => route.split(' '))
  expect(routes.length).toBeGreaterThan(5)
  await forEach(routes, ([method, path]) => expectAnswered(ask(`${method} ${escaped(path)}`), path))
})

fuzz('OpenAPI parameter', async () => {
  const styles = {
    path: ['simple', 'label', 'matrix'],
    query: ['form', 'spaceDelimited', 'pipeDelimited', 'deepObject'],
    header: ['simple'],
    cookie: ['form'],
  }
  const schemas = [
    integer,
    list(integer),
    object({ a: integer, b: list(string), c: object({ a: integer }) }),
    { oneOf: [integer, list(string)] },
  ]
  const parameters = Object.entries(styles).flatMap(([place, names]) =>
    names.flatMap((style) =>
      schemas.flatMap((schema) =>
        [true, false].map((explode) => ({ name: 'p', in: place, required: true, style, explode, schema })),
      ),
    ),
  )
  const paths = parameters.map((one, at) => [
    `/${at}${one.in === 'path' ? '/{p}' : ''}`,
    { get: gives(undefined, { parameters: [one] }) },
  ])
  const { ask } = await serveDocument(documentOf(Object.fromEntries(paths)), QUIET)
  const text = soup([
    'p',
    'p=',
    ';p=',
    'a',
    'a=',
    '1',
    '1e999',
    ',',
    '.',
    ';',
    '=',
    '&',
    '|',
    '%20',
    '[',
    ']',
    '[a]',
    '[c]',
    '[]',
    '[9999999999]',
    '[__proto__]',
  ])
  await forEach(samples(fc.tuple(fc.nat(parameters.length - 1), text), 200), ([at, written]) => {
    const [place, sent] = [parameters[at].in, escaped(written)]
    const headers = { header: { p: sent }, cookie: { cookie: `p=${sent}` } }[place]
    return expectAnswered(ask(`/${at}${{ path: `/${sent}`, query: `?p${sent}` }[place] ?? ''}`, { headers }), [
      parameters[at],
      written,
    ])
  })
  expect(Object.keys(Object.prototype)).toEqual([])
})

test('what longer runs have found', async () => {
  const { api } = await serveMocks({}, QUIET)
  await expect(api.stub({ ['/a'.repeat(5000)]: 1 })).rejects.toThrow('at most 2000 segments')

  const response = { status: 200, headers: [null], content: { mimeType: null, text: 'hello' } }
  const entries = ['GET', ''].map((method) => ({
    request: { method, url: 'http://a.test/a', postData: null },
    response,
  }))
  const folder = project({ 'in.har': { log: { entries } } })
  await runCli(['import', 'in.har', '--out', 'mocks'], { cwd: folder.dir })
  const { ask } = await serveMocks(folder.at('mocks'))
  expect([(await ask('/a')).text, (await ask('POST /a')).status]).toEqual(['hello', 405])
})
