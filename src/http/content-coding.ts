// Undoes `Content-Encoding`, for requests and answers in every host.
import { attempt, LIMITS, nodeModule } from '../common/index.ts'
import { toBytes } from './bytes.ts'
import { collect, iterate, stopReading, toReadableStream } from './streams.ts'
import type { ByteStream } from './types.ts'

/** Each format by its name in `DecompressionStream`, with its function in Node's zlib, which reads more of them. */
const ZLIB_DECODERS = {
  gzip: 'createGunzip',
  deflate: 'createInflate',
  'deflate-raw': 'createInflateRaw',
  brotli: 'createBrotliDecompress',
  zstd: 'createZstdDecompress',
} as const

type Format = keyof typeof ZLIB_DECODERS
type Zlib = Partial<Record<(typeof ZLIB_DECODERS)[Format], (options: object) => object>> & {
  constants: Record<string, number>
  gunzipSync(bytes: Uint8Array, options: object): Uint8Array
}
type NodeStreams = { pipeline(source: ByteStream, decoder: object, done: () => void): AsyncIterable<Uint8Array> }

const FORMATS = new Map<string, Format>([
  ['gzip', 'gzip'],
  ['x-gzip', 'gzip'],
  ['deflate', 'deflate'],
  ['br', 'brotli'],
  ['zstd', 'zstd'],
])

const codingsOf = (encoding = ''): string[] =>
  (encoding.toLowerCase().match(/[^\s,]+/g) ?? []).filter((coding) => coding !== 'identity')

function isSupported(coding: string): boolean {
  const format = FORMATS.get(coding)
  if (!format) return false
  const zlib = nodeModule<Zlib>('node:zlib')
  if (zlib) return ZLIB_DECODERS[format] in zlib
  return attempt(() => new DecompressionStream(format as CompressionFormat)) !== undefined
}

export const isEncoded = (encoding: string | undefined): boolean => codingsOf(encoding).length > 0

/** The first coding in a `Content-Encoding` that cannot be undone here. */
export const unknownCoding = (encoding: string | undefined): string | undefined =>
  codingsOf(encoding).find((coding) => !isSupported(coding))

/** An `Accept-Encoding` without the codings that cannot be undone here. */
export function decodableOnly(accepted: string): string {
  const kept = accepted.split(',').filter((item) => !unknownCoding(item.replace(/;.*/, '')))
  return kept.join().trim() || 'identity'
}

/** Check `unknownCoding` first. With `isCutOff`, data that ends too early gives as much as can be read. */
function decompressStream(chunks: ByteStream, encoding: string | undefined, isCutOff = false): ByteStream {
  return codingsOf(encoding).reduceRight((source, coding) => undo(source, FORMATS.get(coding)!, isCutOff), chunks)
}

/** Cancelling the result cancels `source` at once, also while the decoder waits for a chunk. */
export function decompressReadable(
  source: ReadableStream<Uint8Array>,
  encoding: string | undefined,
): ReadableStream<Uint8Array> {
  if (!isEncoded(encoding)) return source
  const chunks = iterate(source)
  return toReadableStream(decompressStream(chunks, encoding), () => stopReading(chunks))
}

/** Gives `undefined` if the result has more than `limit` bytes. */
export function decompress(
  bytes: Uint8Array,
  encoding: string | undefined,
  limit: number,
  isCutOff = false,
): Promise<Uint8Array | undefined> {
  return collect(decompressStream(streamOf(bytes), encoding, isCutOff), limit)
}

/** For Node code that cannot wait. It goes by the first bytes, and gives back what it cannot unpack within the limit for bodies. */
export function gunzipIfPacked(bytes: Uint8Array): Uint8Array {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes
  return attempt(() => nodeModule<Zlib>('node:zlib')!.gunzipSync(bytes, { maxOutputLength: LIMITS.bodyBytes })) ?? bytes
}

async function* undo(source: ByteStream, named: Format, isCutOff: boolean): ByteStream {
  const rest = source[Symbol.asyncIterator]()
  let first = await rest.next()
  while (!first.done && first.value.length === 0) first = await rest.next()
  if (first.done) return
  const start = toBytes(first.value)
  // Some programs leave the zlib wrapper off their "deflate", and browsers accept that.
  const format = named === 'deflate' && (start[0]! & 0x0f) !== 8 ? 'deflate-raw' : named
  const chunks = streamOf(start, { [Symbol.asyncIterator]: () => rest })
  const zlib = nodeModule<Zlib>('node:zlib')
  if (!zlib) {
    const decoder = new DecompressionStream(format as CompressionFormat) as ReadableWritablePair<Uint8Array>
    return yield* iterate(toReadableStream(chunks).pipeThrough(decoder))
  }
  const flush = { brotli: 'BROTLI_OPERATION_FLUSH', zstd: 'ZSTD_e_flush' }[format as string] ?? 'Z_SYNC_FLUSH'
  const decoder = zlib[ZLIB_DECODERS[format]]!(isCutOff ? { finishFlush: zlib.constants[flush] } : {})
  // A failure destroys the decoder, which is how the reader hears of it.
  yield* nodeModule<NodeStreams>('node:stream')!.pipeline(chunks, decoder, () => {})
}

async function* streamOf(start: Uint8Array, rest?: ByteStream): ByteStream {
  yield start
  if (rest) yield* rest
}
