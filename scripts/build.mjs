// Builds dist/esm, dist/cjs (for Jest, whose require cannot load ESM), the types of each, the command and the dashboard.
// `--quick` leaves out dist/cjs, the types and the licence notices, which the command and most tests do not need.
import fs from 'node:fs'
import path from 'node:path'
import { build } from 'rolldown'
import { commandBundles, finishCommand } from './command.mjs'
import { entries, toolsWith } from './entries.mjs'
import { latestChange, markBuilt } from './fresh.mjs'
import { buildLibraries, importFromLib, installed, packageOf, requireFromLib } from './libraries.mjs'
import { noticesFor } from './notices.mjs'
import { root } from './run.mjs'
import { buildTypes } from './types.mjs'

process.chdir(root)
const isQuick = process.argv.includes('--quick')
const sourcesTime = latestChange()
const ESM_ONLY = ['chokidar', 're2js']

const external = (names) => (id) => names.includes(packageOf(id))

const inputsOf = (list) => Object.fromEntries(list.map((name) => [name, `src/${name}.ts`]))
const exported = entries.map(({ name }) => name)

// `mockyard compat TOOL` finds each tool's command by its path.
const commands = toolsWith('command.ts').map((tool) => `compat/${tool}/command`)

// The loader lends these to mock files, by their path.
const STAND_INS = ['compat/mihawk/color-cc']

// These run in browsers, so they share no chunk with code that imports Node's modules.
const SERVICES = ['graphql', 'llm', 'oidc'].map((name) => `features/${name}/index`)
const PORTABLE = [
  'index',
  'browser/index',
  ...SERVICES,
  'compat/dynamic-mocker/client',
  'compat/vite-plugin-mock/client',
]

// Node does this by itself for the ESM build.
const honourModuleExports = (chunk) =>
  chunk.exports.includes('module.exports')
    ? `module.exports = Object.assign(exports['module.exports'], exports)\ndelete module.exports['module.exports']`
    : ''

function copyDashboardFiles() {
  for (const name of ['index.html', 'icon.svg']) fs.copyFileSync(`src/dashboard/${name}`, `dist/dashboard/${name}`)
  const sheets = ['theme', 'controls', 'shell', 'requests', 'detail', 'editor', 'routes']
  const css = sheets.map((name) => fs.readFileSync(`src/dashboard/styles/${name}.css`, 'utf8'))
  fs.writeFileSync('dist/dashboard/page.css', css.join('\n'))
}

// A folder's index.ts lists much that a given entry never uses. None of it may be loaded for that.
const treeshake = { moduleSideEffects: (id, isExternal) => !isExternal && !id.startsWith(path.join(root, 'src')) }

// Bundled libraries use `eval`, as locutus does in `is_callable`, which only a user's own page can call.
// Some modules are loaded on first use only for a page's sake, and Node imports them at once.
const checks = { eval: false, ineffectiveDynamicImport: false }
const forNode = { transform: { target: 'node20.19' }, logLevel: 'warn', checks }
const common = { ...forNode, treeshake, plugins: [requireFromLib] }
const onlyForNode = { ...common, plugins: [...common.plugins, importFromLib] }
const output = { chunkFileNames: 'chunks/[name]-[hash].js', comments: { jsdoc: false } }

const bundles = [
  {
    ...onlyForNode,
    input: inputsOf([...exported.filter((name) => !PORTABLE.includes(name)), ...commands, ...STAND_INS]),
    platform: 'node',
    external: external(installed),
    output: { ...output, dir: 'dist/esm' },
  },
  {
    ...common,
    // The Vite plugin imports MSW's rules and the conditions by their paths.
    input: inputsOf([...PORTABLE, 'features/msw/index', 'core/match/conditions']),
    platform: 'browser',
    // Only Node has a use for it, and a user's bundler would warn of it in a classic script.
    transform: { ...common.transform, define: { 'import.meta.url': 'undefined' } },
    external: external(installed),
    output: { ...output, dir: 'dist/esm' },
  },
  {
    ...common,
    input: inputsOf([...exported, ...STAND_INS]),
    platform: 'node',
    external: external(installed.filter((name) => !ESM_ONLY.includes(name))),
    output: {
      ...output,
      dir: 'dist/cjs',
      format: 'cjs',
      exports: 'named',
      dynamicImportInCjs: false,
      footer: honourModuleExports,
    },
  },
  ...commandBundles(onlyForNode),
  {
    input: 'src/dashboard/main.tsx',
    platform: 'browser',
    transform: { target: 'es2022' },
    treeshake,
    logLevel: 'warn',
    output: { file: 'dist/dashboard/page.js', minify: true },
  },
]

fs.mkdirSync('dist', { recursive: true })
for (const name of fs.readdirSync('dist')) if (name !== 'lib') fs.rmSync(path.join('dist', name), { recursive: true })
const results = await build(bundles.filter((bundle) => !isQuick || bundle.output.dir !== 'dist/cjs'))
results.push(...(await buildLibraries({ ...forNode, reuse: isQuick })))
copyDashboardFiles()
finishCommand()
markBuilt('dist/esm', sourcesTime)

if (!isQuick) {
  fs.writeFileSync('dist/NOTICES.md', noticesFor(results))
  fs.writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n')
  buildTypes(exported, { esm: 'dist/types', cjs: 'dist/cjs/types' })
  markBuilt('dist/types', sourcesTime)
}
