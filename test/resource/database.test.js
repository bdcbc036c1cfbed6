import fs from 'node:fs'
import fc from 'fast-check'
import { resource } from 'mockyard'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import YAML from 'yaml'
import { parseExact, stringifyExact } from '../../src/json/index.ts'
import { startCli } from '../support/cli.js'
import { project } from '../support/project.js'
import { caller, ids, start } from './support.js'

async function serveFile(name, content, options) {
  const folder = project({ [name]: content })
  const started = await start(name.startsWith('db') ? folder.at(name) : folder.dir, options)
  return { ...started, folder, read: () => folder.read(name), edit: (text) => folder.write({ [name]: text }) }
}

/** Runs `step` each time that a save has written its draft. */
function whileSaving(step) {
  const { open } = fs.promises
  const spy = vi.spyOn(fs.promises, 'open').mockImplementation(async (...args) => {
    const handle = await open(...args)
    return Object.assign(handle, { sync: async () => step() })
  })
  onTestFinished(() => spy.mockRestore())
  return spy
}

describe('a database file', () => {
  test('serves lists, single items and plain values, and is not changed', async () => {
    const text = '{"$schema":"x","posts":[],"profile":{"a":1},"tags":["x"]}'
    const { call, get, read } = await serveFile('db.json', text)
    await call('POST /posts', {})
    await call('PATCH /profile', { b: 2 })
    expect(await get('/db')).toEqual({ $schema: 'x', posts: [{ id: 1 }], profile: { a: 1, b: 2 }, tags: ['x'] })
    expect(await get('/tags')).toEqual(['x'])
    expect((await call('DELETE /profile')).status).toBe(405)
    expect(read()).toBe(text)
  })

  test('an edit restarts only the resources that it changed', async () => {
    const { call, get, edit } = await serveFile('db.json', { a: [], b: [] }, { watch: true })
    await Promise.all([call('POST /a', {}), call('POST /b', {})])
    edit({ a: [], b: [{ id: 5 }], c: {} })
    await expect.poll(() => get('/db')).toEqual({ a: [{ id: 1 }], b: [{ id: 5 }], c: {} })
  })

  test.each([
    ['UTF-8 with a mark', (text) => `\uFEFF${text}`],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['comments and CRLF', (text) => `// posts\r\n${text}\r\n`],
  ])('is read and saved from %s', async (_, encode) => {
    const { call, read } = await serveFile('db.json', encode('{"posts":[{"id":1,"title":"Grüße"}]}'), { save: true })
    expect((await call('PATCH /posts/1', { views: 1 })).json).toEqual({ id: 1, title: 'Grüße', views: 1 })
    expect(read()).toMatch(/"Grüße",\s*"views": 1/)
  })

  test('long ids stay apart, and numbers are queried by value', async () => {
    const items = ['{"id":9007199254740992,"price":10.50}', '{"id":9007199254740993,"price":9.10}']
    const { call } = await serveFile('db.json', `{"posts":[${items}]}`)
    expect((await call('GET /posts/9007199254740993')).text).toBe(items[1])
    expect((await call('GET /posts?id=9007199254740992')).text).toBe(`[${items[0]}]`)
    expect((await call('GET /posts?price=9.1&price_lte=10')).text).toBe(`[${items[1]}]`)
    expect((await call('GET /posts?_sort=price')).text).toBe(`[${items.toReversed()}]`)
    expect((await call('POST /posts', '{"price":1.00}')).text).toBe('{"price":1.00,"id":9007199254740994}')
  })

  test('wrap sees ordinary numbers, and those that it passes on keep their digits', async () => {
    const wrap = (items) => ({
      sum: items[0].price + items[1].price,
      items: items.toReversed(),
      copies: items.map(({ price }) => ({ price })),
    })
    const { call } = await start({ '/posts': resource([], { wrap }) })
    const items = ['{"id":9007199254740992,"price":1.10}', '{"id":9007199254740993,"price":1,"note":"\uFDD0#2.0"}']
    for (const item of items) await call('POST /posts', item)
    expect((await call('GET /posts')).text).toBe(
      `{"sum":2.1,"items":[${items.toReversed()}],"copies":[{"price":1.10},{"price":1}]}`,
    )
  })

  test('an id that was exported as 1.0 is the id 1', async () => {
    const { call, get } = await serveFile('db.json', '{"posts":[{"id":1.0}],"comments":[{"id":1,"postId":1}]}')
    expect(await get('/posts/1?_embed=comments')).toEqual({ id: 1, comments: [{ id: 1, postId: 1 }] })
    expect((await call('POST /posts', { id: 1 })).status).toBe(409)
    expect((await call('POST /posts', {})).json).toEqual({ id: 2 })
  })

  test('any number and any string pass through unchanged', () => {
    const number = fc.stringMatching(/^-?(0|[1-9]\d{0,24})(\.\d{1,24})?([eE][+-]?\d{1,3})?$/)
    const string = fc.oneof(number, fc.string({ unit: 'binary' }), fc.string()).map((text) => JSON.stringify(text))
    const list = fc.array(fc.oneof(number, string), { maxLength: 3 }).map((items) => `[${items}]`)
    fc.assert(
      fc.property(list, (json) => stringifyExact(parseExact(json)) === json),
      { seed: 1, numRuns: 2000 },
    )
  })
})

