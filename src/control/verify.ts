// requests(), verify() and waitFor(), and what they say when they fail.
import { count, is, LIMITS, MockyardError, shorten, show, toList } from '../common/index.ts'
import { assertOptions } from './assert-options.ts'
import { Expectation, filterEntries, judgeAll, type Verdict } from './expectation.ts'
import type { ControlService, JournalEntry, JournalPage, Step, Times, UnusedStub, When } from './types.ts'

const MOST_SHOWN = 5
// Below the five seconds that test runners allow by default, so that our message is the one that is seen.
const DEFAULT_TIMEOUT = 4000
const WHEN = is.either(is.OBJECT, is.FUNCTION)
const COUNT = is.wholeNumber(0)
const TIMES = is.check('a whole number, or a range such as { min: 1, max: 3 }', (value) => {
  if (COUNT.fits(value) || is.findFault(value, { min: COUNT, max: COUNT })) return COUNT.fits(value)
  const { min, max } = value as { min?: number; max?: number }
  return (min ?? max) !== undefined && (min ?? 0) <= (max ?? Infinity)
})
const STEP = is.check('a route, or [route, when]', (value) => {
  const [route, when = {}, ...more] = toList(value)
  return is.TEXT.fits(route) && WHEN.fits(when) && more.length === 0
})

export async function requests(page: JournalPage, base: string, route?: string, when?: When): Promise<JournalEntry[]> {
  return route || when ? filterEntries(page.entries, new Expectation(route ?? '/*', when, base)) : page.entries
}

export async function verify(
  { entries, dropped }: JournalPage,
  base: string,
  route: string,
  options: { when?: When; times?: Times } = {},
): Promise<void> {
  assertOptions('verify', options, { when: WHEN, times: TIMES })
  const { when, times } = options
  const expectation = new Expectation(route, when, base)
  const { min = 0, max = Infinity } = typeof times === 'number' ? { min: times, max: times } : (times ?? { min: 1 })
  const verdicts = await judgeAll(entries, expectation)
  const found = verdicts.filter(({ fits }) => fits).length
  const mostPossible = found + dropped + verdicts.filter(({ isUnknown }) => isUnknown).length
  if (found >= min && mostPossible <= max) return
  const wanted = `${expectation} ${describeTimes(min, max)}`
  const headline =
    found > max || mostPossible < min
      ? `Expected ${wanted}, but it arrived ${count(found, 'time')}.`
      : `Cannot tell whether there was ${wanted}: ${count(found, 'request')} in the journal fit, but ${doubt(dropped)}`
  throw new MockyardError('VERIFY_FAILED', `${headline}\n${listNearest(verdicts)}`)
}

function describeTimes(min: number, max: number): string {
  if (min === max) return count(min, 'time')
  if (max === Infinity) return min === 1 ? 'at least once' : `at least ${count(min, 'time')}`
  return min === 0 ? `at most ${count(max, 'time')}` : `${min} to ${max} times`
}

/** Each step takes the earliest request that it can, which leaves the most for the later ones. */
export async function verifyOrder({ entries, dropped }: JournalPage, base: string, given: Step[]): Promise<void> {
  assertOptions('verifyOrder', { steps: given }, { steps: is.listOf(STEP) })
  if (given.length === 0) throw new MockyardError('BAD_OPTION', 'verifyOrder() needs at least one route.')
  const pairs = given.map((step) => (typeof step === 'string' ? ([step] as const) : step))
  const steps = pairs.map(([route, when]) => new Expectation(route, when, base))
  let next = 0
  let isInDoubt = dropped > 0
  for (const [at, step] of steps.entries()) {
    const verdicts = await judgeAll(entries, step)
    isInDoubt ||= verdicts.some(({ isUnknown }) => isUnknown)
    const found = verdicts.findIndex(({ fits }, index) => fits && index >= next)
    if (found < 0) {
      const wanted = `${step} (step ${at + 1} of ${steps.length})${at > 0 ? ` after ${steps[at - 1]}` : ''}`
      const isEarlier = verdicts.some(({ fits }) => fits)
      const headline = isInDoubt
        ? `Cannot tell whether there was ${wanted}: the journal does not show it, but ${doubt(dropped)}`
        : `Expected ${wanted}, but it ${isEarlier ? 'arrived only before that' : 'did not arrive'}.`
      throw new MockyardError(
        'VERIFY_FAILED',
        `${headline}\n${isEarlier ? listInOrder(entries, next) : listNearest(verdicts)}`,
      )
    }
    next = found + 1
  }
}

