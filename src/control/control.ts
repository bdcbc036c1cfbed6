import { andThen, is, MockyardError, newId, show } from '../common/index.ts'
import { lazyCollection, type RouteMap, SCOPE_COOKIE, SCOPE_HEADER } from '../core/index.ts'
import { SCOPE_PATH } from '../http/index.ts'
import { assertOptions } from './assert-options.ts'
import type { Inspection } from './inspection.ts'
import type { Control, ControlService, JournalEntry, ScopedControl, Times, When } from './types.ts'

const SCOPE_NAME = /^[!-~]([ -~]{0,198}[!-~])?$/

// Jest's sandbox and older browsers lack the symbol, and compilers then fall back to this one.
const asyncDispose: typeof Symbol.asyncDispose = Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose')

export interface ControlHost {
  service: ControlService
  address: { readonly url: string }
  loadInspection(): Inspection | Promise<Inspection>
  /** Called once. */
  close(): Promise<void>
}

/** `Control` without its type parameters, since nothing checks a body against them. */
interface UntypedControl extends Omit<Control, 'requests' | 'verify' | 'waitFor'> {
  requests(route?: string, when?: When): Promise<JournalEntry[]>
  verify(route: string, options?: { when?: When; times?: Times }): Promise<void>
  waitFor(route: string, options?: { when?: When; timeout?: number }): Promise<JournalEntry>
}

export function createControl(host: ControlHost, scope = '', parentClosed?: AbortSignal): Control {
  const { service } = host
  const closer = new AbortController()
  const closed = parentClosed ? AbortSignal.any([parentClosed, closer.signal]) : closer.signal
  let closing: Promise<void> | undefined

  const close = async (): Promise<void> => {
    if (closing) return closing.catch(() => {})
    closer.abort()
    return (closing = parentClosed?.aborted ? Promise.resolve() : host.close())
  }

  const readJournal = () => Promise.all([service.journal(scope), host.loadInspection()])
  const startWaiting: UntypedControl['waitFor'] = async (route, options) =>
    andThen(host.loadInspection(), ({ waitFor }) => waitFor({ service, scope, closed }, route, options))

  const control: UntypedControl = {
    get url() {
      return host.address.url
    },
    async stub(routes) {
      const id = await service.addStubs(scope, routes as RouteMap)
      return { id, remove: async () => void (closed.aborted || (await service.removeStubs(scope, id))) }
    },
    async requests(route, when) {
      const [journal, { requests }] = await readJournal()
      return requests(journal, service.base, route, when)
    },
    async verify(route, options) {
      const [journal, { verify }] = await readJournal()
      await verify(journal, service.base, route, options)
    },
    async verifyOrder(...steps) {
      const [journal, { verifyOrder }] = await readJournal()
      await verifyOrder(journal, service.base, steps)
    },
    async verifyStubs() {
      const [unused, { assertAllUsed }] = await Promise.all([service.unusedStubs(scope), host.loadInspection()])
      assertAllUsed(unused)
    },
    waitFor(route, options) {
      const wait: Promise<JournalEntry> = startWaiting(route, options).finally(() => {
        // Closing the server rejects each open wait. One that nobody awaits must not end the process as an unhandled
        // rejection.
        if (closed.aborted) wait.catch(() => {})
      })
      return wait
    },
    async scenario(...names) {
      assertOptions('scenario', { names }, { names: is.listOf(is.TEXT) })
      await service.setScenarios(scope, names)
    },
    flows: () => service.flows(scope),
    async flow(name, state) {
      assertOptions('flow', { name: name ?? '', state: state ?? '' }, { name: is.TEXT, state: is.TEXT })
      await service.setFlow(scope, name, state)
    },
    routes: () => service.routes(scope),
    collection: (name) => lazyCollection(() => service.collection(scope, name)),
    reset: () => service.reset(scope),
    scope: async (name = newId()) => createScopedControl(host, name, parentClosed ?? closed),
    close,
    [asyncDispose]: close,
  }
  return control as Control
}

function createScopedControl(host: ControlHost, name: string, parentClosed: AbortSignal): ScopedControl {
  if (typeof name !== 'string' || !SCOPE_NAME.test(name)) {
    const message = `A scope's name goes in a header, so it must be 1 to 200 ASCII characters, but it is ${show(name)}.`
    throw new MockyardError('BAD_OPTION', message)
  }
  const control = createControl({ ...host, close: () => host.service.dropScope(name) }, name, parentClosed)
  const value = encodeURIComponent(name)
  // Getters, because a middleware learns its address only from its first request.
  const addresses = {
    headers: { [SCOPE_HEADER]: name },
    get cookie() {
      return { name: SCOPE_COOKIE, value, url: control.url && new URL(control.url).origin }
    },
    get baseUrl() {
      return control.url + SCOPE_PATH + value
    },
  }
  return Object.defineProperties(control, Object.getOwnPropertyDescriptors(addresses)) as ScopedControl
}
