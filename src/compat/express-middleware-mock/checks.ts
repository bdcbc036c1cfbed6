// Holds a request against its request.json.
import path from 'node:path'
import {
  type Adapter,
  attempt,
  displayPath,
  type Fields,
  getOwn,
  isObject,
  readData,
  show,
  toList,
  walk,
} from '../../adapter-kit/index.ts'
import type { Sources } from './template.ts'

export interface Failures {
  /** For each section that was checked, the message of each field that failed. */
  result: Record<string, Record<string, string>>
  messages: string[]
}

/** Gives the rest of the sentence that says what is wrong. */
type Check = (name: string, wanted: unknown) => string | false

const TYPES: Record<string, (value: unknown) => boolean> = {
  string: (value) => typeof value === 'string',
  number: (value) => typeof value === 'number',
  object: isObject,
  array: Array.isArray,
}

const SECTIONS = ['headers', 'query', 'body', 'params']

export function warnOfUnknownSections(adapter: Adapter, root: string): void {
  for (const file of walk(root, { onError: () => {} })) {
    // A file that cannot be read is reported when a request needs it.
    const required = path.basename(file) === 'request.json' && attempt(() => readData(file).value)
    if (!isObject(required)) continue
    for (const name of Object.keys(required).filter((key) => !SECTIONS.includes(key))) {
      const fix = 'Put it under "headers", "query" or "body". Methods go in "headers": { "methods": […] }.'
      adapter.warn(`${show(name)} is not checked. ${fix}`, displayPath(file))
    }
  }
}

export function checkRequest(required: Fields, method: string, { headers, query, body }: Sources): Failures {
  const checks: Record<string, Check> = { headers: headerCheck(headers, method), query: fieldCheck(query) }
  if (body !== undefined && method !== 'GET' && method !== 'HEAD') checks.body = fieldCheck(body)
  const result: Failures['result'] = {}
  for (const [section, check] of Object.entries(checks)) {
    if (!isObject(required[section])) continue
    const failed = Object.entries(required[section]).flatMap(([name, wanted]) => {
      const fault = wanted && check(name, wanted)
      return fault ? [[name, `${section}.${name} ${fault}`]] : []
    })
    result[section] = Object.fromEntries(failed)
  }
  return { result, messages: Object.values(result).flatMap(Object.values) }
}

function headerCheck(headers: Fields, method: string): Check {
  const header = (name: string): string => String(getOwn(headers, name) ?? '')
  return (written, wanted) => {
    const name = written.toLowerCase()
    if (name === 'bearer') return !header('authorization').startsWith('Bearer') && 'needs "Authorization: Bearer …"'
    if (name === 'file' || name === 'files') {
      return !/^multipart\/form-data/i.test(header('content-type')) && 'needs a multipart/form-data request'
    }
    if (name !== 'methods') return !header(name) && 'is required'
    const allowed = toList(wanted).map((one) => String(one).toUpperCase())
    return !allowed.includes(method) && `allows only ${allowed.join(', ')}`
  }
}

function fieldCheck(fields: unknown): Check {
  return (name, wanted) => {
    const value = getOwn(Object(fields) as Fields, name)
    const hasType = typeof wanted === 'string' && getOwn(TYPES, wanted)
    return hasType ? !hasType(value) && `must be of type ${wanted}` : !value && 'is required'
  }
}
