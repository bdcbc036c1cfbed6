import fc from 'fast-check'
import { expect, test } from 'vitest'

const scale = Number(process.env.FUZZ_SCALE ?? 1)
const seed = Number(process.env.FUZZ_SEED ?? 1)

const TIMEOUT = 60_000 * scale
export const samples = (arbitrary, count) => fc.sample(arbitrary, { seed, numRuns: count * scale })

/** Text made of a parser's own signs. Some come in long runs, on which a slow pattern shows. */
export function soup(signs, longestRun = 3000) {
  const sign = fc.oneof(
    { weight: 20, arbitrary: fc.constantFrom(...signs) },
    fc.constantFrom('__proto__', 'constructor', '\0', '\n', '\uD800', 'é', '😀', '%', '%00', '%ff', '\\'),
    fc.string({ maxLength: 2 }),
  )
  const phrase = fc.array(sign, { minLength: 1, maxLength: 3 }).map((parts) => parts.join(''))
  const run = fc.tuple(phrase, fc.constantFrom(30, longestRun)).map(([text, times]) => text.repeat(times))
  return fc.array(fc.oneof({ weight: 25, arbitrary: sign }, run), { maxLength: 10 }).map((parts) => parts.join(''))
}

const SLIP_OF_OURS =
  /is not (a function|iterable|defined)|Cannot (read|set) prop|Cannot (convert|destructure|use 'in')|URI malformed|call stack|Invalid (string|array) length|Invalid regular expression/

/** An input may be refused, but in words that were written for it. */
export const expectExplained = (message, input) => expect.soft(message, describe(input)).not.toMatch(SLIP_OF_OURS)

export const describe = (input) => JSON.stringify(input).replace(/(.{1,30}?)\1{20,}/g, '($1)…')

/** As a client would have to send it. */
export const escaped = (text) =>
  text
    .toWellFormed()
    .replace(/[^!-~]/gu, encodeURIComponent)
    .slice(0, 7000)

/** Runs `check` on each input. It counts the processor's time, which does not grow when the machine is busy. */
export async function forEach(inputs, check) {
  for (const input of inputs) {
    const before = process.cpuUsage()
    await check(input)
    expect.soft(process.cpuUsage(before).user, `µs for ${describe(input)}`).toBeLessThan(2_000_000)
  }
}

export const QUIET = { quiet: true, watch: false }

export const fuzz = (name, run) => test(`no ${name} crashes, hangs or gets a 500`, run, TIMEOUT)

export async function expectAnswered(asking, input) {
  const { status, text } = await asking
  expect.soft(status, `${describe(input)}: ${text.slice(0, 300)}`).toBeLessThan(500)
}

/** Gives whether the stub was taken. */
export function tryStub(api, routes, input) {
  const refused = ({ code, message }) => {
    expect.soft(String(code), `${describe(input)}: ${message}`).toMatch(/^(BAD_|LIMIT)/)
    expectExplained(message, input)
  }
  return api.stub(routes).then(() => true, refused)
}