describe.each([
  ['db.json', (posts) => ({ posts })],
  ['posts.resource.json', (posts) => posts],
])('saving %s', (name, holding) => {
  const saved = (options) => serveFile(name, holding([{ id: 1 }]), { save: true, ...options })

  test('a write is on disk when it is answered, and scoped ones never are', async () => {
    const { server, call, get, read } = await saved()
    await call('POST /posts', { scoped: true }, { 'x-mockyard-scope': 'a' })
    await Promise.all(Array.from({ length: 20 }, () => call('POST /posts', {})))
    const all = Array.from({ length: 21 }, (_, at) => ({ id: at + 1 }))
    expect(JSON.parse(read())).toEqual(holding(all))
    await server.reset()
    expect(await get('/posts')).toEqual(all)
  })

  test('its own saves cause no reload, but an edit does, even one back to the start', async () => {
    const { server, call, get, edit } = await saved({ watch: true })
    for (let round = 0; round < 30; round++) await call('POST /posts', {})
    expect(await server.routes()).toContainEqual(expect.objectContaining({ route: 'POST /posts', hits: 30 }))
    edit(holding([{ id: 1 }]))
    await expect.poll(() => get('/posts')).toEqual([{ id: 1 }])
  })

  test('an edit is not overwritten, whether it comes before a save or during one', async () => {
    const { call, read, edit } = await saved({ watch: false })
    edit(holding([{ id: 5 }]))
    expect((await call('POST /posts', {})).json).toEqual({ id: 6 })
    whileSaving(vi.fn().mockImplementationOnce(() => edit(holding([{ id: 8 }]))))
    expect((await call('POST /posts', {})).json).toEqual({ id: 9 })
    expect(JSON.parse(read())).toEqual(holding([{ id: 8 }, { id: 9 }]))
  })

  test('a broken file is left alone, and reads go on', async () => {
    const { call, get, read, edit } = await saved()
    edit('{\n"half": ')
    expect(await call('POST /posts', {})).toMatchObject({ status: 409, text: expect.stringContaining(`${name}:2`) })
    expect([read(), await get('/posts')]).toEqual(['{\n"half": ', [{ id: 1 }]])
  })

  test('a file that a generator has emptied is left to it', async () => {
    const { call, get, folder } = await saved()
    const output = fs.openSync(folder.at(name), 'w')
    expect(await call('POST /posts', {})).toMatchObject({ status: 409 })
    expect(await get('/posts')).toEqual([{ id: 1 }])
    fs.writeFileSync(output, JSON.stringify(holding([{ id: 7 }])))
    fs.closeSync(output)
    expect((await call('POST /posts', {})).json).toEqual({ id: 8 })
  })

  test('an editor that opened the file before a save does not lose its edit', async () => {
    const { call, read, folder } = await saved()
    const editor = fs.openSync(folder.at(name), 'r+')
    await call('POST /posts', {})
    fs.ftruncateSync(editor)
    expect(await call('POST /posts', {})).toMatchObject({ status: 409 })
    fs.writeFileSync(editor, JSON.stringify(holding([{ id: 7 }])))
    fs.closeSync(editor)
    await expect.poll(read).toBe(JSON.stringify(holding([{ id: 7 }])))
    expect((await call('POST /posts', {})).json).toEqual({ id: 8 })
  })

  test('a save gives way to an editor that is about to rename its draft over the file', async () => {
    const { call, read, folder } = await saved({ watch: false })
    const draft = `${name}~`
    const rename = () => fs.existsSync(folder.at(draft)) && fs.renameSync(folder.at(draft), folder.at(name))
    folder.write({ [draft]: JSON.stringify(holding([{ id: 7 }])) })
    // The editor goes on at the worst moment, which is just after the last check, or else during the second try.
    const { renameSync } = fs
    const spy = vi.spyOn(fs, 'renameSync').mockImplementationOnce((from, to) => {
      if (from !== folder.at(draft)) rename()
      renameSync(from, to)
    })
    onTestFinished(() => spy.mockRestore())
    whileSaving(vi.fn(rename).mockImplementationOnce(() => {}))
    expect((await call('POST /posts', {})).json).toEqual({ id: 8 })
    folder.write({ 'here-to-stay.txt': '' })
    expect((await call('POST /posts', {})).json).toEqual({ id: 9 })
    expect(JSON.parse(read())).toEqual(holding([{ id: 7 }, { id: 8 }, { id: 9 }]))
  })

  test('a second server is refused until the first has closed', async () => {
    const { server, folder } = await saved()
    const second = () => start(name === 'db.json' ? folder.at(name) : folder.dir, { save: true })
    await expect(second()).rejects.toMatchObject({
      code: 'LOCKED',
      message: expect.stringContaining(`process ${process.pid}`),
    })
    expect(fs.readdirSync(folder.dir)).toEqual([`.${name}.lock`, name])
    await server.close()
    expect(fs.readdirSync(folder.dir)).toEqual([name])
    await second()
  })

  test('a server whose lock another machine has taken saves no more', async () => {
    const { call, folder } = await saved()
    folder.write({ [`.${name}.lock`]: { pid: 1, host: 'elsewhere' } })
    expect(await call('POST /posts', {})).toMatchObject({ status: 409, text: expect.stringContaining('elsewhere') })
  })

  test('a rename that a scanner holds up is tried again', async () => {
    const { call, read } = await saved()
    const spy = vi.spyOn(fs, 'renameSync')
    onTestFinished(() => spy.mockRestore())
    for (const code of ['EPERM', 'EBUSY']) {
      spy.mockImplementationOnce(() => {
        throw Object.assign(new Error(code), { code })
      })
    }
    expect((await call('POST /posts', {})).status).toBe(201)
    expect([spy.mock.calls.length, JSON.parse(read())]).toEqual([3, holding([{ id: 1 }, { id: 2 }])])
  })

  test('on a full disk the write is refused and undone', async () => {
    const { call, get, read, folder } = await saved()
    const scope = { 'x-mockyard-scope': 'a' }
    await call('DELETE /posts/1', undefined, scope)
    const before = read()
    const spy = whileSaving(() => Promise.reject(Object.assign(new Error('no space'), { code: 'ENOSPC' })))
    expect(await call('POST /posts', {})).toMatchObject({ status: 507, text: expect.stringContaining('disk is full') })
    expect([read(), fs.readdirSync(folder.dir), ids(await get('/posts'))]).toEqual([
      before,
      [`.${name}.lock`, name],
      [1],
    ])
    expect((await call('GET /posts', undefined, scope)).json).toEqual([])
    spy.mockRestore()
    expect((await call('POST /posts', {})).json).toEqual({ id: 2 })
  })
})

