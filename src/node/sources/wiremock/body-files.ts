import { isUtf8 } from 'node:buffer'
import fs from 'node:fs'
import path from 'node:path'
import { forbidden, show } from '../../../common/index.ts'
import type { ResponseDefinition } from '../../../features/wiremock/index.ts'
import { displayPath, isInside, safeJoin, statOf, withForwardSlashes, writeAtomic } from '../../files/index.ts'
import { bodyFileOf } from './answer.ts'

/** Every file below a folder, in the folder's own order. That order decides between stubs, so it is not sorted. */
export function listFiles(folder: string, above: string[] = []): string[] {
  if (!statOf(folder)?.isDirectory()) return []
  const real = fs.realpathSync.native(folder)
  if (above.includes(real)) return []
  const listing = fs.opendirSync(folder, { bufferSize: 1024 })
  const entries: fs.Dirent[] = []
  for (let entry; (entry = listing.readSync());) entries.push(entry)
  listing.closeSync()
  return entries.flatMap((entry) => {
    const file = path.join(folder, entry.name)
    return entry.isFile() || statOf(file)?.isFile() ? file : listFiles(file, [...above, real])
  })
}

/**
 * Templating reads even a picture as UTF-8. Java then replaces an encoded surrogate with one character, and Node with
 * one for each of its bytes.
 */
export function textOfFile(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString()
  return Buffer.from(bytes.toString('latin1').replace(/\xED[\xA0-\xBF][\x80-\xBF]?/g, '\xFF'), 'latin1').toString()
}

/** The folder `__files`. No name leads out of it. */
export class BodyFiles {
  readonly folder: string

  constructor(root: string) {
    this.folder = path.join(root, '__files')
  }

  /** Throws a 403 for a name that leads elsewhere. One may leave and come back, as `../__files/a.json` does. */
  pathOf(name: string): string {
    const fromRoot = path.posix.join('__files', name)
    const file = /^__files(\/|$)/.test(fromRoot) && safeJoin(this.folder, fromRoot.slice('__files'.length))
    if (file) return file
    const message = `Access to the file ${show(name)} is not permitted: it is outside ${displayPath(this.folder)}.`
    throw forbidden(message)
  }

  read(name: string): Buffer | undefined {
    const file = this.pathOf(name)
    return statOf(file)?.isFile() ? fs.readFileSync(file) : undefined
  }

  /** The path of the response's body file, if it has a fixed one and that is not there. */
  missingFor(response: ResponseDefinition): string | undefined {
    const name = bodyFileOf(response)
    const file = name === undefined || name.includes('{{') ? undefined : path.join(this.folder, name)
    return file && isInside(this.folder, file) && !statOf(file) ? file : undefined
  }

  async write(name: string, bytes: Uint8Array): Promise<void> {
    const file = this.pathOf(name)
    await fs.promises.mkdir(path.dirname(file), { recursive: true })
    await writeAtomic(file, bytes)
  }

  remove(name: string): void {
    const file = this.pathOf(name)
    if (statOf(file)?.isFile()) fs.rmSync(file)
  }

  names(): string[] {
    return listFiles(this.folder)
      .map((file) => withForwardSlashes(path.relative(this.folder, file)))
      .sort()
  }
}
