import { asBytes, describeFile, isBlob, isObject, isRegExp } from '../../common/index.ts'
import { hash } from './hash.ts'

/**
 * Equal for any query and body that an exact condition takes for equal. It only narrows a search: unequal values may
 * share one, so the condition still decides.
 */
export function fingerprint(query: unknown, body: unknown, ignore: readonly string[]): string {
  return `${sumOf(query, '', ignore)} ${sumOf(body, '', ignore)}`
}

/** A sum does not depend on the order of keys. */
function sumOf(value: unknown, name: string, ignore: readonly string[]): number {
  if (value === undefined) return 0
  if (typeof value !== 'object') return hash(String(value), hash(name))
  if (Array.isArray(value)) return value.reduce((total: number, item) => (total + sumOf(item, name, ignore)) | 0, 0)
  if (isObject(value)) {
    let total = 0
    for (const key of Object.keys(value))
      if (!ignore.includes(key)) total = (total + sumOf(value[key], key, ignore)) | 0
    return total
  }
  if (isBlob(value)) return sumOf(describeFile(value), name, ignore)
  return hash(asBytes(value) ?? String(value), hash(name))
}

export function isLiteral(value: unknown): boolean {
  return Array.isArray(value) || isObject(value) ? Object.values(value).every(isLiteral) : !isRegExp(value)
}
