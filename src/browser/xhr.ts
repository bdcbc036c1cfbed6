// An XMLHttpRequest that a function may answer. Any other request is sent by the page's own class, untouched.
import { type Awaitable, isPromise, toList } from '../common/index.ts'
import { concatBytes, iterate } from '../http/index.ts'
import { contentOf, DONE, HEADERS_RECEIVED, LOADING, OPENED, progress, shadow, UNSENT } from './xhr-parts.ts'

export interface XhrRequest {
  /** Names as they were written. */
  headers: [string, string][]
  body: XMLHttpRequestBodyInit | null | undefined
  isAsync: boolean
  /** Fires when the page aborts, times out or opens again. */
  signal: AbortSignal
  /** Hands the request to the network after all. Gives its status, or 0 if it failed. */
  sendForReal(): Promise<number>
}

export interface XhrResponse extends Pick<Response, 'status' | 'statusText' | 'url' | 'headers'> {
  body: ReadableStream<Uint8Array> | Uint8Array | null
}

/** A rejection is a network error. A synchronous request needs a response with bytes, not a promise or a stream. */
export type XhrResponder = (request: XhrRequest) => Awaitable<XhrResponse>

/** Called in `open()`. Gives nothing for a request that goes straight to the network. */
export type ResponderFor = (method: string, url: string, isAsync: boolean) => XhrResponder | undefined

/** These hide the browser's getters from a mocked response's first event until the next `open()`. */
const SHOWN = ['readyState', 'status', 'statusText', 'responseURL', 'response', 'responseText', 'responseXML']

