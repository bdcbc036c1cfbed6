import { toBytes } from '../../http/index.ts'

/** FNV-1a, with a final mix so that sums of similar values differ. */
export function hash(data: string | Uint8Array, start = 0x811c9dc5): number {
  let state = start
  for (let at = 0; at < data.length; at++) {
    const unit = typeof data === 'string' ? data.charCodeAt(at) : data[at]!
    // Text counts as its UTF-8 bytes, but ASCII need not be encoded for that.
    if (unit > 0x7f && typeof data === 'string') return hash(toBytes(data), start)
    state = Math.imul(state ^ unit, 0x01000193)
  }
  state = Math.imul(state ^ (state >>> 16), 0x85ebca6b)
  return (state ^ (state >>> 13)) >>> 0
}
