import { Socket } from 'node:net'
import { nextTurn } from '../timers/index.ts'

/** One end of a connection that never leaves the process. To HTTP clients it looks like the real thing. */
export class MemorySocket extends Socket {
  #peer!: MemorySocket
  /** Lets the peer write again, once this end's reader has caught up. */
  #resumePeer: (() => void) | undefined

  /** The client's end is still connecting, and emits the events of a real socket in the next turn. */
  static pair(port: number, isSecure: boolean): [client: MemorySocket, server: MemorySocket] {
    const [client, server] = [new MemorySocket(), new MemorySocket()]
    client.#peer = server
    server.#peer = client
    Object.defineProperties(client, {
      remoteAddress: { value: '127.0.0.1' },
      remoteFamily: { value: 'IPv4' },
      remotePort: { value: port },
    })
    Object.assign(client, { connecting: true }, isSecure && LIKE_TLS)
    void nextTurn().then(() => client.#connect(isSecure))
    return [client, server]
  }

  #connect(isSecure: boolean): void {
    if (this.destroyed) return
    Object.assign(this, { connecting: false }).emit('lookup', null, '127.0.0.1', 4)
    for (const event of isSecure ? ['connect', 'ready', 'secureConnect'] : ['connect', 'ready']) this.emit(event)
  }

  override _read(): void {
    const resume = this.#resumePeer
    this.#resumePeer = undefined
    resume?.()
  }

  override _write(chunk: Buffer | string, encoding: BufferEncoding, done: () => void): void {
    const deliver = (): void => {
      const peer = this.#peer
      for (const end of [this, peer]) if (end.timeout) end.setTimeout(end.timeout)
      if (peer.destroyed || peer.push(Buffer.from(chunk as string, encoding))) done()
      else peer.#resumePeer = done
    }
    // Each write takes a turn, so that an endless stream leaves the client time to read and to leave.
    void nextTurn().then(deliver)
  }

  override _writev(writes: { chunk: Buffer | string; encoding: BufferEncoding }[], done: () => void): void {
    const chunks = writes.map(({ chunk, encoding }) => Buffer.from(chunk as string, encoding))
    this._write(Buffer.concat(chunks), 'binary', done)
  }

  override _final(done: () => void): void {
    this.#peer.push(null)
    done()
  }

  override _destroy(error: Error | null, done: (error?: Error | null) => void): void {
    // The peer first gets what was written before.
    void nextTurn().then(() => this.#peer.#hangUp())
    super._destroy(error, done)
  }

  #hangUp(): void {
    this.push(null)
    this.#peer._read()
  }
}

const LIKE_TLS = {
  encrypted: true,
  authorized: true,
  getCipher: () => ({ name: 'TLS_AES_256_GCM_SHA384', standardName: 'TLS_AES_256_GCM_SHA384', version: 'TLSv1.3' }),
  getPeerCertificate: () => ({}),
  getProtocol: () => 'TLSv1.3',
  getSession: () => undefined,
  isSessionReused: () => false,
}