/** The requests around the one before `next`, which is the last that a step took. */
function listInOrder(entries: JournalEntry[], next: number): string {
  const from = Math.max(0, next - 2 * MOST_SHOWN)
  const lines = entries.slice(from, next + MOST_SHOWN).map((entry, at) => `  ${from + at + 1}. ${describeEntry(entry)}`)
  return ['In order of arrival:', ...lines].join('\n')
}

export function assertAllUsed(unused: UnusedStub[]): void {
  if (unused.length === 0) return
  const lines = unused.map(({ route, when, hits, times }) => {
    const fault = times === undefined ? 'never answered' : `answered ${hits} of its ${count(times, 'time')}`
    return `  ${route}${when ? ` with ${when}` : ''} ${fault}`
  })
  const headline = `Expected every stub to be used, but ${unused.length} ${unused.length === 1 ? 'was' : 'were'} not:`
  throw new MockyardError('VERIFY_FAILED', [headline, ...lines].join('\n'))
}

function doubt(dropped: number): string {
  if (dropped === 0) return 'it lacks the whole body of others.'
  return `it has dropped ${count(dropped, 'older request')} (it keeps ${LIMITS.journalEntries} by default). Use a scope, reset() sooner, or raise the option journal.entries.`
}

function listNearest(verdicts: Verdict[]): string {
  if (verdicts.length === 0) return 'No request has arrived.'
  const shown = verdicts.toSorted((a, b) => a.distance - b.distance).slice(0, MOST_SHOWN)
  const lines = shown.map(({ entry, explain }) => `  ${describeEntry(entry)}\n    ${explain()}`)
  return [`The nearest of ${count(verdicts.length, 'request')}:`, ...lines].join('\n')
}

function describeEntry({ method, url, body }: JournalEntry): string {
  return `${method} ${shorten(url.replace(/^\w+:\/\/[^/]*/, ''), 120)}${body === undefined ? '' : ` ${show(body, 120)}`}`
}

interface Wait {
  service: ControlService
  scope: string
  /** Aborts when the control is closed. */
  closed: AbortSignal
}

export async function waitFor(
  { service, scope, closed }: Wait,
  route: string,
  options: { when?: When; timeout?: number } = {},
): Promise<JournalEntry> {
  assertOptions('waitFor', options, { when: WHEN, timeout: is.MILLISECONDS })
  const { when, timeout = DEFAULT_TIMEOUT } = options
  const expectation = new Expectation(route, when, service.base)
  const over = new AbortController()
  const stop = (): void => over.abort()
  const timer = setTimeout(stop, timeout)
  closed.addEventListener('abort', stop)
  try {
    const entry = await firstThatFits(service, scope, expectation, over.signal)
    if (entry) return entry
  } finally {
    clearTimeout(timer)
    closed.removeEventListener('abort', stop)
    stop()
  }
  if (closed.aborted) throw new MockyardError('TIMEOUT', `Mockyard was closed while waiting for ${expectation}.`)
  // A last look, so that a request which is there never loses to a short timeout.
  const verdicts = await judgeAll((await service.journal(scope)).entries, expectation)
  const found = verdicts.find(({ fits, entry }) => fits && !entry.receiving)
  if (found) return found.entry
  throw new MockyardError(
    'TIMEOUT',
    `Timed out after ${timeout} ms waiting for ${expectation}.\n${listNearest(verdicts)}`,
  )
}

function firstThatFits(
  service: ControlService,
  scope: string,
  expectation: Expectation,
  signal: AbortSignal,
): Promise<JournalEntry | undefined> {
  return new Promise((resolve, reject) => {
    signal.addEventListener('abort', () => resolve(undefined))
    const consider = async (entries: JournalEntry[]): Promise<void> => {
      const [found] = await filterEntries(
        entries.filter(({ receiving }) => !receiving),
        expectation,
      )
      if (found) resolve(found)
    }
    // It subscribes before it reads the journal, so that no request is missed. New ones wait, so the oldest fit wins.
    const past: Promise<void> = service
      .watch(scope, (entry) => void past.then(() => consider([entry])).catch(reject), signal)
      .then(async () => consider((await service.journal(scope)).entries))
      .catch(reject)
  })
}
