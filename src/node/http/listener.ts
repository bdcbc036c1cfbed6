import http, { type IncomingMessage, type ServerResponse } from 'node:http'
import type { Http2ServerRequest } from 'node:http2'
import net, { type Socket } from 'node:net'
import type { Server as TlsServer } from 'node:tls'
import { nativeRequire } from '../files/index.ts'
import { nextTurn } from '../timers/index.ts'
import { type Address, bind } from './listen/bind.ts'
import { stayFastAfterIdling } from './listen/stay-fast.ts'
import { isWebSocketRequest, serveWithoutUpgrade } from './listen/upgrade.ts'
import type { Certificate, KeyStore } from './tls/pem.ts'

export interface ListenerOptions extends Address {
  /** With a promise the port opens at once, and connections wait for the certificate. */
  tls?: Certificate | KeyStore | Promise<Certificate>
  /** With `tls`: HTTP/2 beside HTTP/1.1. `onRequest` then also gets Node's HTTP/2 compatibility objects. */
  http2?: boolean
  onRequest(req: IncomingMessage, res: ServerResponse): void
  /** Gets WebSocket handshakes only. A request for any other upgrade goes to `onRequest`. */
  onUpgrade?(req: IncomingMessage, socket: Socket, head: Buffer): void
}

export interface Listener {
  /** Closing it closes every address. */
  readonly server: http.Server
  readonly ready: Promise<void>
  /** Valid once ready. For a socket file it is `unix:` and the path, and the port is 0. */
  readonly url: string
  readonly port: number
  close(): Promise<void>
}

export const SOCKET_OPTIONS = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 }

const LIMITS = {
  ...SOCKET_OPTIONS,
  // A slow upload may take as long as it needs.
  requestTimeout: 0,
  headersTimeout: 60_000,
  // Closing an idle connection races with its reuse, and costs a timer for each request. TCP finds the dead ones.
  keepAliveTimeout: 0,
  // Every app on localhost adds to the same cookies.
  maxHeaderSize: 64 * 1024,
}

const HTTP2_LIMITS = {
  // The default of 10 MB a session makes Node refuse new streams while a large answer is on its way.
  maxSessionMemory: 1024,
  // Browsers send each cookie as a field of its own, and the default allows 128.
  maxHeaderListPairs: 4096,
  maxSendHeaderBlockLength: 1024 * 1024,
}

const ignore = (): void => {}

/** Starts listening, by default on both loopback addresses. */
export function createListener(options: ListenerOptions): Listener {
  stayFastAfterIdling()
  const server = createServer(options)
  const secured = options.tls && secure(server, options.tls)
  const sockets = trackSockets(server)
  const twin = createTwin(server)
  // A failure to listen rejects `ready`, and a failure to accept one connection must not end the process.
  for (const each of [server, twin]) each.on('error', ignore)
  if (options.onUpgrade) routeUpgrades(server, options.onUpgrade, Boolean(options.tls))

  const bound = bind(server, twin, options, options.tls ? 'https' : 'http')
  const settled = bound.then(ignore, ignore)
  const closeServer = server.close.bind(server)
  const stopAccepting = (done?: (error?: Error) => void): void => {
    twin.close()
    closeServer(done)
  }
  server.close = (done) => {
    if (server.listening) stopAccepting(done)
    else void settled.then(() => stopAccepting(done))
    return server
  }

  let closing: Promise<void> | undefined
  const close = async (): Promise<void> => {
    await settled
    if (server.listening) stopAccepting()
    await closeSockets([...sockets])
  }
  const start = async (): Promise<void> => {
    try {
      const [address] = await Promise.all([bound, secured])
      Object.assign(listener, address)
    } catch (error) {
      await listener.close()
      throw error
    }
  }
  const listener: Listener = { server, url: '', port: 0, ready: start(), close: () => (closing ??= close()) }
  return listener
}

/** The client sees a TCP reset. Over HTTP/2 only this request's stream is reset. */
export function resetConnection(req: IncomingMessage): void {
  if (req.httpVersionMajor === 2) return void (req as unknown as Http2ServerRequest).stream.destroy(new Error('reset'))
  // Node has no public way from a TLS socket to the TCP socket under it.
  const tcp = (req.socket as Socket & { _parent?: Socket | null })._parent ?? req.socket
  // A socket file has no reset, and no remote port.
  if (tcp.remotePort === undefined) tcp.destroy()
  else tcp.resetAndDestroy()
}

/** Node may never close an HTTP/2 stream that the client has reset with the code NO_ERROR. */
export function closeWhenReset(req: IncomingMessage): void {
  const { stream } = req as unknown as Http2ServerRequest
  stream.once('aborted', () => void nextTurn().then(() => stream.destroy()))
}

function createServer({ tls, http2, onRequest }: ListenerOptions): http.Server {
  if (!tls) return http.createServer(LIMITS, onRequest)
  if (!http2) return (nativeRequire('node:https') as typeof import('node:https')).createServer(LIMITS, onRequest)
  const { createSecureServer } = nativeRequire('node:http2') as typeof import('node:http2')
  const server = createSecureServer({ ...SOCKET_OPTIONS, ...HTTP2_LIMITS, allowHTTP1: true })
  return Object.assign(server as unknown as http.Server, LIMITS).on('request', onRequest)
}

/** Puts off each TLS handshake until the certificate is there. */
function secure(server: net.Server, certificate: NonNullable<ListenerOptions['tls']>): Promise<void> {
  const secured = Promise.resolve(certificate).then((files) => (server as TlsServer).setSecureContext(files))
  const handshakes = server.listeners('connection')
  server.removeAllListeners('connection').on('connection', (socket) => {
    socket.on('error', ignore)
    secured.then(() => {
      if (!socket.destroyed) for (const handshake of handshakes) handshake.call(server, socket)
    }, ignore)
  })
  return secured
}

// Node's closeAllConnections() misses upgraded sockets, HTTP/2 sessions and unfinished handshakes.
function trackSockets(server: net.Server): Set<Socket> {
  const sockets = new Set<Socket>()
  server.on('connection', (socket) => {
    if (sockets.has(socket)) return
    sockets.add(socket)
    socket.once('close', () => sockets.delete(socket))
  })
  return sockets
}

/** A Node server has one address. The twin takes connections on a second one and hands them over. */
function createTwin(server: net.Server): net.Server {
  const { allowHalfOpen } = server as net.Server & net.ServerOpts
  return net.createServer({ ...SOCKET_OPTIONS, allowHalfOpen }, (socket) => server.emit('connection', socket)).unref()
}

function routeUpgrades(server: http.Server, onUpgrade: Required<ListenerOptions>['onUpgrade'], isTls: boolean): void {
  // Recent versions of Node ask first; older ones take every Upgrade header at its word.
  Object.assign(server, { shouldUpgradeCallback: isWebSocketRequest })
  server.on('upgrade', (req, socket: Socket, head) => {
    if (isWebSocketRequest(req)) return onUpgrade(req, socket.on('error', ignore), head)
    serveWithoutUpgrade(req, head, () => server.emit(isTls ? 'secureConnection' : 'connection', socket))
  })
}

/**
 * A client in this process must see its kept-alive connection end before `close()` resolves. Otherwise it would send
 * its next request over that connection, even though a new server has the port by then.
 */
async function closeSockets(sockets: Socket[]): Promise<void> {
  await Promise.all(sockets.map(destroy))
  // In one turn of the event loop the client reads the end, and by the next it has closed its own side.
  await nextTurn()
  await nextTurn()
}

function destroy(socket: Socket): Promise<void> {
  return new Promise((resolve) => socket.once('close', () => resolve()).destroy())
}
