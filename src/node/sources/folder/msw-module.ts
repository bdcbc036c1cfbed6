// What loading a module of MSW's handlers takes besides loading any other.
import { attempt, type Fields, isMockyardError, messageOf, MockyardError } from '../../../common/index.ts'
import { adviceFor, UPDATE_MSW } from '../../../features/msw/index.ts'
import { badFile, readText } from '../../files/index.ts'
import { framesOf, isUsersCode, type ModuleLoader, usesMsw } from '../../loader/index.ts'

const IMPORTS_MSW = /['"]msw(\/\w+)?['"]/
/** Later versions have no `rest`, and have `setupWorker` elsewhere. */
const IMPORTS_MSW_1 = /\b(rest|setupWorker)\b[^{}]*\}\s*(from|=\s*require\()\s*['"]msw['"]/

export async function importMock(file: string, loader: ModuleLoader): Promise<Fields> {
  try {
    return await loader.import(file).catch((error: unknown) => retryWithEventSource(error, file, loader))
  } catch (error) {
    throw isMockyardError(error) && usesMsw(file) ? withAdvice(error) : error
  }
}

/** MSW refuses to make an `sse` handler where there is no EventSource, although only the client needs one. */
async function retryWithEventSource(error: unknown, file: string, loader: ModuleLoader): Promise<Fields> {
  if (!messageOf(error).includes('the EventSource API is not supported')) throw error
  const isLent = !('EventSource' in globalThis)
  if (isLent) Reflect.set(globalThis, 'EventSource', EventTarget)
  try {
    return await loader.import(file)
  } finally {
    if (isLent) Reflect.deleteProperty(globalThis, 'EventSource')
  }
}

function withAdvice(error: MockyardError): MockyardError {
  const { code, message, source, cause } = error
  const thrower = framesOf(cause).find(({ file }) => isUsersCode(file))?.file
  const isOld = /undefined|setupWorker/.test(message) && IMPORTS_MSW_1.test(attempt(() => readText(thrower!)) ?? '')
  if (isOld) return new MockyardError(code, `It is written for MSW 1. ${UPDATE_MSW}`, { source, cause })
  const advice = adviceFor(message)
  return advice ? new MockyardError(code, `${message}. ${advice}`, { source, cause }) : error
}

/** For a module that exports neither handlers nor a default. */
export function refuseIfMsw(file: string, text: string): void {
  if (!IMPORTS_MSW.test(text)) return
  const fix = 'If a function makes them, export what it returns. If it is a helper, start its name with _.'
  throw badFile(`It exports none of MSW's handlers, and has no default export. ${fix}`, file)
}
