import { expect, test } from 'vitest'
import { serveProject } from './support.js'

const ROUTES = `import path from 'node:path'
import { reply } from 'mockyard'
const file = (name) => (request) => reply({ file: name(request) })
export default {
  '/query': file(({ query }) => '_files/' + query.name),
  '/path/*name': file(({ params }) => '_files/' + params.name),
  '/body': file(({ body }) => '_files/' + body.files[0]),
  '/header': file(({ headers }) => '_files/' + headers['x-file']),
  '/joined': file(({ query }) => path.join(__dirname, '_files', query.name + '.txt')),
  '/whole': file(({ query }) => query.name),
  '/parts': file(({ query }) => query.name + '.' + query.type),
  '/decoded': file(({ query }) => '_files/' + decodeURIComponent(query.name)),
  '/encoded': file(({ query }) => '_files/' + Buffer.from(query.name, query.as)),
  '/token': file(({ headers }) => '_files/' + JSON.parse(atob(headers.authorization.split('.')[1])).file),
  '/list': file(({ query }) => '_files/' + query.names.split(',')[1]),
  '/cleaned': file(({ query }) => '_files/' + query.name.replaceAll('../', '')),
  '/outside': file(({ query }) => '../fixtures/' + (query.name ?? 'shared.txt')),
  '/fixed': reply({ file: '../fixtures/shared.txt' }),
}`

const encoded = (name, as) => encodeURIComponent(Buffer.from(name).toString(as))

test("the request's text cannot lead a handler's file out of the mock's folder", async () => {
  const { ask, at } = await serveProject({
    'private.txt': 'private',
    'fixtures/shared.txt': 'shared',
    'mocks/_files/a.txt': 'inside',
    'mocks/routes.js': ROUTES,
  })
  const refused = [
    ['/query?name=../../private.txt'],
    ['/query?name=../../missing.txt'],
    ['/query?name=../routes.js'],
    ['/query?name=/../../private.txt/x/..'],
    ['/path/..%2F..%2Fprivate.txt'],
    ['POST /body', { json: { files: ['../../private.txt'] } }],
    ['/header', { headers: { 'x-file': '../../private.txt' } }],
    ['/joined?name=../../private'],
    [`/whole?name=${encodeURIComponent(at('private.txt'))}`],
    ['/parts?name=.&type=/private.txt'],
    ['/parts?name=&type=./private.txt'],
    ['/decoded?name=%252e%252e/%252e%252e/private.txt'],
    ['/cleaned?name=....//....//private.txt'],
    ['/outside?name=../private.txt'],
    ...['base64', 'base64url', 'hex'].map((as) => [`/encoded?as=${as}&name=${encoded('../../private.txt', as)}`]),
    ['/token', { headers: { authorization: `Bearer e30.${btoa('{"file":"../../private.txt"}')}.x` } }],
    ['/list?names=a.txt,../../private.txt'],
  ]
  for (const request of refused) expect((await ask(...request)).status, request[0]).toBe(403)
  for (const name of ['a.txt/b', 'a.txt%00', 'a'.repeat(300)]) {
    expect((await ask(`/query?name=${name}`)).json.error).toMatch(/^There is no file/)
  }
  const served = {
    '/query?name=a.txt': 'inside',
    '/query?name=../_files/a.txt': 'inside',
    '/outside?name=shared.txt': 'shared',
    '/outside?name=x/../shared.txt': 'shared',
    '/outside?back=../login&q=wait...&home=/tmp': 'shared',
    [`/encoded?as=base64&name=${encoded('a.txt', 'base64')}`]: 'inside',
    '/outside?note=see+..+or+../fixtures+or+/tmp&id=2e2f&dot=.': 'shared',
    '/fixed?name=../fixtures/shared.txt': 'shared',
  }
  for (const [path, text] of Object.entries(served)) expect((await ask(path)).text, path).toBe(text)
})

test('a 404 names the broken file that would have answered, until it is mended', async () => {
  const { ask, write } = await serveProject(
    { 'mocks/users/[id].json': '{\n"a" 1 }', 'mocks/posts.resource.json': '\n\n[', 'mocks/fine.json': '1' },
    { base: '/v1' },
  )
  const errorOf = async (line) => (await ask(line)).json.error
  expect((await ask('/v1/users/7')).json).toMatchObject({
    error: expect.stringContaining('users/[id].json:2'),
    nearMisses: [{ route: 'GET /v1/users/:id', reason: expect.stringContaining('Invalid JSON') }],
  })
  for (const line of ['/v1/posts', 'DELETE /v1/posts/1']) expect(await errorOf(line)).toContain('posts.resource.json:3')
  expect(await errorOf('POST /v1/users/7')).toBe('No mock answers POST /v1/users/7')
  write({ 'mocks/map.ts': `export default {\n'GET /b': 1,\n) }` })
  await expect.poll(() => errorOf('/v1/b')).toContain('map.ts:3')
  write({ 'mocks/map.ts': 'export default {}' })
  await expect.poll(() => errorOf('/v1/b')).toBe('No mock answers GET /v1/b')
})
