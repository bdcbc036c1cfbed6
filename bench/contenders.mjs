// Mockyard and the bare server, each with `count` routes of small JSON, asked for the last.
import path from 'node:path'
import { folderOf, MOCKYARD } from './install.mjs'

export const itemOf = (n) => ({ id: n, name: 'Ada Lovelace', email: 'ada@example.com', active: true })
export const pathOf = (n) => `/api/items${n}`
export const upTo = (count) => Array.from({ length: count }, (_, n) => n)
export const lastOf = (count) => ({ path: pathOf(count - 1), answer: itemOf(count - 1) })

/** One of the scripts in servers/. */
export const script = (name, request, ...args) => ({
  command: (port) => [process.execPath, path.join(import.meta.dirname, 'servers', name), port, ...args],
  request,
})

export const bare = () => script('bare.cjs', lastOf(10), JSON.stringify(itemOf(9)))
export const bareBatching = () => script('bare-batching.cjs', lastOf(10), JSON.stringify(itemOf(9)))

export const mockyard = (files, request, ...args) => ({
  cwd: folderOf(files),
  command: (port) => [process.execPath, MOCKYARD, '--quiet', '--port', port, ...args],
  request,
})

export const mockyardWithFiles = (count) =>
  mockyard(Object.fromEntries(upTo(count).map((n) => [`mocks${pathOf(n)}.json`, itemOf(n)])), lastOf(count))

/** `suffix` is a pattern and what it is asked with, such as `['/:id', '/7']`. */
export function mockyardWithRules(count, [pattern, asked] = ['', '']) {
  const rules = upTo(count).map((n) => ({ route: `GET ${pathOf(n)}${pattern}`, body: itemOf(n) }))
  return mockyard({ 'mocks/api.rules.json': rules }, { ...lastOf(count), path: pathOf(count - 1) + asked })
}

export const handlerOf = (item) => `export default (): object => (${JSON.stringify(item)})\n`

export const mockyardWithModules = (count) =>
  mockyard(
    Object.fromEntries(upTo(count).map((n) => [`mocks${pathOf(n)}.get.ts`, handlerOf(itemOf(n))])),
    lastOf(count),
  )

export const mockyardWithImports = (count) =>
  mockyard(
    Object.fromEntries([
      ['mocks/_item.ts', `export const itemOf = ${itemOf}`],
      ...upTo(count).map((n) => [
        `mocks${pathOf(n)}.get.ts`,
        `import { itemOf } from '../_item.ts'\nexport default (): object => itemOf(${n})\n`,
      ]),
    ]),
    lastOf(count),
  )

/** Recorded answers of one path, which differ in their query. */
export function mockyardWithVariants(count) {
  const rules = upTo(count).map((n) => ({
    route: 'GET /search',
    when: { exact: true, query: { q: `${n}` } },
    body: itemOf(n),
  }))
  return mockyard(
    { 'mocks/recorded/search.rules.json': { version: 1, rules } },
    { ...lastOf(count), path: `/search?q=${count - 1}` },
  )
}