describe('the saved text', () => {
  test.each([
    ['db.json', '{"posts":[]}'],
    ['db.yaml', 'posts: []'],
  ])('of %s opens again, whatever was posted', async (name, text) => {
    const { call, folder } = await serveFile(name, text, { save: true })
    const nested = (levels) => `${'{"a":'.repeat(levels)}1${'}'.repeat(levels)}`
    expect(await call('POST /posts', nested(199))).toMatchObject({ status: 400, text: expect.stringContaining('198') })
    for (const body of [nested(198), '{"<<":1}']) expect((await call('POST /posts', body)).status).toBe(201)
    expect((await (await start(folder.at(name))).call('GET /posts')).text).toBe((await call('GET /posts')).text)
  })

  test('keeps indentation, line endings and digits that a client sent back rounded', async () => {
    const text = (title) => [
      '[',
      '\t{',
      '\t\t"id": 1,',
      '\t\t"n": 9007199254740993,',
      '\t\t"p": 1.10,',
      `\t\t"title": "${title}"`,
      '\t}',
      ']',
      '',
    ]
    const { call, get, read } = await serveFile('posts.resource.json', text('old').join('\r\n'), { save: true })
    await call('PUT /posts/1', { ...(await get('/posts/1')), title: 'new' })
    expect(read()).toBe(text('new').join('\r\n'))
  })

  test.each([
    ['json', '// top\n[\n  { "id": 1 },\n  { "id": 2, "n": 1 },\n  {\n    "id": 3,\n    "p": 1.10 // price\n  },\n]\n'],
    ['yaml', '# top\n\n- id: 1\n- id: 2\n  n: 1\n- id: 3\n  p: 1.10 # price\n'],
  ])('keeps the comments of %s', async (extension, text) => {
    const { call, read, folder } = await serveFile(`posts.resource.${extension}`, text, { save: true })
    await call('DELETE /posts/1')
    await call('PUT /posts/2', { title: 'no' })
    await call('POST /posts', '{"n":9007199254740993}')
    expect(read()).toMatch(/top[^]*1\.10 .+ price[^]*: 9007199254740993/)
    const restarted = await start(folder.dir)
    expect((await restarted.call('GET /posts')).text).toBe(
      '[{"id":2,"title":"no"},{"id":3,"p":1.10},{"n":9007199254740993,"id":4}]',
    )
  })

  test.each([
    [
      'a value, with its comment',
      '- id: 1   # first\n  n:   0x1F # hex\n  t: |  # text\n    old\n',
      ['PATCH /posts/1', { t: 'a\nb' }],
      '- id: 1   # first\n  n:   0x1F # hex\n  t: |-  # text\n    a\n    b\n',
    ],
    [
      'a row, with the comment above it',
      '- id: 1 # one\n\n# two\n- id: 2\n  # n: 2\n\n# three\n- id: 3\n',
      ['DELETE /posts/2'],
      '- id: 1 # one\n\n# three\n- id: 3\n',
    ],
    ['the first field', '- a: 1\n  id: 1 # id\n', ['PUT /posts/1', {}], '- id: 1 # id\n'],
    ['the last row', '# rows\n- id: 1\n# - id: 2\n', ['DELETE /posts/1'], '# rows\n[]\n# - id: 2\n'],
    ['the first row', '---\n[] # none\n', ['POST /posts', { id: 1 }], '---\n# none\n- id: 1\n'],
    [
      'a row in the same indentation',
      '- id: 1\r\n  by:\r\n      tags:\r\n      - a\r\n# end\r\n',
      ['POST /posts', { id: 2, by: { tags: ['1', '<<', 'a: b'] } }],
      '- id: 1\r\n  by:\r\n      tags:\r\n      - a\r\n- id: 2\r\n  by:\r\n      tags:\r\n      - "1"\r\n      - "<<"\r\n      - "a: b"\r\n# end\r\n',
    ],
    [
      'a row in brackets',
      '[\n  {id: 1}, # one\n  {id: 2} # two\n]\n',
      ['POST /posts', { id: 3, t: 'a, b' }],
      '[\n  {id: 1}, # one\n  {id: 2}, # two\n  { id: 3, t: "a, b" }\n]\n',
    ],
    ['a field in brackets', '- {id: 1, 200: a, b} # c\n', ['PUT /posts/1', { 200: 1 }], '- {id: 1, 200: 1} # c\n'],
    [
      'text that YAML 1.1 would misread',
      '%YAML 1.1\n---\n- id: 1\n  on_sale: yes\n',
      ['PATCH /posts/1', { country: 'NO' }],
      '%YAML 1.1\n---\n- id: 1\n  on_sale: yes\n  country: "NO"\n',
    ],
  ])('of YAML changes only in %s', async (_what, before, request, after) => {
    const { call, read } = await serveFile('posts.resource.yaml', before, { save: true })
    await call(...request)
    expect(read()).toBe(after)
  })

  test.each(['block', 'flow'])('of YAML in %s style holds any value for another parser', async (collectionStyle) => {
    const rows = [{ id: 1, a: [1, { b: 'x\ny' }], c: {} }, { id: 2 }]
    const text = `# top\n${YAML.stringify(rows, { collectionStyle })}# end\n`
    const { call, get, read } = await serveFile('posts.resource.yaml', text, { save: true })
    const odd = fc.constantFrom('a\nb', 'a\n\n', ' a\n', '\n', 'null', '1e3', '- a', 'a #b', '', 'k'.repeat(1100))
    const value = fc.oneof(odd, fc.jsonValue({ maxDepth: 2 }), fc.dictionary(odd, fc.array(odd), { maxKeys: 2 }))
    for (const fields of fc.sample(fc.dictionary(fc.constantFrom('a', 'b', 'c'), value), { seed: 1, numRuns: 40 })) {
      expect((await call('PUT /posts/1', fields)).status).toBe(200)
      expect(read()).toMatch(/^# top\n[^]*\n# end\n$/)
      expect(YAML.parse(read())).toEqual(await get('/posts'))
    }
  })

  test('changes one item only where YAML shares a value', async () => {
    const text = '- { id: 1, by: &ada { name: Ada } }\n- { id: 2, by: *ada }\n'
    const { call, folder } = await serveFile('posts.resource.yaml', text, { save: true })
    await call('PATCH /posts/1', { by: { name: 'Bo' } })
    const restarted = await start(folder.dir)
    expect((await restarted.get('/posts')).map(({ by }) => by.name)).toEqual(['Bo', 'Ada'])
  })
})

test('a kill in the middle of writes leaves a whole file with every answered one, which the next server takes over', async () => {
  const { dir, at, read, write } = project({ 'db.json': { posts: [] }, 'mocks/recorded/_': '' })
  const { url, child, exited } = await startCli(['db.json', '--save', '--port', '0'], { cwd: dir })
  await expect(start(at('db.json'), { save: true })).rejects.toThrow(`process ${child.pid}`)
  const answered = []
  const keepWriting = async () => {
    for (;;) {
      answered.push((await caller(url)('POST /posts', { text: 'x'.repeat(5000) })).json.id)
      if (answered.length === 40) child.kill('SIGKILL')
    }
  }
  await Promise.allSettled([keepWriting(), keepWriting(), keepWriting(), exited])
  expect(answered.length).toBeGreaterThanOrEqual(40)
  expect(ids(JSON.parse(read('db.json')).posts)).toEqual(expect.arrayContaining(answered))

  const [abandoned, inUse] = [child.pid, process.ppid].map((pid) => `.mockyard-${pid}-x.tmp`)
  write({ [abandoned]: '', [inUse]: '', [`mocks/recorded/${abandoned}`]: '' })
  await start([at('db.json'), at('mocks')], { save: true })
  expect(fs.readdirSync(dir)).toEqual(['.db.json.lock', inUse, 'db.json', 'mocks'])
  expect(fs.readdirSync(at('mocks/recorded'))).toEqual(['_'])
})
