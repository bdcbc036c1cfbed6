import fs from 'node:fs'
import path from 'node:path'
import { attempt } from '../../common/index.ts'
import { isInside } from './safe-path.ts'
import { statOf, walk } from './walk.ts'

/** File times move in ticks, so a file this fresh can change again and keep its time. */
const TICK_MS = 20
const MAX_COMPARED_BYTES = 1 << 20

export interface Change {
  event: 'add' | 'change' | 'unlink'
  /** Absolute, and spelt through the path that is watched. */
  file: string
  stats?: fs.Stats
}

interface Seen {
  stamp: string
  /** Kept only while the stamp cannot be trusted. */
  content?: Buffer
}

/** What files looked like when last seen. It turns "something happened here" into exact changes. */
export class Snapshot {
  readonly #seen = new Map<string, Seen>()
  /** Every folder that has held a known file. For any other path there is nothing below it to look for. */
  readonly #folders = new Set<string>()
  readonly #skip: (file: string) => boolean

  constructor(skip: (file: string) => boolean) {
    this.#skip = skip
  }

  /** Takes note of the files at or below a path that are not yet known. */
  include(target: string): void {
    if (this.#seen.has(target) || this.#look(target)) return
    for (const file of this.#list(target)) if (!this.#seen.has(file)) this.#look(file)
  }

  /** Looks again at or below a path. */
  update(target: string): Change[] {
    const known = this.#folders.has(target) ? [...this.#seen.keys()].filter((file) => isInside(target, file)) : [target]
    return [...new Set([...known, ...this.#list(target)])].flatMap((file) => this.#look(file) ?? [])
  }

  /** An editor empties a file, or moves it away, just before it writes it. */
  mayBeHalfSaved(file: string): boolean {
    const stats = statOf(file)
    return stats ? stats.isFile() && stats.size === 0 : this.#seen.has(file)
  }

  #list(target: string): string[] {
    if (!statOf(target)?.isDirectory()) return [path.resolve(target)]
    return walk(target, { skip: (_name, file) => this.#skip(file), onError: () => {} })
  }

  #look(file: string): Change | undefined {
    const before = this.#seen.get(file)
    const stats = statOf(file)
    if (!stats?.isFile()) return this.#seen.delete(file) ? { event: 'unlink', file } : undefined
    const stamp = stampOf(stats)
    const isFresh = Math.abs(Date.now() - stats.ctimeMs) < TICK_MS && stats.size <= MAX_COMPARED_BYTES
    const content =
      isFresh || (before?.content && before.stamp === stamp) ? attempt(() => fs.readFileSync(file)) : undefined
    this.#seen.set(file, { stamp, content: isFresh ? content : undefined })
    for (let folder = path.dirname(file); !this.#folders.has(folder); folder = path.dirname(folder)) {
      this.#folders.add(folder)
    }
    if (!before) return { event: 'add', file, stats }
    const isSame = before.stamp === stamp && (!before.content || !content || before.content.equals(content))
    return isSame ? undefined : { event: 'change', file, stats }
  }
}

function stampOf({ ino, size, mtimeMs, ctimeMs }: fs.Stats): string {
  return `${ino}:${size}:${mtimeMs}:${ctimeMs}`
}
