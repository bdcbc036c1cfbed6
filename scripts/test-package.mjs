// Tries the package as users get it: packed, installed elsewhere, from a git URL and from a fresh clone.
// Its arguments are other Node programs, on which the smoke test runs too.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import net from 'node:net'
import os from 'node:os'
import path from 'node:path'
import { createInterface } from 'node:readline'
import { pathToFileURL } from 'node:url'
import { pageNamed } from '../test/docs/pages.js'
import { findProgram } from '../test/support/programs.js'
import { auditInstall } from './audit.mjs'
import { entries, manifest } from './entries.mjs'
import { root, run } from './run.mjs'

const EXAMPLES = ['vitest', 'node-test', 'jest', 'graphql', 'llm', 'oidc']
const BROWSER_EXAMPLES = ['playwright', 'shop']
const MAX_PACKAGES = 50
const MAX_MEGABYTES = 35
const QUIETLY = ['--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error']

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'mockyard-package-'))
process.on('exit', () => fs.rmSync(scratch, { recursive: true, force: true }))

const npm = (cwd, args, env) =>
  run('npm', args, { cwd, env: { ...process.env, ...env }, shell: process.platform === 'win32' })

/** Makes a project that has `spec` installed, and gives its folder. */
function install(name, spec, template) {
  const dir = path.join(scratch, name)
  console.log(`\n== ${name}`)
  if (template) fs.cpSync(template, dir, { recursive: true, filter: (file) => !file.includes('node_modules') })
  else fs.mkdirSync(dir)
  const file = path.join(dir, 'package.json')
  const own = template ? JSON.parse(fs.readFileSync(file, 'utf8')) : { private: true }
  fs.writeFileSync(file, JSON.stringify({ ...own, devDependencies: { ...own.devDependencies, mockyard: spec } }))
  npm(dir, ['install', ...QUIETLY])
  return dir
}

function isLight(dir) {
  const modules = path.join(dir, 'node_modules')
  const packages = Object.keys(JSON.parse(fs.readFileSync(path.join(modules, '.package-lock.json'), 'utf8')).packages)
  const stats = fs.readdirSync(modules, { recursive: true }).map((name) => fs.lstatSync(path.join(modules, name)))
  const megabytes = stats.reduce((sum, { size, blocks }) => sum + Math.max(size, blocks * 512 || 0), 0) / 1e6
  console.log(`${packages.length} packages, ${megabytes.toFixed(1)} MB on disk`)
  assert.ok(packages.length <= MAX_PACKAGES, `More than ${MAX_PACKAGES} packages: ${packages.join(', ')}`)
  assert.ok(megabytes <= MAX_MEGABYTES, `More than ${MAX_MEGABYTES} MB`)
}

/** The build marks where each module of a chunk comes from. */
function hasEveryNotice(dir) {
  const dist = path.join(dir, 'node_modules/mockyard/dist')
  const read = (name) => fs.readFileSync(path.join(dist, name), 'utf8')
  const scripts = fs.readdirSync(dist, { recursive: true }).filter((name) => name.endsWith('.js'))
  const origins = scripts.flatMap((name) => [...read(name).matchAll(/^\/\/ \S*node_modules\/((?:@[^/]+\/)?[^/]+)/gm)])
  const realName = (name) => /^npm:(.+)@/.exec(manifest.devDependencies[name])?.[1] ?? name
  const inChunks = origins.map(([, name]) => realName(name))
  const notices = read('NOTICES.md')
  const bundled = new Set([...inChunks, 'express', 'body-parser', 'preact'])
  assert.ok(bundled.has('commander'))
  assert.deepEqual(
    [...bundled].filter((name) => !notices.includes(`\n## ${name} `)),
    [],
  )
}

async function works(dir, nodes) {
  isLight(dir)
  hasEveryNotice(dir)
  npm(dir, ['exec', '--no', '--', 'mockyard', 'init'])
  fs.copyFileSync(path.join(root, 'scripts/smoke.mjs'), path.join(dir, 'smoke.mjs'))
  for (const node of nodes) {
    run(node, ['--version'])
    await servesItsExample(dir, node)
    run(node, ['--test-reporter=spec', 'smoke.mjs'], { cwd: dir })
  }
}

