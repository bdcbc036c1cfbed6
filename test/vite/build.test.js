import { gzipSync } from 'node:zlib'
import mockyard from 'mockyard/vite'
import { expect, test } from 'vitest'
import { project } from '../support/project.js'
import { buildSite, PAGE } from './support.js'

async function bundle(files, options) {
  const { dir } = project({ 'index.html': PAGE, 'main.js': 'console.log("the app")', ...files })
  // The polyfill is Vite's, and in every page with or without us.
  const build = { write: false, modulePreload: { polyfill: false } }
  const output = await buildSite(dir, { plugins: [mockyard({ browser: true, ...options })], build })
  const chunks = output.filter(({ type }) => type === 'chunk')
  return { dir, chunks, hasFaker: chunks.some(({ moduleIds }) => moduleIds.some((id) => id.includes('@faker-js'))) }
}

function loadedAtFirst(chunks) {
  const withImports = (chunk) => [
    chunk,
    ...chunks.filter(({ fileName }) => chunk.imports.includes(fileName)).flatMap(withImports),
  ]
  return [...new Set(withImports(chunks.find(({ isEntry }) => isEntry)))]
}

test('the runtime with its helpers is at most 33.2 kB gzipped, and holds no Faker', async () => {
  const routes = `import { defineMocks, HttpError, pass, reply, sse, ws } from 'mockyard'
    export default defineMocks({
      '/a': reply({ status: 201 }), '/b': sse(function* () {}), '/c': ws(), '/d': () => pass,
      '/e': () => { throw new HttpError(404) },
    })`
  const { chunks, hasFaker } = await bundle({ 'mocks/me.json': { name: 'Ada' }, 'mocks/routes.js': routes })
  expect(hasFaker).toBe(false)
  const loaded = loadedAtFirst(chunks)
  expect(loaded.map(({ code }) => code).join()).toContain('XMLHttpRequest')
  expect(loaded.reduce((size, { code }) => size + gzipSync(code).length, 0)).toBeLessThanOrEqual(33_200)
})

test.each([
  [true, { 'mocks/a.rules.json': [{ route: '/a', when: { query: { b: 1 } } }] }],
  [true, { 'mocks/a.js': 'export default { "/a?b=1": 1 }' }],
  [false, { 'mocks/a.rules.json': [{ route: '/a', times: 1 }] }],
])('that the code for conditions comes with the page is %s for %j', async (isLoaded, files) => {
  const { chunks } = await bundle(files)
  expect(loadedAtFirst(chunks).some(({ code }) => code.includes('at least one condition'))).toBe(isLoaded)
})

test('a resource in a rules file goes into the build with its options', async () => {
  const { chunks } = await bundle({
    'mocks/a.rules.yaml': '- { route: /a, resource: { id: isbn, items: [{ isbn: 1.10 }] } }',
  })
  expect(chunks.map(({ code }) => code).join()).toMatch(/isbn\\?":1\.10.*id:.isbn/)
})

test('a build with no page says that it holds no mocks', async () => {
  const { dir, at } = project({ 'main.js': 'console.log("the app")', 'mocks/me.json': {} })
  const warnings = []
  const rollupOptions = { input: at('main.js'), onwarn: ({ message }) => warnings.push(message) }
  await buildSite(dir, {
    plugins: [mockyard({ browser: true })],
    logLevel: 'warn',
    build: { write: false, rollupOptions },
  })
  expect(warnings.join()).toContain('no HTML page')
})

test.each([
  ['a handler', { 'mocks/a.get.ts': 'export default ({ fake }) => fake.word.noun()' }],
  [
    'a helper',
    { 'mocks/a.get.js': 'export { default } from "./_b.js"', 'mocks/_b.js': 'export default (r) => r.fake' },
  ],
  ['a template', { 'mocks/a.get.tmpl.json': { word: '{{fake.word.noun}}' } }],
])('Faker is bundled for %s that uses it', async (_, files) => {
  expect((await bundle(files)).hasFaker).toBe(true)
})

test('Faker is not bundled for the mere word, and the build does not tell its folder', async () => {
  const { hasFaker, chunks, dir } = await bundle({
    'mocks/a.get.js': '// fake data\nexport default { token: "fake-token", fake: true }',
    'mocks/b.json': { text: '{{fake.word.noun}}' },
    'mocks/c.png': 'bytes',
  })
  expect(hasFaker).toBe(false)
  expect(chunks.map(({ code }) => code).join()).not.toContain(dir)
})

test.each([
  [
    'imports "node:fs"',
    { 'mocks/disk.get.ts': 'import { readFileSync } from "node:fs"; export default () => readFileSync("x")' },
  ],
  [
    'lib.js:1 imports "os"',
    {
      'mocks/disk.get.ts': 'export { default } from "../lib.js"',
      'lib.js': 'import os from "os"; export default os.EOL',
    },
  ],
  [
    'imports "path"',
    {
      'mocks/disk.get.ts': 'import sep from "server-only"; export default sep',
      'node_modules/server-only/index.js': 'module.exports = require("path").sep',
      'node_modules/server-only/package.json': { name: 'server-only' },
    },
  ],
  [
    'disk.get.ts:4 uses Buffer',
    { 'mocks/disk.get.ts': 'type A = 1\n\nexport default (a: A) =>\n typeof a ? Buffer.from("x") : 1' },
  ],
  ['uses process', { 'mocks/disk.get.ts': 'export default () => process.cwd()' }],
  [
    'uses proxy()',
    { 'mocks/disk.get.ts': 'import { proxy } from "mockyard"; export default proxy("http://api.example.test")' },
  ],
])('a mock that %s fails the build by name', async (reason, files) => {
  const { message } = await bundle(files).catch((error) => error)
  expect(message).toContain('mocks/disk.get.ts: This mock needs Node')
  expect(message).toContain(reason)
})

test("types, process.env and names of the mock's own need no Node", async () => {
  const code = `import type { Stats } from "node:fs"
    const setImmediate = (stats?: Stats) => ({ process: process.env.NODE_ENV })
    export default () => (typeof Buffer === "undefined" ? setImmediate() : Buffer.name)`
  const guarded = `const isNode = typeof window === 'undefined'
    const encode = (text) => (typeof btoa === 'function' ? btoa(text) : Buffer.from(text).toString('base64'))
    export default () => { if (!isNode) return encode('a'); return process.cwd() }`
  expect((await bundle({ 'mocks/fine.get.ts': code, 'mocks/guarded.get.js': guarded })).chunks).not.toEqual([])
})

test.each([
  [/broken\.json:2/, { 'mocks/broken.json': '{\n "a": }' }],
  [/a\.rules\.json: There is no file .*gone\.pdf/, { 'mocks/a.rules.json': [{ route: '/a', file: 'gone.pdf' }] }],
  [/api\.yaml: This mock needs Node/, { 'api.yaml': 'openapi: 3.0.0' }, { mocks: 'api.yaml' }],
  [/route maps in a config cannot go into a build/, {}, { mocks: { '/a': 1 } }],
])('the build fails with %s', async (message, files, options) => {
  await expect(bundle(files, options)).rejects.toThrow(message)
})
