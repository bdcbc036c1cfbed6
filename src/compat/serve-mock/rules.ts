import {
  type AdapterRequest,
  type OwnPath,
  pathV6,
  rule,
  type Rule,
  type RuleParts,
  type TableEntry,
} from '../../adapter-kit/index.ts'

type Respond = (request: AdapterRequest, value: unknown) => ReturnType<RuleParts['respond']>

/** Makes the rules of one file, in which a key that equals the request goes before the others. */
export function fileRules(
  sensitive: boolean,
  respond: Respond,
  takesPath?: (path: string) => boolean,
): (entry: TableEntry) => Rule[] {
  const keysByRoute = new Map<string, string>()
  return ({ key, value, source }) => {
    if (key.startsWith('/')) throw new Error('Put a method before the path, such as GET.')
    const [, methods, pattern = ''] = /^([a-z/-]+)\s+(\S.*)$/is.exec(key.trim()) ?? []
    // A key that is no route comes from a helper or a data file, so it is skipped without a report.
    if (!methods) return []
    const path = pathV6(pattern, { sensitive, decode: false })
    return methods
      .toUpperCase()
      .split('/')
      .filter(Boolean)
      .map((method) => {
        const route = `${method} ${pattern}`
        if (key === route || !keysByRoute.has(route)) keysByRoute.set(route, key)
        const test: OwnPath['test'] = (request) => {
          if (takesPath && !takesPath(request.path)) return undefined
          const equal = keysByRoute.get(`${method} ${request.path}`)
          return equal === undefined ? path.test(request) : equal === key ? {} : undefined
        }
        return rule({ route, source, method, match: { ...path, test }, respond: (request) => respond(request, value) })
      })
  }
}
