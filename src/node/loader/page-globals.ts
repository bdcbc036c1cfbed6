// The little of a page that MSW's handlers tend to use. Each module is lent it by name, so the process's globals stay as they are.
import { PUBLIC_NAME, publicEnv } from './env.ts'

const OF_A_PAGE = /(?<![\w$.])(window|location|localStorage|sessionStorage)\b/g
/** Such code knows how to run without a page, and must go on finding none. */
const ASKED_ABOUT = /\btypeof[\s(]+(\w+)\b(?![.?])/g

export class PageGlobals {
  #page: Record<string, unknown> | undefined
  #process: object | undefined

  /** Those that a module's text names. */
  static namedIn(source: string): string[] {
    const captured = (pattern: RegExp): string[] => [...source.matchAll(pattern)].map(([, name]) => name!)
    // Under jsdom, the test's own page is there.
    const named = 'document' in globalThis ? [] : [...new Set(captured(OF_A_PAGE))]
    const askedAbout = named.length > 0 ? captured(ASKED_ABOUT) : []
    return [...named.filter((name) => !askedAbout.includes(name)), ...(PUBLIC_NAME.test(source) ? ['process'] : [])]
  }

  pick(names: string[]): object {
    return Object.defineProperties({}, Object.fromEntries(names.map((name) => [name, this.#describe(name)])))
  }

  #describe(name: string): PropertyDescriptor {
    if (name === 'process')
      return { value: (this.#process ??= new Proxy(process, { get: getting({ env: publicEnv() }) })) }
    return {
      // An app's own stand-in goes first. Node's `localStorage` is a getter, and needs a flag to work.
      get: () => Object.getOwnPropertyDescriptor(globalThis, name)?.value ?? (this.#page ??= createPage())[name],
      set: (value: unknown) => Reflect.set(globalThis, name, value),
    }
  }
}

const getting =
  (own: object) =>
  (target: object, name: string | symbol): unknown =>
    Reflect.get(Object.hasOwn(own, name) ? own : target, name)

function createPage(): Record<string, unknown> {
  const events = new EventTarget()
  const page: Record<string, unknown> = {
    location: new URL('http://localhost/'),
    localStorage: createStorage(),
    sessionStorage: createStorage(),
    addEventListener: events.addEventListener.bind(events),
    removeEventListener: events.removeEventListener.bind(events),
    dispatchEvent: events.dispatchEvent.bind(events),
  }
  page.window = new Proxy(page, { get: (_, name) => getting(page)(globalThis, name) })
  return page
}

/** As in a page, the items are its own properties. */
function createStorage(): Storage {
  const items: Record<string, string> = Object.create({
    getItem: (key: string) => (Object.hasOwn(items, key) ? items[key] : null),
    setItem: (key: string, value: unknown) => void (items[key] = String(value)),
    removeItem: (key: string) => void delete items[key],
    clear: () => Object.keys(items).forEach((key) => delete items[key]),
    key: (index: number) => Object.keys(items)[index] ?? null,
    get length() {
      return Object.keys(items).length
    },
  })
  return items as Storage
}
