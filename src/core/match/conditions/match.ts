// `match`: each entry names a place in the request, and the tests that one of the values found there must pass.
import { andThen, is, isPromise } from '../../../common/index.ts'
import { standIn } from '../matcher.ts'
import type { ConditionKind } from './kind.ts'

export const MATCH: ConditionKind<'match'> = {
  shape: { match: is.OBJECT },
  compile: ({ match = {} }, { loadLibrary }) =>
    Object.entries(match).map(([name, tests]) => {
      const compiled = andThen(loadLibrary('match'), (code) => code.compileMatchEntry(name, tests, loadLibrary))
      return isPromise(compiled) ? standIn(compiled, !/^(query|headers|cookies|params)\./.test(name)) : compiled
    }),
}
