import { once } from 'node:events'
import fs from 'node:fs'
import net, { type AddressInfo, type ListenOptions, type Server } from 'node:net'
import path from 'node:path'
import { messageOf, MockyardError } from '../../../common/index.ts'
import { codeOf } from '../../files/index.ts'

export interface Address {
  /** 0, the default, is any free port. */
  port?: number
  /** None, or `localhost`, is both 127.0.0.1 and ::1. */
  host?: string
  /** A socket file or a Windows pipe, in place of the port and host. */
  socket?: string
  /** Permissions for the socket file, such as `0o666`. */
  socketMode?: number
  /** What to do when the port is taken: fail (the default), or count upwards. */
  whenBusy?: 'fail' | 'next'
  /** Opens nothing: another process has this address, and its connections are emitted on the server. */
  heldElsewhere?: Bound
}

export interface Bound {
  url: string
  port: number
}

const MAX_TRIES = 100
const MAX_PORT = 65_535
// sockaddr_un holds this many bytes, and Node cuts a longer path short without a word.
const MAX_SOCKET_PATH = process.platform === 'linux' ? 107 : 103

/** Opens the address. On loopback `twin` takes ::1, with the same port. */
export async function bind(server: Server, twin: Server, address: Address, scheme: string): Promise<Bound> {
  if (address.heldElsewhere) {
    // Node starts to enforce its timeouts on this event.
    server.emit('listening')
    return address.heldElsewhere
  }
  try {
    if (address.socket) return await bindSocket(server, address.socket, address.socketMode)
    const port = await bindFreePort(server, twin, address)
    return { url: `${scheme}://${hostInUrl(address.host)}:${port}`, port }
  } catch (cause) {
    if (cause instanceof MockyardError) throw cause
    const problem = address.socket ? explainSocket(cause, address.socket) : explainPort(cause, address)
    throw new MockyardError('CANNOT_LISTEN', problem, { cause })
  }
}

async function bindFreePort(server: Server, twin: Server, { port = 0, host, whenBusy }: Address): Promise<number> {
  for (let tries = 1; ; tries++) {
    try {
      if (!host || host === 'localhost') return await bindLoopback(server, twin, port)
      return await listen(server, { port, host: host.replace(/^\[(.*)\]$/, '$1') })
    } catch (error) {
      if (codeOf(error) !== 'EADDRINUSE' || tries === MAX_TRIES) throw error
      // Even port 0 can be busy: one that is free on ::1 may be taken on 127.0.0.1.
      if (port === 0) continue
      if (whenBusy !== 'next' || port >= MAX_PORT) throw error
      port = Number(port) + 1
    }
  }
}

// The twin binds ::1 first. So when the server emits 'listening', both addresses are open.
async function bindLoopback(server: Server, twin: Server, wanted: number): Promise<number> {
  // Node checks `::1` with a huge pattern. V8 compiles that three times faster if the first text it sees is a long one.
  net.isIPv6(' '.repeat(1000))
  const port = await listen(twin, { port: wanted, host: '::1' }).catch((error: unknown) => {
    if (codeOf(error) === 'EADDRINUSE') throw error
    return wanted // This machine has no IPv6.
  })
  try {
    return await listen(server, { port, host: '127.0.0.1' })
  } catch (error) {
    twin.close()
    throw error
  }
}

async function listen(server: Server, options: ListenOptions): Promise<number> {
  await once(server.listen(options), 'listening')
  return (server.address() as AddressInfo | null)?.port ?? 0
}

async function bindSocket(server: Server, name: string, mode: number | undefined): Promise<Bound> {
  const isFile = process.platform !== 'win32'
  if (isFile && Buffer.byteLength(name) > MAX_SOCKET_PATH) {
    throw new MockyardError('CANNOT_LISTEN', `The socket path ${name} is too long. Keep to ${MAX_SOCKET_PATH} bytes.`)
  }
  if (isFile) await removeIfStale(name)
  // Node would take a name such as "8080" for a port.
  await listen(server, { path: Number.isNaN(Number(name)) ? name : `./${name}` })
  if (isFile && mode !== undefined) fs.chmodSync(name, mode)
  return { url: `unix:${path.resolve(name)}`, port: 0 }
}

async function removeIfStale(file: string): Promise<void> {
  const stats = fs.lstatSync(file, { throwIfNoEntry: false })
  if (!stats) return
  if (!stats.isSocket()) {
    throw new MockyardError('CANNOT_LISTEN', `${file} exists and is not a socket. Remove it, or choose another path.`)
  }
  const probe = net.connect({ path: file })
  const refusal = await once(probe, 'connect').then(() => undefined, codeOf)
  probe.destroy()
  if (refusal === 'ECONNREFUSED') fs.rmSync(file, { force: true })
}

function hostInUrl(host: string | undefined): string {
  // Browsers refuse the addresses that stand for every interface.
  if (!host || host === '0.0.0.0' || host === '::' || host === '[::]') return '127.0.0.1'
  return host.includes(':') ? `[${host}]` : host
}

function explainPort(error: unknown, { port = 0, host }: Address): string {
  switch (codeOf(error)) {
    case 'EADDRINUSE':
      return `Port ${port} is already in use. Stop the program that has it, or choose another with --port.`
    case 'EACCES':
      return port < 1024
        ? `No permission to listen on port ${port}. Choose one above 1023 with --port.`
        : `Port ${port} is reserved by the system, as Windows does for Hyper-V and WSL. Choose another with --port.`
    case 'ERR_SOCKET_BAD_PORT':
      return `${port} is not a port. Give --port a whole number from 0 to ${MAX_PORT}.`
    case 'EADDRNOTAVAIL':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return `${host} is not an address of this machine. Leave --host out for loopback, or use 0.0.0.0 for every network.`
    default:
      return `Cannot listen on ${host ?? 'localhost'}, port ${port}: ${messageOf(error)}. Check --host and --port.`
  }
}

function explainSocket(error: unknown, file: string): string {
  if (codeOf(error) === 'EADDRINUSE')
    return `The socket ${file} is already in use. Stop its program, or choose another.`
  const folder = path.dirname(path.resolve(file))
  if (!fs.existsSync(folder)) return `Cannot listen on ${file}: the folder ${folder} does not exist. Create it first.`
  return `Cannot listen on ${file}: ${messageOf(error)}. Choose a path in a folder that you can write to.`
}
