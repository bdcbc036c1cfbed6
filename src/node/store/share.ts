// Makes a runtime one of several that share their state. docs/scaling.md tells how it works.
import { type Engine, roomsOf } from '../../core/index.ts'
import type { Runtime } from '../runtime/index.ts'
import type { Link } from './link.ts'
import { Mirror } from './mirror.ts'
import { Outbox } from './outbox.ts'
import { Peers } from './peers.ts'
import { SharedService } from './shared-service.ts'
import { SharedStore } from './shared-store.ts'

/** The check finds what no message tells: expired scopes, a lost last message, and journals that are too large. */
const BEATS_PER_CHECK = 5

/** The mocks must be loaded, and no request served yet. */
export async function share(runtime: Runtime, link: Link): Promise<SharedService> {
  const { engine, options } = runtime
  const mirror = new Mirror(engine, link)
  const outbox = new Outbox(engine, link, mirror)
  const peers = new Peers(link, engine.problems, (scope) => mirror.settle(scope).then(() => outbox.flush()))
  const service = new SharedService(engine, options.strict, link, peers, mirror)
  engine.store = new SharedStore(link, mirror)
  engine.ruleKey = ({ rule }) => mirror.keys.keyOf(rule)
  service.openEditor = runtime.service.openEditor
  runtime.service = service
  runtime.onClose(async () => {
    await outbox.flush().catch(() => {})
    link.close()
  })
  relayBroadcasts(engine, link)
  let beats = 0
  link.beat.on(() => {
    if (++beats % BEATS_PER_CHECK === 0) Promise.all([mirror.check(), boundJournals(engine, link)]).catch(() => {})
  })
  await link.open(() => mirror.catchUp())
  return service
}

/** No script reaches two scopes in a cluster, so the sum is taken here. Small journals stay whole. */
async function boundJournals(engine: Engine, link: Link): Promise<void> {
  const scopes = ['', ...((await link.call('scopes', '')) ?? [])]
  const trimAll = (mostBytes?: number) => Promise.all(scopes.map((scope) => link.call('trim', scope, mostBytes)))
  const sizes = (await trimAll()).sort((a, b) => a - b)
  let room = engine.scopes.journals.mostBytes
  while (sizes.length > 0 && sizes[0]! <= room / sizes.length) room -= sizes.shift()!
  if (sizes.length > 0) await trimAll(room / sizes.length)
}

function relayBroadcasts(engine: Engine, link: Link): void {
  const rooms = roomsOf(engine)
  rooms.relay = (room, frame) => {
    const data = typeof frame === 'string' ? { text: frame } : { base64: Buffer.from(frame).toString('base64') }
    link.tell({ kind: 'broadcast', scope: '', by: link.id, room, ...data })
  }
  link.heard.on((message) => {
    if (message.kind !== 'broadcast' || message.by === link.id) return
    const frame = message.text ?? Buffer.from(message.base64!, 'base64')
    for (const wire of rooms.members.get(message.room) ?? []) wire.send(frame)
  })
}