async function servesItsExample(dir, node) {
  const main = path.join(dir, 'node_modules/mockyard/dist/cli/mockyard.cjs')
  const server = spawn(node, [main, '--port', '0'], { cwd: dir, stdio: ['ignore', 'pipe', 'inherit'] })
  try {
    const [banner] = await once(createInterface(server.stdout), 'line', { signal: AbortSignal.timeout(60_000) })
    const answer = await fetch(`${/http:\/\/[\w.]+:\d+/.exec(banner)}/api/hello/Ada`)
    assert.deepEqual(await answer.json(), { hello: 'Ada' })
  } finally {
    server.kill()
  }
}

/** Every entry's types, with nothing skipped, under each way that projects resolve modules. */
function typesCompile(dir) {
  const tools = ['typescript', '@types/node', '@types/express', '@types/koa', '@types/ws']
  npm(dir, ['install', ...QUIETLY, ...tools.map((name) => `${name}@${manifest.devDependencies[name]}`)])
  // Vite's own types need a newer resolution than some of these.
  const checked = entries.filter(({ name }) => !['vite/index', 'compat/vite-plugin-mock/index'].includes(name))
  const imports = checked.map(({ specifier }, at) => `import * as entry${at} from '${specifier}'\n`).join('')
  for (const name of ['all.ts', 'all.mts', 'all.cts']) fs.writeFileSync(path.join(dir, name), imports)
  const tsc = (...args) => npm(dir, ['exec', '--no', '--', 'tsc', '--strict', '--noEmit', '--esModuleInterop', ...args])
  tsc('--module', 'nodenext', 'all.mts', 'all.cts')
  tsc('--module', 'preserve', '--target', 'es2022', 'all.ts')
  tsc('--module', 'commonjs', '--target', 'es2017', 'all.ts')
}

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return String(port)
}

/** The tutorial's files as they are printed, but on a free port and with this machine's Chromium. */
async function tutorialPasses(dir, chromium) {
  npm(dir, ['install', ...QUIETLY, `@playwright/test@${manifest.devDependencies['playwright-core']}`])
  npm(dir, ['exec', '--no', '--', 'mockyard', 'init'])
  const port = await freePort()
  for (const { file, code } of pageNamed('docs/tutorial.md').blocks.filter((block) => block.file)) {
    fs.mkdirSync(path.dirname(path.join(dir, file)), { recursive: true })
    fs.writeFileSync(path.join(dir, file), code.replaceAll('4000', port))
  }
  const config = `import config from './playwright.config.mjs'
    export default { ...config, use: { ...config.use, launchOptions: ${JSON.stringify({ executablePath: chromium })} } }`
  fs.writeFileSync(path.join(dir, 'local.config.mjs'), config)
  npm(dir, ['exec', '--no', '--', 'playwright', 'test', '--config', 'local.config.mjs'])
}

npm(root, ['pack', '--silent', '--pack-destination', scratch])
const tarball = path.join(scratch, fs.readdirSync(scratch)[0])
npm(root, ['exec', '--no', '--', 'publint', '--strict', tarball])

const installed = install('tarball', `file:${tarball}`)
await works(installed, [process.execPath, ...process.argv.slice(2).map((node) => path.resolve(node))])
const audited = auditInstall(installed)
typesCompile(installed)
await works(install('git', `git+${pathToFileURL(root)}`), [process.execPath])

run('git', ['clone', '--quiet', root, path.join(scratch, 'source')])
const linked = install('clone', 'file:../source')
npm(linked, ['exec', '--no', '--', 'mockyard', 'init'])
await servesItsExample(linked, process.execPath)

const CHROMIUM = findProgram('chromium', 'chromium-browser', 'google-chrome')
for (const name of [...EXAMPLES, ...(CHROMIUM ? BROWSER_EXAMPLES : [])]) {
  const dir = install(name, `file:${tarball}`, path.join(root, 'examples', name))
  npm(dir, ['test'], { CHROMIUM, PORT: await freePort() })
}
if (CHROMIUM) await tutorialPasses(install('tutorial', `file:${tarball}`), CHROMIUM)
console.log(`\n${audited}`)
