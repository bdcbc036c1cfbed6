// What a page can see of an XMLHttpRequest that a mock answers.
import { attempt } from '../common/index.ts'
import { decodeBody } from '../http/index.ts'

export const UNSENT = 0
export const OPENED = 1
export const HEADERS_RECEIVED = 2
export const LOADING = 3
export const DONE = 4

/** Puts fields in front of the browser's getters, until they are deleted. */
export function shadow(xhr: XMLHttpRequest, fields: object): void {
  for (const [name, value] of Object.entries(fields)) Object.defineProperty(xhr, name, { value, configurable: true })
}

export function progress(target: EventTarget, events: string[], loaded = 0, total = 0): void {
  // A page that is simulated in Node may lack the class.
  const Progress = globalThis.ProgressEvent ?? Event
  for (const type of events) target.dispatchEvent(new Progress(type, { lengthComputable: total > 0, loaded, total }))
}

export function contentOf(bytes: Uint8Array, type: string, wanted: XMLHttpRequestResponseType): object {
  if (wanted === 'arraybuffer') return { response: bytes.buffer }
  if (wanted === 'blob') return { response: new Blob([bytes as BlobPart], { type }) }
  const text = decodeBody(bytes, type)
  if (wanted === 'json') return { response: attempt(() => JSON.parse(text)) ?? null }
  const markup = /xml/.test(type) ? 'text/xml' : wanted === 'document' && /html/.test(type) && 'text/html'
  const responseXML = markup && wanted !== 'text' ? new DOMParser().parseFromString(text, markup) : null
  return { response: wanted === 'document' ? responseXML : text, responseText: text, responseXML }
}
