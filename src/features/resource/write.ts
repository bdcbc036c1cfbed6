// The answers to POST, PUT, PATCH and DELETE.
import { type Awaitable, badRequest, type Fields, getOwn, mapValues, show } from '../../common/index.ts'
import { type Answer, editOf, type Outcome, pass, type RuleContext } from '../../core/index.ts'
import { rounded, withDigitsOf } from '../../json/index.ts'
import { dataAnswer, notFound } from './answers.ts'
import { readFields } from './body.ts'
import { byId, insertWithNewId, insertWithOwnId } from './ids.ts'
import { itemAnswer, parentsInPath } from './read.ts'
import { type Resource, SINGLE, type Write } from './resource.ts'
import { idText } from './values.ts'

function commit(resource: Resource, context: RuleContext, write: Write): Awaitable<Outcome> {
  return context.scopeName === '' ? resource.commit(write) : write()
}

export async function createItem(resource: Resource, context: RuleContext): Promise<Outcome> {
  const parents = mapValues(parentsInPath(context), (id, field) => typedLike(resource.seed.items[0]?.[field], id))
  const fields = { ...(await readFields(context.request)), ...parents }
  return commit(resource, context, () => insert(resource, fields, context, context.request.segments))
}

const typedLike = (model: unknown, id: string): unknown =>
  typeof model !== 'string' && /^(0|[1-9]\d{0,14})$/.test(id) ? Number(id) : id

export async function createChild(parent: Resource, context: RuleContext): Promise<Outcome> {
  const children = (await import('./relations.ts')).childrenInPath(parent, context)
  if (!children) return pass
  const { resource, field, path } = children
  const fields = await readFields(context.request)
  const owner = await byId(parent.collectionFor(context), parent.seed.idKey, context.params.id!)
  if (!owner) return notFound()
  return commit(resource, context, () =>
    insert(resource, { ...fields, [field]: owner[parent.seed.idKey] }, context, path),
  )
}

async function insert(resource: Resource, fields: Fields, context: RuleContext, path: string[]): Promise<Answer> {
  const { seed } = resource
  const collection = resource.collectionFor(context)
  const id = readId(fields, seed.idKey)
  const item = await (id === undefined
    ? insertWithNewId(collection, fields, seed)
    : insertWithOwnId(collection, fields, seed.idKey))
  if (!item) return dataAnswer({ error: `An item with the ${seed.idKey} ${show(id)} already exists.` }, 409)
  const itemPath = [...path, idText(item[seed.idKey])].map(encodeURIComponent).join('/')
  return itemAnswer(resource, item, 201, { location: `${context.request.origin}${context.request.mount}/${itemPath}` })
}

/** An empty id, as a form sends it, counts as none. */
function readId(fields: Fields, idKey: string): string | undefined {
  const id = getOwn(fields, idKey) ?? ''
  if (id === '') return undefined
  // Half of a surrogate pair cannot be written in a URL.
  if (typeof rounded(id) === 'number' || (typeof id === 'string' && !/\p{Cs}/u.test(id))) return idText(id)
  throw badRequest(`The ${idKey} must be a string or a number, but it is ${show(id)}. Leave it out to get a new one.`)
}

export async function changeItem(resource: Resource, context: RuleContext): Promise<Outcome> {
  const { idKey } = resource.seed
  const fields = await readFields(context.request)
  const change = editOf(idKey, fields, context.request.method === 'PATCH')
  return commit(resource, context, async () => {
    const collection = resource.collectionFor(context)
    const item = await byId(collection, idKey, context.params.id!, (key) => collection.update(key, change))
    return item ? itemAnswer(resource, item) : notFound()
  })
}

export async function changeSingle(resource: Resource, context: RuleContext): Promise<Outcome> {
  const fields = await readFields(context.request)
  const patch = (entry: Fields): Fields => ({
    ...entry,
    value: { ...(entry.value as Fields), ...withDigitsOf(entry.value, fields) },
  })
  const change = context.request.method === 'PATCH' ? patch : editOf('id', { value: fields }, true)
  return commit(resource, context, async () => {
    const entry = await resource.collectionFor(context).update(SINGLE, change)
    return itemAnswer(resource, entry!.value)
  })
}

export function removeItem(resource: Resource, context: RuleContext): Awaitable<Outcome> {
  return commit(resource, context, async () => {
    const collection = resource.collectionFor(context)
    const item = await byId(collection, resource.seed.idKey, context.params.id!, (key) => collection.remove(key))
    return item ? dataAnswer({}) : notFound()
  })
}
