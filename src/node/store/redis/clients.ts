import type { Cluster, Redis, RedisOptions } from 'ioredis'
import { nativeRequire } from '../../files/index.ts'
import { nextTurn } from '../../timers/index.ts'
import type { RedisAddress } from './address.ts'
import { SCRIPTS } from './scripts.ts'

const CONNECT_MS = 4000

/** Nothing is queued or sent again, since a command that is sent twice would count twice. RedisLink reconnects. */
const NO_RETRIES: RedisOptions = {
  protocol: 2,
  lazyConnect: true,
  retryStrategy: null,
  sentinelRetryStrategy: () => null,
  disableClientInfo: true,
  disconnectTimeout: 0,
  connectionName: 'mockyard',
}

export interface Clients {
  client: Redis | Cluster
  /** For messages, since a connection that has subscribed can do nothing else. */
  feed: Redis
  /** Those that instances may have subscribed to. */
  nodes(): Redis[]
}

/** Connects to a server, to the master that Sentinel names, or to a cluster. The clients end with the session. */
export async function openClients({ nodes, options }: RedisAddress, session: AbortController): Promise<Clients> {
  const ioredis = nativeRequire('ioredis') as typeof import('ioredis')
  const fail = (error: unknown): void => session.abort(error)
  const open = async <Client extends Redis | Cluster>(client: Client): Promise<Client> => {
    session.signal.throwIfAborted()
    session.signal.addEventListener('abort', () => client.disconnect())
    for (const [name, lua] of Object.entries(SCRIPTS)) client.defineCommand(`run ${name}`, { lua, numberOfKeys: 1 })
    const timer = setTimeout(fail, CONNECT_MS, 'it does not answer').unref()
    const events: NodeJS.EventEmitter = client
    events.on('error', fail).on('end', () => fail('the connection closed'))
    await client.connect().catch(fail)
    clearTimeout(timer)
    session.signal.throwIfAborted()
    return client
  }

  // Each try starts at another of the nodes that the URL names.
  const [first] = nodes
  nodes.push(nodes.shift()!)
  const settings = { ...NO_RETRIES, ...options, enableOfflineQueue: false }
  const server = await open(new ioredis.Redis({ ...settings, ...(options.name ? { sentinels: [...nodes] } : first) }))
  const isCluster = await server.cluster('INFO').catch(() => false)
  if (!isCluster) return { client: server, feed: await open(server.duplicate()), nodes: () => [server] }

  const cluster = await open(
    new ioredis.Cluster([first!], {
      redisOptions: { ...NO_RETRIES, ...options },
      lazyConnect: true,
      enableOfflineQueue: false,
      clusterRetryStrategy: () => null,
      retryDelayOnFailover: 0,
      retryDelayOnClusterDown: 0,
    }),
  )
  server.removeAllListeners('end').removeAllListeners('error').disconnect()
  const masters = cluster.nodes('master')
  for (const master of masters) master.on('end', () => fail('a node has gone'))
  // ioredis connects to a node for its first command, and refuses others meanwhile.
  await Promise.all(masters.map((master) => master.ping()))
  return { client: cluster, feed: await open(masters[0]!.duplicate()), nodes: () => cluster.nodes('master') }
}

/** The commands of one turn of the event loop go out in one write, which saves both sides most of their time. */
export function gatherWrites({ stream }: Redis): void {
  if (!stream || stream.writableCorked) return
  stream.cork()
  void nextTurn().then(() => stream.uncork())
}
