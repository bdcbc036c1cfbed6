import { expect, test } from 'vitest'
import { mount } from './support.js'

const EARLY = { 'package.json': { devDependencies: { 'serve-mock': '^0.0.4' } } }
const table = (entries) => `const u = require('serve-mock/utils'); module.exports = { ${entries} }`
const LATE_WRITER = `'GET /notes': (req, res) => void setTimeout(() => res.end('late'), 5)`
const post = (body, method = 'POST') => ({ method, body, headers: { 'content-type': 'application/json' } })

test.each([
  ['package.json', EARLY, {}, 'late'],
  ['the option "extensions"', {}, { extensions: ['.js'] }, 'late'],
  ['a helper from utils', { 'other.js': table(`'GET /other': u.delay('x', 0)`) }, {}, 'late'],
  ['a later version', { 'package.json': { dependencies: { 'serve-mock': '0.1.0' } } }, { cache: true }, ''],
])('%s says whether a handler ends its own reply', async (_name, files, options, text) => {
  const { texts } = await mount({ ...files, 'notes.js': table(LATE_WRITER) }, options)
  expect(await texts('/notes')).toEqual([text])
})

test('only the file that is named after the last possible segment answers', async () => {
  const { texts } = await mount({
    ...EARLY,
    'api.js': table(`'GET /api/ME': 'me', 'GET /api/notes/1': 'hidden', 'GET /else': 'unnamed', 'GET /api/no': ''`),
    'notes.ts': `export default { 'GET /api/notes': [1] as number[] }`,
  })
  const paths = ['/api/me', '/api/notes', '/api/notes/1', '/else', '/api/no']
  expect(await texts(...paths)).toEqual(['me', '[1]', 'host', 'host', 'host'])
})

test('a resource takes its rows as an argument, and sends a saved row only with "echo"', async () => {
  const { ask, texts } = await mount({
    'notes.js': table(`...u.delays(u.resource('notes', [{ id: 7, tag: 'a' }], { echo: true }), 1, 3)`),
    'tags.js': table(`...u.resource('/tags', [], { except: ['delete'] })`),
  })
  expect(await ask('/notes', post('{"tag":"b"}'))).toMatchObject({ status: 201, text: '{"tag":"b","id":8}' })
  expect(await ask('/notes/7', post('{"n":1}', 'PUT'))).toMatchObject({ status: 201, text: '{"id":7,"tag":"a","n":1}' })
  expect(await texts('/notes?tag=b', '/notes?page=2&pageSize=1')).toEqual([
    '[{"tag":"b","id":8}]',
    '{"data":[{"tag":"b","id":8}],"pagination":{"current":2,"pageSize":1,"total":2}}',
  ])
  expect((await ask('/notes/7,8', { method: 'DELETE' })).status).toBe(204)
  expect([(await ask('/notes/7')).status, (await ask('/notes/8', post('{}', 'PUT'))).status]).toEqual([404, 404])
  expect(await ask('/tags', { method: 'POST', body: 'name=x' })).toMatchObject({ status: 201, text: '' })
  expect((await ask('/tags/1', { method: 'DELETE' })).status).toBe(418)
  expect(await texts('/tags/1')).toEqual(['{"name":"x","id":1}'])
})

test('a validator that gives false keeps the row out, with the status that it set', async () => {
  const validator = `(data, req, res) => { res.statusCode = 422; return false }`
  const { ask, texts } = await mount({ 'notes.js': table(`...u.resource('notes', [], { validator: ${validator} })`) })
  expect((await ask('/notes', post('{}'))).status).toBe(422)
  expect(await texts('/notes')).toEqual(['[]'])
})

test('a malformed body or a throw in the callback of readyRequestData gives 500', async () => {
  const handler = `(req, res) => u.readyRequestData(req, (data) => u.defaultResponder(req, res, data.a.b))`
  const { ask, printed } = await mount({ ...EARLY, 'notes.js': table(`'POST /notes': ${handler}`) })
  expect([(await ask('/notes', post('{'))).status, (await ask('/notes', post('{}'))).status]).toEqual([500, 500])
  expect(printed()).toContain('notes.js:1')
  expect((await ask('/notes', post('{"a":{"b":"c"}}'))).text).toBe('"c"')
})

test("in 0.0.8 a user's handler ends its own reply, and a resource has an errorHandler", async () => {
  const { ask, texts } = await mount({
    'package.json': { devDependencies: { 'serve-mock': '^0.0.8' } },
    'any.js': `const m = require('serve-mock'); module.exports = m.delays({
      'GET /late': (req, res) => setTimeout(() => res.end('late'), 5),
      'GET /data': [1],
      ...m.resource('/notes', {
        validator() { throw new Error('refused') },
        errorHandler: (req, res, error) => res.writeHead(409).end(error.message),
      }),
    }, 1)`,
  })
  expect(await texts('/late', '/data', '/notes')).toEqual(['late', '[1]', '[]'])
  expect(await ask('/notes', post('{}'))).toMatchObject({ status: 409, text: 'refused' })
})
