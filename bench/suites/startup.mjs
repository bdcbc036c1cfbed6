import assert from 'node:assert/strict'
import fs from 'node:fs'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { bare, handlerOf, mockyardWithFiles, mockyardWithImports, mockyardWithModules, pathOf } from '../contenders.mjs'
import { ask, firstAnswers, start } from '../measure.mjs'
import { median, number, printTable, spread } from '../report.mjs'

const FILES = 2000
const SAVES = 20
/** The control API waits for every file. */
const ALL_LOADED = { path: '/__mockyard/api/problems', answer: [] }

/** From the write of a file to the first answer that shows it. */
async function saveTimes(contender, suffix, contentOf) {
  const server = await start(contender)
  const file = path.join(server.cwd, `mocks${pathOf(0)}${suffix}`)
  const times = []
  await sleep(3000)
  for (let saved = 1; saved <= SAVES; saved++) {
    const began = performance.now()
    fs.writeFileSync(file, contentOf({ saved }))
    while (JSON.parse((await ask(server.port, { path: pathOf(0) })).text).saved !== saved) {
      assert.ok(performance.now() - began < 10_000, 'The save never showed')
      await sleep(1)
    }
    times.push(performance.now() - began)
    await sleep(100)
  }
  await server.stop()
  return times
}

export async function run({ rounds }) {
  const [json, modules] = [mockyardWithFiles(FILES), mockyardWithModules(FILES)]
  const contenders = {
    'bare server': bare(),
    '10 TypeScript files': mockyardWithModules(10),
    '2,000 JSON files': json,
    '2,000 TypeScript files': modules,
    '2,000 TypeScript files that import a helper': mockyardWithImports(FILES),
    '2,000 JSON files, until all have loaded': { ...json, request: ALL_LOADED },
    '2,000 TypeScript files, until all have loaded': { ...modules, request: ALL_LOADED },
    '10 TypeScript files, empty cache': { ...mockyardWithModules(10), isFirstStart: true },
    '2,000 TypeScript files, empty cache': { ...modules, isFirstStart: true },
  }
  const times = await firstAnswers(Object.values(contenders), rounds)
  const rows = times.map((own, at) => [
    Object.keys(contenders)[at],
    spread(own),
    number(median(own) / median(times[0]), 2),
  ])
  printTable('First answer', ['', 'ms', 'times bare'], rows)
  printTable(
    'From a save to the new answer',
    ['', 'ms'],
    [
      ['2,000 JSON files', spread(await saveTimes(json, '.json', JSON.stringify))],
      ['2,000 TypeScript files', spread(await saveTimes(modules, '.get.ts', handlerOf))],
    ],
  )
}
