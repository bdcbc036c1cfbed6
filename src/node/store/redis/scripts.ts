// Format 2 of what is stored in Redis: one Lua script for each method of PrimaryData. docs/scaling.md lists the keys.
import { LIMITS } from '../../../common/index.ts'
import { FLOW_START, MOST_LISTED } from '../../../core/index.ts'
import type { Operation } from '../link.ts'
import { expires } from '../protocol.ts'
import { type RedisAddress, scopeKey } from './address.ts'

export type Script = Exclude<Operation, 'members'> | 'list' | 'pulse'

/** JSON escapes half a surrogate pair, and Redis would refuse that. Escaped once more, it is plain text. */
const HALF_PAIR = /(?<!\\)((?:\\\\)*)(\\ud[89a-f])/g

/** How long Redis keeps a process's count of its writes to a scope. */
export const lifeOfCount = (scope: string): number => (expires(scope) ? LIMITS.scopeIdleMs : 7 * 24 * 3600_000)

/** `target` is a client or a transaction. The first of `args` is a scope's name. */
export function runScript(
  target: object,
  address: RedisAddress,
  by: string,
  name: Script,
  args: unknown[],
): Promise<string> {
  const [scope, json] = [args[0] as string, JSON.stringify(args)]
  const text = json.includes('\\ud') ? json.replace(HALF_PAIR, '$1\\$2') : json
  const inputs = [address.channel, by, expires(scope) ? LIMITS.scopeIdleMs : 0, text, lifeOfCount(scope)]
  return Reflect.get(target, `run ${name}`).call(target, scopeKey(address.prefix, scope), inputs)
}

/**
 * KEYS[1] is the scope's own hash. Its other keys start with that name, so they share its hash tag and its node.
 * Redis encodes an empty list as an object, so `list` gives nothing in its place.
 */
const HELPERS = `
local call, scope, channel, member, idleMs = redis.call, KEYS[1], ARGV[1], ARGV[2], tonumber(ARGV[3])
local function key(name) return scope .. ':' .. name end
local function list(items) return items[1] and items end
local function hash(name, read)
  local flat, fields = call('HGETALL', key(name)), {}
  for at = 1, #flat, 2 do fields[flat[at]] = read(flat[at + 1]) end
  return fields
end
local function number(field) return tonumber(call('HGET', scope, field) or 0) end
local function now() local time = call('TIME') return time[1] * 1000 + math.floor(time[2] / 1000) end
local function publish(message) call('PUBLISH', channel, cjson.encode(message)) end
local function allKeys()
  local keys = { scope }
  for name in ('changes counts flows state collections packs times misses failures hits'):gmatch('%a+') do keys[#keys + 1] = key(name) end
  for _, name in ipairs(call('HKEYS', key('collections'))) do
    for _, part in ipairs({ 'rows:', 'order:', 'ids:' }) do keys[#keys + 1] = key(part .. name) end
  end
  return keys
end`

/** A collection is a hash of rows by id, a sorted set for their order, and one of the ids that are whole numbers. */
const ROWS = `
local rows, order, ids = key('rows:' .. named.name), key('order:' .. named.name), key('ids:' .. named.name)
local isFilled = call('HGET', key('collections'), named.name) == named.version
local function highest(set) return tonumber(call('ZRANGE', set, -1, -1, 'WITHSCORES')[2] or 0) end
local function add(id, text, place)
  if call('HSETNX', rows, id, text) == 0 then return false end
  call('ZADD', order, place, id)
  if id:match('^[1-9]%d*$') and tonumber(id) < 9007199254740991 then call('ZADD', ids, id, id) end
  return true
end`
const FILLED_ROWS = `${ROWS} if not isFilled then return end`
/** Finds a field's name and value in what `rowText` writes. */
const FIELD = String.raw`'[{,]([^\t]+)\t([^\n]+)\n'`

/** Each pack is scored by its newest entry, which `dropPack` gives. An earlier release stored packs without their size. */
const PACKS = `
local function grow(bytes) call('HINCRBY', scope, 'bytes', bytes) end
for _, pack in ipairs(number('bytes') > 0 and {} or call('ZRANGE', key('packs'), 0, -1)) do grow(#pack) end
local function dropPack()
  local pack = call('ZPOPMIN', key('packs'))
  grow(pack[1] and -#pack[1] or -number('bytes'))
  return pack[2] or 0
end`

