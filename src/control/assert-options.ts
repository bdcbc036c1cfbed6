import { is, MockyardError } from '../common/index.ts'

export function assertOptions(method: string, options: unknown, shape: Record<string, is.Check>): void {
  const fault = is.findFault(options, shape, 'option')
  if (fault) throw new MockyardError('BAD_OPTION', `${method}(): ${fault}`)
}
