import { scheduler } from 'node:timers/promises'

/** Waits as `setImmediate` does. Fake timers replace that function, but leave this one alone. */
export const nextTurn = (): Promise<void> => scheduler.yield()
