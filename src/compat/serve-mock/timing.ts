import { mapValues, sleep as wait } from '../../adapter-kit/index.ts'
import { RETURNS_DATA } from './respond.ts'
import type { Mock, MockFunctionValue, MockValue } from './types.ts'

export const sleep = (ms: number): Promise<void> => wait(Number(ms) || 0)

/** A whole number, with both ends included. */
export const rand = (min: number, max: number): number => min + Math.floor(Math.random() * (max - min + 1))

/** Waits `min` milliseconds, or a random time up to `max`, before `value` answers. */
export function delay(value: MockValue, min: number, max?: number): MockFunctionValue {
  const delayed: MockFunctionValue = async (req, res, store) => {
    await sleep(max ? rand(min, max) : min)
    return typeof value === 'function' ? value(req, res, store) : value
  }
  // A resource's handler carries its initial rows.
  return Object.assign(delayed, typeof value === 'function' ? value : { [RETURNS_DATA]: true })
}

export function delays(mock: Mock, min: number, max?: number): Record<string, MockFunctionValue> {
  return mapValues(mock, (value) => delay(value, min, max))
}
