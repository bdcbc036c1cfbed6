// The one watcher, seen through what a server answers. Data files are read when they load, so only a reload shows a change.
import { createHook } from 'node:async_hooks'
import fs from 'node:fs'
import express from 'express'
import apiMocker from 'mockyard/compat/mocker-api'
import { expect, onTestFinished, test } from 'vitest'
import { supervise } from '../compat/support.js'
import { listen, send } from '../support/http.js'
import { captureProblems, serveMocks } from '../support/mockyard.js'
import { project } from '../support/project.js'

/** `until({ '/a': 1, '/b': null })` waits for these answers, where `null` is a 404. */
async function watch(folder, root) {
  const printed = captureProblems()
  const clock = project({ 'tick.json': 0 })
  const { api, ask } = await serveMocks([folder.at(root), clock.dir], { quiet: true })
  onTestFinished(() => expect(printed()).toBe(''))
  const answerTo = (path) => ask(path).then(({ status, json }) => [path, status === 404 ? null : json])
  const until = (expected) =>
    expect
      .poll(async () => Object.fromEntries(await Promise.all(Object.keys(expected).map(answerTo))))
      .toEqual(expected)
  // The watcher starts a moment after the server. It is running once it has reported a change.
  const started = () => (clock.write({ 'tick.json': 1 }), until({ '/tick': 1 }))
  return { api, ask, until, started }
}

test('reloads what changed before it started, and nothing else', async () => {
  const counter = 'let calls = 0; export default () => ++calls'
  const folder = project({ 'm/a.json': 1, 'm/b.json': 1, 'm/same.get.js': counter })
  const { ask, until } = await watch(folder, 'm')
  folder.write({ 'm/a.json': 2, 'm/new/c.json': 3 })
  folder.remove('m/b.json')
  expect((await ask('/same')).json).toBe(1)
  await until({ '/a': 2, '/b': null, '/new/c': 3 })
  expect((await ask('/same')).json).toBe(2)
})

test.each(['m', 'm/a.get.json'])('loses none of many quick saves, plain or by rename, watching %s', async (root) => {
  const folder = project({ 'm/a.get.json': 0 })
  const { until, started } = await watch(folder, root)
  await started()
  for (let save = 1; save < 9; save++) {
    folder.write({ [save % 3 ? 'm/a.get.json' : 'draft']: save })
    if (save % 3 === 0) fs.renameSync(folder.at('draft'), folder.at('m/a.get.json'))
    await until({ '/a': save })
  }
})

test.each(['x/y/m', 'x/y/m/a.get.json'])('follows %s as it is made, deleted and made again', async (root) => {
  const folder = project({ 'x/y/m/a.get.json': 0 })
  const { until, started } = await watch(folder, root)
  const save = (text) => (folder.write({ 'x/y/m/a.get.json': `"${text}"` }), until({ '/a': text }))
  // A server refuses a missing path, so it goes before the watcher starts.
  folder.remove('x')
  await started()
  for (const removed of ['x/y/m', 'x', 'x/y/m']) {
    await save('made')
    folder.remove(removed)
    await save('at once')
    await save('saved')
    folder.remove(removed)
    await until({ '/a': null })
  }
})

test('follows folders that are renamed or replaced', async () => {
  const folder = project({ 'm/old/a.json': 1 })
  const { until, started } = await watch(folder, 'm')
  await started()
  fs.renameSync(folder.at('m/old'), folder.at('m/new'))
  await until({ '/old/a': null, '/new/a': 1 })
  folder.remove('m/new')
  for (const value of [2, 3]) {
    folder.write({ 'm/new/a.json': value })
    await until({ '/old/a': null, '/new/a': value })
  }
})

test('sees through links to files and folders', async () => {
  const folder = project({ 'real/own.json': 1, 'shared/a.json': 1, 'one.json': 1 })
  const links = { 'real/folder': 'shared', 'real/file.json': 'one.json', 'real/circle': 'real', m: 'real' }
  for (const [link, target] of Object.entries(links)) fs.symlinkSync(folder.at(target), folder.at(link))
  const { until, started } = await watch(folder, 'm')
  await started()
  for (const value of [2, 3]) {
    folder.write({ 'real/own.json': value, 'shared/a.json': value, 'one.json': value })
    await until({ '/own': value, '/folder/a': value, '/file': value, '/circle/own': null })
  }
})

/** mocker-api hands its `watchOptions` to the watcher, and runs its entry again after any change beside it. */
async function countLoads(folder, entry, watchOptions) {
  const count = `globalThis.loads[__filename] = (globalThis.loads[__filename] ?? 0) + 1`
  folder.write({ [entry]: `module.exports = { 'GET /loads': { loads: ${count} } }` })
  const app = express()
  apiMocker(app, folder.at(entry), { watchOptions })
  const url = await listen(app)
  return async () => (await send(url, '/loads')).json.loads
}

function loadCounting(files) {
  supervise()
  globalThis.loads = {}
  onTestFinished(() => void delete globalThis.loads)
  return project(files)
}

test('leaves out node_modules and what is ignored, and takes in a file that is imported later', async () => {
  const folder = loadCounting({ 'm/unfiltered.js': '', 'late.js': '' })
  // By a rename, so that each save is one change and never two.
  const save = (name, text) => (folder.write({ draft: text }), fs.renameSync(folder.at('draft'), folder.at(name)))
  const loads = await countLoads(folder, 'm/index.js', { ignored: [/\.log$|unfiltered/, '**/drafts/**'] })
  const unfiltered = await countLoads(folder, 'm/unfiltered.js')
  save('m/first', '1')
  await expect.poll(async () => [await loads(), await unfiltered()]).toEqual([2, 2])
  folder.write({ 'm/node_modules/p/a': '2', 'm/x.log': '2', 'm/drafts/a': '2' })
  await expect.poll(unfiltered).toBeGreaterThan(2)
  // A batch of ignored files would have arrived by now, and would show below as one load too many. The new entry counts 101.
  save('m/index.js', `require('../late.js'); globalThis.loads[__filename] += 100; ${folder.read('m/index.js')}`)
  await expect.poll(loads).toBeGreaterThan(100)
  expect(await loads()).toBe(103)
  save('late.js', '// saved')
  await expect.poll(loads).toBe(204)
})

test('polls if asked to', async () => {
  const folder = loadCounting({ 'm/a': '1' })
  const loads = await countLoads(folder, 'm/index.js', { usePolling: true, interval: 10 })
  for (const text of ['22', '333']) {
    const before = await loads()
    folder.write({ 'm/a': text })
    await expect.poll(loads).toBeGreaterThan(before)
  }
})

test('closing leaves no handle, even before the watcher has started', async () => {
  const open = new Set()
  const init = (id, type) => void (type === 'FSEVENTWRAP' && open.add(id))
  const hook = createHook({ init, destroy: (id) => open.delete(id) }).enable()
  onTestFinished(() => void hook.disable())
  const early = await watch(project({ 'm/a.json': 1 }), 'm')
  await early.api.close()
  const late = await watch(project({ 'm/a.json': 1 }), 'm')
  await late.started()
  expect(open.size).toBeGreaterThan(0)
  expect(process.getActiveResourcesInfo()).not.toContain('FSEventWrap')
  await late.api.close()
  await expect.poll(() => open.size).toBe(0)
})
