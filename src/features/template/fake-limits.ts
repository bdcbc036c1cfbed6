// The Faker that handlers and templates get: each call's size is checked, and the work that it causes is counted.
import type { Faker } from '@faker-js/faker'
import { isMockyardError, MockyardError } from '../../common/index.ts'
import { sizeOf } from './fake-sizes.ts'

type Method = (...args: unknown[]) => unknown
type Methods = Record<string, Method>

/** More than a template may ask for, because code also makes large bodies on purpose. */
const MOST_ITEMS = 1_000_000
const LONGEST_STRING = 10_000_000
/** Random numbers in one go, while no other request is served: some seconds' worth. */
const MOST_DRAWS = 20_000_000
/** A call that needs more for each item or character that it is given has lost its way, as on a length that is no number. */
const DRAWS_FOR_EACH = 200
/** What any call may draw on top of that. */
const DRAWS_FOR_ANY = 100_000
/** Looking up its words costs a call about as much as this many draws. */
const DRAWS_FOR_CALLING = 10

const isModule = (key: string, value: unknown): value is Methods =>
  key !== 'definitions' && typeof value === 'object' && value !== null && 'faker' in value

const tooMuch = (message: string): MockyardError =>
  new MockyardError('LIMIT', `${message} Ask for less.`, { status: 400 })

/** How many random numbers the arguments explain. Throws if they ask for more than `most` items. */
function allowanceFor(name: string, args: unknown[], most: number | undefined): number {
  if (args.length === 0) return 0
  const { items, given } = sizeOf(name, args)
  most ??= name.startsWith('string.') ? LONGEST_STRING : MOST_ITEMS
  if (items > most) throw tooMuch(`fake.${name} can make at most ${most} items.`)
  return (items + given) * DRAWS_FOR_EACH
}

const meters = new WeakMap<Faker, Meter>()

/** `fake` is the request's own Faker, with or without limits. */
export function meterOf(fake: Faker): Meter {
  if (!meters.has(fake)) meters.set(fake, new Meter(fake))
  return meters.get(fake)!
}

/** Gives a Faker whose every call is metered. */
export function withLimits(fake: Faker): Faker {
  const meter = meterOf(fake)
  const limit = (module: string, methods: Methods): Methods =>
    new Proxy(methods, {
      get(_, key: string) {
        const method = methods[key]
        if (typeof method !== 'function' || !Object.hasOwn(methods, key)) return method
        return (...args: unknown[]) => meter.call(`${module}.${key}`, method, args)
      },
    })
  const modules: Record<string, Methods> = {}
  const limited = new Proxy(fake, {
    get(_, key: string) {
      const value: unknown = fake[key as keyof Faker]
      return isModule(key, value) ? (modules[key] ??= limit(key, value)) : value
    },
  })
  meters.set(limited, meter)
  return limited
}

interface Call {
  name: string
  most: number | undefined
  drawsLeft: number
}

class Meter {
  /** Without limits. */
  readonly fake: Faker
  #draws = 0
  /** The innermost. A call from a callback, as in `helpers.multiple`, has an allowance of its own. */
  #call: Call | undefined
  /** Kept because `helpers.uniqueArray` swallows what its callback throws, and would give too little. */
  #failure: Error | undefined
  #checksInnerCalls = false

  constructor(fake: Faker) {
    this.fake = fake
    for (const method of ['int', 'float']) runBefore(fake.number as unknown as Methods, method, () => this.#draw())
  }

  /** `name` is such as `lorem.words`. */
  call(name: string, method: Method, args: unknown[], most?: number): unknown {
    const outer = this.#call
    if (name === 'helpers.fake' && !this.#checksInnerCalls) this.#checkInnerCalls()
    try {
      this.#call = { name, most, drawsLeft: DRAWS_FOR_ANY + allowanceFor(name, args, most) }
      this.#count(DRAWS_FOR_CALLING)
      const result = method(...args.map((one) => (typeof one === 'function' ? this.#counted(one as Method) : one)))
      if (this.#failure) throw this.#failure
      // A list may be made without any draw.
      if (Array.isArray(result)) this.#count(result.length)
      return result
    } catch (error) {
      if (isMockyardError(error)) this.#failure = error
      throw error
    } finally {
      this.#call = outer
      if (!outer) this.#failure = undefined
    }
  }

  #counted(callback: Method): Method {
    return (...args) => (this.#count(1), callback(...args))
  }

  #draw(): void {
    if (!this.#call) return
    this.#count(1)
    if (this.#call.drawsLeft-- > 0) return
    throw new RangeError(`fake.${this.#call.name} does not come to an end. Check that each length is a number.`)
  }

  #count(draws: number): void {
    // The count starts again after each pause, because a socket or an event stream keeps its Faker for hours.
    if (this.#draws === 0) void Promise.resolve().then(() => (this.#draws = 0))
    this.#draws += draws
    if (this.#draws > MOST_DRAWS) throw (this.#failure = tooMuch('This mock makes too much fake data for one answer.'))
  }

  /** The pattern of `helpers.fake` calls other methods, with arguments of its own. */
  #checkInnerCalls(): void {
    this.#checksInnerCalls = true
    for (const [module, methods] of Object.entries(this.fake)) {
      if (!isModule(module, methods)) continue
      for (const method of Object.keys(methods).filter((key) => typeof methods[key] === 'function')) {
        runBefore(methods, method, (args) => {
          const call = this.#call
          if (call?.name === 'helpers.fake') call.drawsLeft += allowanceFor(`${module}.${method}`, args, call.most)
        })
      }
    }
  }
}

function runBefore(methods: Methods, method: string, step: (args: unknown[]) => void): void {
  const original = methods[method]!
  methods[method] = (...args) => (step(args), original(...args))
}