export function createXhr(responderFor: ResponderFor): typeof XMLHttpRequest {
  return class extends XMLHttpRequest {
    /** Set between `open()` and `send()`, if there is a responder. */
    #opened: { respond: XhrResponder; method: string; isAsync: boolean; headers: [string, string][] } | undefined
    /** Set while the responder has the request. */
    #aborter: AbortController | undefined
    #headers: Headers | undefined
    #timer: ReturnType<typeof setTimeout> | undefined
    #isShadowed = false
    #isSendingForReal = false
    #stateChanges = 0

    constructor() {
      super()
      // The page has already had a `loadstart` from us when the real request starts.
      this.addEventListener('loadstart', (event) => this.#isSendingForReal && event.stopImmediatePropagation())
      this.addEventListener('readystatechange', () => this.#stateChanges++)
    }

    override open(method: string, url: string | URL, ...rest: [boolean?, string?, string?]): void {
      const isAsync = rest.length === 0 || Boolean(rest[0])
      const respond = responderFor(method, String(url), isAsync)
      const [changes, wasOpen] = [this.#stateChanges, this.readyState === OPENED]
      const isOurs = this.#isShadowed || respond !== undefined
      this.#forget()
      this.#opened = respond && { respond, method, isAsync, headers: [] }
      super.open(method, url, ...(rest as [boolean]))
      // The real object stayed open during a mocked response, so it reports no change now.
      if (isOurs && !wasOpen && changes === this.#stateChanges) this.dispatchEvent(new Event('readystatechange'))
    }

    override setRequestHeader(name: string, value: string): void {
      super.setRequestHeader(name, value)
      this.#opened?.headers.push([name, String(value)])
    }

    override send(given?: XMLHttpRequestBodyInit | null): void {
      if (this.#aborter || this.#isShadowed) {
        throw new DOMException("The object's state must be OPENED.", 'InvalidStateError')
      }
      if (!this.#opened) return super.send(given)
      const { respond, method, isAsync, headers } = this.#opened
      const body = /^(get|head)$/i.test(method) ? null : given
      const { signal } = (this.#aborter = new AbortController())
      const isCurrent = (): boolean => this.#aborter?.signal === signal
      this.#opened = undefined
      if (this.timeout) this.#timer = setTimeout(() => this.#fail('timeout'), this.timeout)
      if (isAsync) progress(this, ['loadstart'])
      if (!isCurrent()) return
      // `super` stays out of private methods, which the esbuild of early Vite 2 compiles to code that does not parse.
      const sendForReal = (): Promise<number> => this.#sendForReal(() => super.send(body), signal)
      const response = respond({ headers, body, isAsync, signal, sendForReal })
      if (!isAsync && !isPromise(response)) return this.#receiveAtOnce(response)
      Promise.resolve(response)
        .then((made) => (isCurrent() ? this.#receive(made, body, signal) : undefined))
        .catch(() => isCurrent() && this.#fail('error'))
    }

    override abort(): void {
      if (this.#aborter) this.#fail('abort')
      else super.abort()
      if (this.readyState !== DONE) return
      this.#forget()
      this.#show({ readyState: UNSENT })
    }

    override getResponseHeader(name: string): string | null {
      return this.#headers ? this.#headers.get(name) : super.getResponseHeader(name)
    }

    override getAllResponseHeaders(): string {
      if (!this.#headers) return super.getAllResponseHeaders()
      return [...this.#headers].map(([name, value]) => `${name}: ${value}\r\n`).join('')
    }

    #sendForReal(send: () => void, signal: AbortSignal): Promise<number> {
      signal.throwIfAborted()
      this.#release()
      this.#isSendingForReal = true
      send()
      this.#isSendingForReal = false
      return new Promise((resolve) => this.addEventListener('loadend', () => resolve(this.status), { once: true }))
    }

    /** A listener may abort or open again at any event. */
    async #receive(response: XhrResponse, sent: XhrRequest['body'], signal: AbortSignal): Promise<void> {
      const { status, statusText, url, headers, body } = response
      const uploaded = sent == null || !this.upload ? undefined : (await new Response(sent).blob()).size
      signal.throwIfAborted()
      if (uploaded !== undefined)
        progress(this.upload, ['loadstart', 'progress', 'load', 'loadend'], uploaded, uploaded)
      signal.throwIfAborted()
      this.#headers = headers
      this.#enter(HEADERS_RECEIVED, { status, statusText, responseURL: url })
      const [type, total] = [headers.get('content-type') ?? '', Number(headers.get('content-length'))]
      let bytes: Uint8Array = new Uint8Array()
      for await (const chunk of body && 'getReader' in body ? iterate(body) : toList(body ?? undefined)) {
        signal.throwIfAborted()
        bytes = concatBytes([bytes, chunk])
        this.#enter(LOADING, /^(text)?$/.test(this.responseType) ? contentOf(bytes, type, 'text') : {})
        progress(this, ['progress'], bytes.length, total)
      }
      signal.throwIfAborted()
      this.#finish(bytes, type, total)
    }

    #receiveAtOnce({ status, statusText, url, headers, body }: XhrResponse): void {
      const bytes = (body as Uint8Array | null) ?? new Uint8Array()
      this.#headers = headers
      this.#show({ status, statusText, responseURL: url })
      this.#finish(bytes, headers.get('content-type') ?? '', bytes.length)
    }

    #finish(bytes: Uint8Array, type: string, total: number): void {
      this.#release()
      this.#enter(DONE, contentOf(bytes, type, this.responseType))
      progress(this, ['load', 'loadend'], bytes.length, total)
    }

    #fail(event: 'abort' | 'error' | 'timeout'): void {
      this.#forget()
      this.#enter(DONE, {})
      progress(this, [event, 'loadend'])
    }

    #forget(): void {
      this.#release()?.abort()
      this.#headers = undefined
      if (this.#isShadowed) for (const name of SHOWN) Reflect.deleteProperty(this, name)
      this.#isShadowed = false
    }

    #release(): AbortController | undefined {
      const aborter = this.#aborter
      clearTimeout(this.#timer)
      this.#aborter = undefined
      return aborter
    }

    #enter(readyState: number, fields: object): void {
      this.#show({ ...fields, readyState })
      this.dispatchEvent(new Event('readystatechange'))
    }

    #show(fields: object): void {
      this.#isShadowed = true
      shadow(this, fields)
    }
  }
}
