// Ids keep their type: in a path they are text, and a new one looks like those that are there.
import { andThen, type Awaitable, type Fields } from '../../common/index.ts'
import type { Collection, CollectionSeed } from '../../core/index.ts'
import { isExactNumber, toNumber } from '../../json/index.ts'
import { idText, textOf } from './values.ts'

const WHOLE_NUMBER = /^\d+$/
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i

type Use = (key: string) => Awaitable<Fields | undefined>

/** Gets the item with an id from a path, or calls `use` with its key. `1` also names the number written as `1.0`. */
export function byId(collection: Collection, idKey: string, id: string, use?: Use): Awaitable<Fields | undefined> {
  const usePadded = (item: Fields | undefined) => (item && use ? use(`${id}.0`) : item)
  return andThen(
    use ? use(id) : collection.get(id),
    (item) => item ?? andThen(padded(collection, idKey, id), usePadded),
  )
}

function padded(collection: Collection, idKey: string, id: string): Awaitable<Fields | undefined> {
  if (!/^-?\d+$/.test(id)) return undefined
  return andThen(collection.get(`${id}.0`), (item) => (isExactNumber(item?.[idKey]) ? item : undefined))
}

/** Adds an item that has an id, unless that is taken. */
export async function insertWithOwnId(
  collection: Collection,
  item: Fields,
  idKey: string,
): Promise<Fields | undefined> {
  const id = idText(item[idKey])
  // The store refuses the same text by itself.
  const isTaken = await (id === String(item[idKey]) ? padded(collection, idKey, id) : byId(collection, idKey, id))
  return isTaken ? undefined : collection.insert(item)
}

/** Adds an item that has no id. The store counts up ordinary numbers; any other kind is made here. */
export async function insertWithNewId(collection: Collection, item: Fields, seed: CollectionSeed): Promise<Fields> {
  const { idKey, items } = seed
  const model = items.at(-1)?.[idKey]
  for (;;) {
    const id = await newIdLike(model, collection, idKey)
    const stored = await collection.insert({ ...item, [idKey]: id }, typeof model === 'string')
    if (stored) return stored
  }
}

async function newIdLike(model: unknown, collection: Collection, idKey: string): Promise<unknown> {
  if (isExactNumber(model)) return toNumber(String(highestLongId(await collection.all(), idKey) + 1n))
  if (typeof model !== 'string' || /^(0|[1-9]\d{0,14})$/.test(model)) return undefined
  return randomDigits(UUID.test(model) ? 'xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx' : 'xxxxxxxx')
}

const randomDigits = (form: string): string => form.replace(/x/g, () => Math.floor(Math.random() * 16).toString(16))

function highestLongId(items: readonly Fields[], idKey: string): bigint {
  const ids = items.map((item) => textOf(item[idKey]).split('.')[0]!)
  return ids.reduce((highest, id) => (WHOLE_NUMBER.test(id) && BigInt(id) > highest ? BigInt(id) : highest), 0n)
}
