// Asks the registry for advisories on what users get: the packages of an install, and the libraries that the build bundles.
import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { root } from './run.mjs'

/** Mock.js has no release without this one. It is in `extend`, to which we pass nothing from a request. */
const WITHOUT_A_FIX = ['https://github.com/advisories/GHSA-mh8j-9jvh-gjf6']

function audit(cwd) {
  const options = { cwd, encoding: 'utf8', shell: process.platform === 'win32' }
  return JSON.parse(spawnSync('npm', ['audit', '--json', '--include=dev'], options).stdout)
}

/** An audit of the install cannot see bundled code. One of this project can, among its other devDependencies. */
function advisoriesOnBundled({ vulnerabilities }, notices) {
  const isBundled = (folder) => {
    const { name, version } = JSON.parse(fs.readFileSync(path.join(root, folder, 'package.json'), 'utf8'))
    return notices.includes(`\n## ${name} ${version}\n`)
  }
  return Object.values(vulnerabilities)
    .filter(({ nodes }) => nodes.some((folder) => fs.existsSync(path.join(root, folder)) && isBundled(folder)))
    .flatMap(({ via }) => via.filter(({ url }) => url && !WITHOUT_A_FIX.includes(url)))
    .map(({ name, title, url }) => `${name}: ${title} (${url})`)
}

/** Throws if there is an advisory. Not every registry has any to give, so the result says what was done. */
export function auditInstall(dir) {
  const installed = audit(dir)
  if (!installed.vulnerabilities) return `NOT AUDITED, since npm audit failed: ${installed.message}`
  assert.deepEqual(installed.vulnerabilities, {})
  const notices = fs.readFileSync(path.join(dir, 'node_modules/mockyard/dist/NOTICES.md'), 'utf8')
  assert.deepEqual(advisoriesOnBundled(audit(root), notices), [])
  return 'npm audit finds nothing in the install, and nothing new in the bundled libraries.'
}