/** The member's count of its own writes shows it when Redis has lost some. The count outlives the scope's reset. */
const script = (parameters: string, body: string, end: string): string => `${HELPERS}
local args = cjson.decode(ARGV[4])
for at, value in ipairs(args) do if value == cjson.null then args[at] = false end end
local reply = { value = (function(name${parameters && ', '}${parameters}) ${body} end)(unpack(args)) }
${end}
return cjson.encode(reply)`

const reads = (parameters: string, body: string): string =>
  script(parameters, body, `reply.writes = tonumber(call('HGET', key('by:' .. member), 'writes') or 0)`)

const writes = (parameters: string, body: string): string =>
  script(
    parameters,
    body,
    `reply.writes, reply.wrote = call('HINCRBY', key('by:' .. member), 'writes', 1), true
    call('PEXPIRE', key('by:' .. member), ARGV[5])
    local deadline = idleMs > 0 and now() + idleMs
    for _, each in ipairs(deadline and allKeys() or {}) do call('PEXPIREAT', each, deadline) end`,
  )

// prettier-ignore
export const SCRIPTS: Record<Script, string> = {
  publish: reads('message', `publish(message)`),
  claim: writes('rule, limit', `
    local used = tonumber(call('HGET', key('counts'), rule) or 0)
    if used < limit then call('HINCRBY', key('counts'), rule, 1) end
    if used + 1 >= limit then publish({ kind = 'spent', scope = name, key = rule, isSpent = true }) end
    return used < limit`),
  release: writes('rule, count', `
    call('HSET', key('counts'), rule, math.max(0, (call('HGET', key('counts'), rule) or 0) - (count or 1)))
    publish({ kind = 'spent', scope = name, key = rule, isSpent = false })`),

  flows: reads('', `return hash('flows', tostring)`),
  flow: reads('flow', `return call('HGET', key('flows'), flow) or '${FLOW_START}'`),
  moveFlow: writes('flow, from, to', `
    local isInPlace = not from or from == (call('HGET', key('flows'), flow) or '${FLOW_START}')
    if isInPlace then call('HSET', key('flows'), flow, to) end
    return isInPlace`),

  get: reads('field', `return call('HGET', key('state'), field) or nil`),
  set: writes('field, text', `call('HSET', key('state'), field, text)`),
  swap: writes('field, expected, text', `
    local found = call('HGET', key('state'), field) or ''
    if found == expected then call('HSET', key('state'), field, text) end
    return found`),

  // A row with no id, or with a repeated one, gets a key that is not UTF-8, so that no request can name it.
  fill: writes('named, items, replaces', `${ROWS}
    if isFilled and not replaces then return end
    call('HSET', key('collections'), named.name, named.version)
    call('UNLINK', rows, order, ids)
    for at, item in ipairs(items) do
      if item[1] == cjson.null or not add(item[1], item[2], at) then add('\\255' .. at, item[2], at) end
    end`),
  rows: reads('named', `${FILLED_ROWS}
    local texts = call('ZRANGE', order, 0, -1)
    for at, id in ipairs(texts) do texts[at] = call('HGET', rows, id) end
    return '[' .. table.concat(texts, ',') .. ']'`),
  row: reads('named, id', `${FILLED_ROWS} return call('HGET', rows, id) or ''`),
  insert: writes('named, parts, id', `${FILLED_ROWS}
    id = id or string.format('%.0f', highest(ids) + 1)
    local text = table.concat(parts, id)
    return add(id, text, highest(order) + 1) and text or ''`),
  swapRow: writes('named, id, expected, text', `${FILLED_ROWS}
    local found = call('HGET', rows, id) or ''
    if found == expected then call('HSET', rows, id, text) end
    return found`),
  // The caller is left a row that an earlier release wrote on one line, and a number that may have to keep its digits.
  editRow: writes('named, id, fields, keepsOthers, idKey', `${FILLED_ROWS}
    local found, old, new, names = call('HGET', rows, id), {}, {}, {}
    if not found then return '' end
    if found:sub(-2) ~= '\\n}' then return { old = found } end
    local function put(field, value)
      if not new[field] then names[#names + 1] = field end
      new[field] = value
    end
    for field, value in found:gmatch(${FIELD}) do old[field] = value if keepsOthers then put(field, value) end end
    for field, value in fields:gmatch(${FIELD}) do
      if field ~= idKey and (old[field] or ''):match('^: ') then return { old = found } end
      put(field, field == idKey and old[field] or value)
    end
    for at, field in ipairs(names) do names[at] = field .. '\\t' .. new[field] .. '\\n' end
    local text = '{' .. table.concat(names, ',') .. '}'
    call('HSET', rows, id, text)
    return text`),
  remove: writes('named, id', `${FILLED_ROWS}
    local found = call('HGET', rows, id) or ''
    call('HDEL', rows, id) call('ZREM', order, id) call('ZREM', ids, id)
    return found`),

  change: writes('change, rules', `
    local previous, kind = number('version'), change.kind
    if kind == 'unstub' and call('HDEL', key('changes'), 'stub ' .. change.id) == 0 then return false end
    for _, rule in ipairs(rules or {}) do call('HDEL', key('counts'), rule) call('HDEL', key('hits'), rule) end
    for _, each in ipairs((kind == 'reset' or kind == 'drop') and allKeys() or {}) do call('UNLINK', each) end
    change.version = math.max(now(), previous + 1)
    if kind ~= 'drop' then call('HSET', scope, 'version', change.version) end
    if kind ~= 'drop' and kind ~= 'unstub' then call('HSET', key('changes'), kind .. ' ' .. change.id, cjson.encode(change)) end
    if kind == 'reset' then call('HSET', scope, 'resetAt', change.version) end
    publish({ kind = 'change', scope = name, change = change, previous = previous })
    return true`),
  setup: reads('known', `
    local changes = number('version') == known and {} or call('HVALS', key('changes'))
    for at, text in ipairs(changes) do changes[at] = cjson.decode(text) end
    return { version = number('version'), changes = list(changes) }`),

  record: writes('batch, limit, isWatched', `${PACKS}
    local sender, newest = key('by:' .. member), 0
    if batch.resetAt < number('resetAt') or batch.number <= tonumber(call('HGET', sender, 'batch') or 0) then return end
    call('HSET', sender, 'batch', batch.number)
    for _, field in ipairs({ 'requestCount', 'missCount' }) do call('HINCRBY', scope, field, batch[field]) end
    for rule, count in pairs(batch.hits) do call('HINCRBY', key('hits'), rule, count) end
    for _, kind in ipairs({ 'misses', 'failures' }) do
      for _, line in ipairs(batch[kind] or {}) do call('RPUSH', key(kind), line) end
      call('LTRIM', key(kind), 0, ${MOST_LISTED - 1})
    end
    for _, entry in ipairs(batch.times) do call('ZADD', key('times'), entry[2], entry[1]) newest = math.max(newest, entry[2]) end
    if newest == 0 then return end
    if isWatched then publish({ kind = 'journal', scope = name, pack = batch.pack }) end
    grow(call('ZADD', key('packs'), newest, batch.pack) * #batch.pack)
    call('ZREMRANGEBYRANK', key('times'), 0, -limit - 1)
    local oldest = call('ZRANGE', key('times'), 0, 0, 'WITHSCORES')[2]
    for _ = 1, call('ZCOUNT', key('packs'), 0, '(' .. oldest) do dropPack() end`),
  // It does not count as a write, so that it keeps no scope alive.
  trim: reads('mostBytes', `${PACKS}
    local bytes = number('bytes')
    while number('bytes') > (mostBytes or bytes) do call('ZREMRANGEBYSCORE', key('times'), 0, dropPack()) end
    return bytes`),
  journal: writes('', `
    local packs, size = call('ZRANGE', key('packs'), 0, -1), call('ZCARD', key('times'))
    return { packs = list(packs), size = size, requestCount = number('requestCount') }`),
  totals: reads('', `
    local function lines(kind) return list(call('LRANGE', key(kind), 0, -1)) end
    return { hits = hash('hits', tonumber), missCount = number('missCount'), misses = lines('misses'), failures = lines('failures') }`),

  touch: writes('', ''),
  // The list of scopes is beside the shared scope, since in a cluster no script reaches two of them.
  list: writes('other, lifeMs', `
    call('ZADD', key('scopes'), now() + lifeMs, other)
    call('ZREMRANGEBYSCORE', key('scopes'), 0, now())`),
  scopes: reads('', `return list(call('ZRANGEBYSCORE', key('scopes'), now(), 'inf'))`),
  // Several instances find the same loss, some of them late. One noted just now, or since the lost write, is that loss.
  pulse: writes('lostWriteAge', `
    call('HSETNX', scope, 'version', 0)
    if lostWriteAge and now() - number('lostAt') > math.max(10000, lostWriteAge) then call('HSET', scope, 'lostAt', now()) end
    return tonumber(call('HGET', scope, 'lostAt') or '')`),
}
