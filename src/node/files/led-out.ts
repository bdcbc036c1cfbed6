// A handler may name any file, but must not be tricked into it. Its path is a plain string by the time it gets here,
// so the request's own texts are searched for the part that led out of the mock's folder.
import { isUtf8 } from 'node:buffer'
import path from 'node:path'
import { asBytes, forbidden, isBlob } from '../../common/index.ts'
import type { Effects } from '../../core/index.ts'
import { decodeSegment, type HttpRequest } from '../../http/index.ts'
import { isInside } from './safe-path.ts'

const LONGEST_PATH = 4096
/** What stands around a name in a list, in JSON, or after a prefix such as `file:`. */
const SEPARATOR = /[\s,;:|=&"'<>]+/
const LONGEST_ENCODED = 16 * LONGEST_PATH
const MOST_PIECES = 1000

const plain = (text: string): string => text.replaceAll('\\', '/').toLowerCase().trim()

export function assertNotLedOut(given: NonNullable<Effects['file']>, file: string, request: HttpRequest): void {
  if (given.directory !== undefined && staysInside(given.directory, given.path, file)) return
  const { path: urlPath, segments, query, headers, cookies, bodyOrText } = request
  const [written, resolved] = [plain(given.path), plain(file)]
  const sent = textsIn([urlPath, segments, query, headers, cookies, request.isBodyLoaded && bodyOrText])
  const texts = [...new Set(sent)].flatMap(readingsOf).map(plain)
  const { name } = path.posix.parse(resolved)
  // A dot by itself is too common to count, unless the request also names the file.
  const isNamed = texts.some((text) => text.includes(name))
  const leadsOut = (text: string): boolean =>
    climbs(text, resolved) ||
    ((isNamed || text.length > './'.length) && addsDots(text, written)) ||
    startsAtRoot(text, written) ||
    text.split(SEPARATOR, MOST_PIECES).some((piece) => namesIt(piece, resolved))
  if (!texts.some(leadsOut)) return
  throw forbidden('The request names a file outside the folder that this mock serves from.')
}

/** `_files/../routes.js` is in the mock's folder, but has left the folder that the handler named. */
function staysInside(directory: string, written: string, file: string): boolean {
  const [named = ''] = written.split(/(?<=^|[\\/])\.\.(?=$|[\\/])/, 1)
  return isInside(directory, file) && isInside(path.resolve(directory, named), file)
}

/** The text as it is, and as a handler may decode it, once or twice. */
function readingsOf(sent: string): string[] {
  const once = decodingsOf(sent)
  return [sent, ...once, ...once.flatMap(decodingsOf)]
}

function decodingsOf(text: string): string[] {
  if (text.length > LONGEST_ENCODED) return [decodeSegment(text)]
  // The name may be one part of a token, or follow a scheme such as `Bearer`.
  const parts = new Set([text, ...text.split(/[^\w+/-]+/, 8)])
  const decoded = [...parts].flatMap((part) => [Buffer.from(part, 'base64'), Buffer.from(part, 'hex')])
  const texts = decoded.filter((bytes) => bytes.length > 0 && isUtf8(bytes)).map(String)
  return text.includes('%') ? [decodeSegment(text), ...texts] : texts
}

function* textsIn(value: unknown): Iterable<string> {
  const bytes = typeof value === 'object' && asBytes(value)
  if (typeof value === 'string') yield value
  else if (bytes) yield bytes.length > LONGEST_PATH ? '' : Buffer.from(bytes).toString()
  else if (isBlob(value)) yield (value as File).name ?? ''
  else if (typeof value === 'object' && value !== null) {
    for (const [name, inner] of Object.entries(value)) yield* [name, ...textsIn(inner)]
  }
}

/** Whether the text goes up with `..`, and the file is where it then goes down to. */
function climbs(text: string, file: string): boolean {
  if (!text.includes('..')) return false
  // `....//` is `../` to a handler that removes `../` from it.
  const steps = path.posix.normalize(`./${text.replace(/\.{3,}(?=\/)/g, '..')}`).split('/')
  if (steps[0] !== '..') return false
  const stems = steps.filter((step) => step !== '..' && step !== '').map((step) => /^.[^.?#]*/s.exec(step)![0])
  return stems.length === 0 || stems.some((stem) => file.includes(`/${stem}`))
}

/** A piece of a longer text may be prose or code, so it counts only if it leads to the file itself. */
function namesIt(piece: string, file: string): boolean {
  if (!piece.includes('/')) return false
  const normal = path.posix.normalize(piece)
  const names = [file, file.replace(/\.[^./]*$/, '')]
  if (!normal.startsWith('../')) return names.includes(normal)
  return names.some((name) => name.endsWith(normal.replace(/^(\.\.\/)+/, '/')))
}

/** One dot of a `..` may be the handler's, as in `${name}.${extension}`. */
const addsDots = (text: string, written: string): boolean =>
  /^\.(\/|$)|\/\.$/.test(text) &&
  [`.${text}`, `${text}.`].some((joined) => written.includes(joined) && /\.\./.test(joined))

/** Whether the text is the absolute path, or all of it but the file's own name. */
function startsAtRoot(text: string, written: string): boolean {
  if (!/^([a-z]:)?\/[^]/.test(text) || !path.isAbsolute(written)) return false
  const [start, whole] = [text, written].map((one) => path.posix.normalize(one)) as [string, string]
  return whole.startsWith(start) && !whole.slice(start.length + 1).includes('/')
}
