// Conditions are a chunk of their own, which a page that has none never loads.
import { type Engine, loadConditions, type Matcher, naming, standIn } from '../core/index.ts'

export type ConditionCode = Awaited<ReturnType<typeof loadConditions>>

let code: ConditionCode | undefined

/** A Vite build whose mocks have conditions brings their code along. */
export const provideConditions = (loaded: ConditionCode): ConditionCode => (code = loaded)

/** The rule exists at once, as `new WebSocket()` needs. A request that reaches it waits for its conditions. */
export const compileConditions: Engine['settings']['compileConditions'] = (when, key, source) => {
  const isEmpty = !key?.query && !key?.origin && Object.values(when ?? {}).every((value) => value === undefined)
  if (code || isEmpty) return code?.compileConditions(when, key)
  const compile = (): Matcher | undefined => code!.compileConditions(when, key)
  const loaded = loadConditions().then(provideConditions)
  return standIn(loaded.then(() => (key ? naming(key.route, { source }, compile) : compile())))
}
