import { parseEnv } from 'node:util'
import { readText, statOf } from '../files/index.ts'

/** Those that `vite dev` and `next dev` read. A later one wins. */
const ENV_FILES = ['.env', '.env.local', '.env.development', '.env.development.local']

/** How the names start that other bundlers write into an app's code. */
export const PUBLIC_NAME: RegExp = /\b(NEXT_PUBLIC|REACT_APP|VUE_APP|EXPO_PUBLIC)_/

const VITE_DEV = { MODE: 'development', DEV: true, PROD: false, SSR: false, BASE_URL: '/' }

/** `import.meta.env` as under `vite dev`, so that a Vite app's mocks load without Vite too. */
export const defaultEnv = (): object => underProcessEnv({ ...VITE_DEV, ...fromFiles(/^VITE_/) })

/** `process.env` as those bundlers give it. */
export const publicEnv = (): object => underProcessEnv(fromFiles(PUBLIC_NAME))

/** It follows later changes of the process's variables, which win. */
function underProcessEnv(defaults: Record<string, unknown>): object {
  const holderOf = (name: string | symbol): object => (name in process.env ? process.env : defaults)
  return new Proxy(process.env, {
    get: (_, name) => Reflect.get(holderOf(name), name),
    has: (_, name) => name in holderOf(name),
    set: (env, name, value) => Reflect.set(env, name, value),
    ownKeys: (env) => Object.keys({ ...defaults, ...env }),
    getOwnPropertyDescriptor: (_, name) => Reflect.getOwnPropertyDescriptor(holderOf(name), name),
  })
}

/** The variables with this prefix in the working folder's files. */
function fromFiles(prefix: RegExp): Record<string, string> {
  const files = ENV_FILES.filter((file) => statOf(file)?.isFile())
  const written = Object.assign({}, ...files.map((file) => parseEnv(readText(file)))) as Record<string, string>
  const expand = (text: string, depth = 0): string =>
    text.replace(/\\\$|\$\{(\w+)(?::?-([^}]*))?\}|\$(\w+)/g, (_, braced?: string, fallback = '', bare?: string) => {
      const name = braced ?? bare
      if (!name) return '$'
      return process.env[name] ?? (depth < 10 ? expand(written[name] ?? fallback, depth + 1) : '')
    })
  const exposed = Object.entries(written).filter(([name]) => prefix.test(name))
  return Object.fromEntries(exposed.map(([name, value]) => [name, expand(value)]))
}
