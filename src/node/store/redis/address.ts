import type { RedisOptions } from 'ioredis'
import { isIP } from 'node:net'
import { MockyardError } from '../../../common/index.ts'

const PARAMETERS = ['prefix', 'node', 'sentinel', 'sentinelPassword']

export interface RedisAddress {
  /** The URL without its user, password and parameters. */
  shown: string
  prefix: string
  /** It names the database, since Redis has one set of channels for all of them. */
  channel: string
  /** Where to connect first: a server, Sentinels, or nodes of a cluster. */
  nodes: { host: string; port: number }[]
  options: RedisOptions & { db: number }
}

export function parseRedisAddress(text: string): RedisAddress {
  const url = new URL(text)
  const parameters = url.searchParams
  if ([...parameters.keys()].some((name) => !PARAMETERS.includes(name))) {
    throw badUrl(`Its only parameters are ${PARAMETERS.join(', ')}.`)
  }
  const prefix = parameters.get('prefix') ?? 'mockyard'
  if (!/^[\w.:-]{1,100}$/.test(prefix))
    throw badUrl('Its prefix takes letters, digits and . : _ -, as in "?prefix=staging".')
  const name = parameters.get('sentinel') ?? undefined
  const nodes = [url.host, ...parameters.getAll('node')].map((node) => {
    const [, host, port = name ? 26379 : 6379] = /^([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?$/i.exec(node) ?? []
    if (!host) throw badUrl('A node is a host and a port, as in "?node=redis-2:6379".')
    return { host: host.replace(/^\[(.*)\]$/, '$1'), port: Number(port) }
  })
  const { host } = nodes[0]!
  const tls = url.protocol === 'rediss:' ? { servername: isIP(host) ? undefined : host } : undefined
  const sentinel = name && {
    name,
    sentinelPassword: parameters.get('sentinelPassword') ?? undefined,
    failoverDetector: true,
    sentinelTLS: tls,
    enableTLSForSentinelMode: Boolean(tls),
  }
  const options = {
    db: Number(url.pathname.slice(1)),
    username: decode(url.username),
    password: decode(url.password),
    tls,
  }
  const [shown, channel] = [`${url.protocol}//${url.host}${url.pathname}`, `${prefix}:v2:${options.db}`]
  return { shown, prefix, channel, nodes, options: { ...options, ...sentinel } }
}

/** The braces are the hash tag, which keeps a scope's keys on one node of a cluster. */
export const scopeKey = (prefix: string, scope: string): string =>
  `${prefix}:v2:{/${scope.replace(/[%{}\0]/g, encodeURIComponent)}}`

function decode(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined
  } catch {
    throw badUrl('Write a percent sign in its user or password as %25.')
  }
}

const badUrl = (fix: string): MockyardError =>
  new MockyardError('BAD_OPTION', `The URL of --redis is not valid. ${fix}`)
