import { syncBuiltinESMExports } from 'node:module'
import timers, * as namedTimers from 'node:timers'
import promises, * as namedPromises from 'node:timers/promises'

/**
 * Shows a patch of one of Node's modules to code that has imported the function by name. Node does that for all its
 * modules at once, so fake timers are hidden meanwhile. Such code would otherwise keep them after their test.
 */
export function syncNamedImports(): void {
  const restores = [showImported(timers, namedTimers), showImported(promises, namedPromises)]
  syncBuiltinESMExports()
  for (const restore of restores) restore()
}

function showImported(exports: object, named: object): () => void {
  const faked = Object.entries(exports).filter(([name, value]) => value !== Reflect.get(named, name))
  for (const [name] of faked) Reflect.set(exports, name, Reflect.get(named, name))
  return () => faked.forEach(([name, value]) => Reflect.set(exports, name, value))
}
