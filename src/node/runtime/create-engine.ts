import {
  compileConditions,
  compileMatchEntry,
  Engine,
  type LibraryName,
  type LoadLibrary,
  SERVER_STAGES,
  type Settings,
} from '../../core/index.ts'
import { answerAsModel } from '../../features/llm-apis/index.ts'
import { compileHandlers } from '../../features/msw/index.ts'
import { compileTemplate } from '../../features/template/index.ts'
import { outlineForm } from '../../http/index.ts'
import { displayPlace, nativeRequire, openFile } from '../files/index.ts'
import { framesOf, isUsersCode } from '../loader/index.ts'
import { createFake } from './faker.ts'
import { assertSupportedNode } from './node-version.ts'

/** The build finds what to bundle by these literal names. */
const LIBRARIES: Record<LibraryName, () => unknown> = {
  match: () => ({ compileMatchEntry }),
  'json-p3': () => nativeRequire('json-p3'),
  '@xmldom/xmldom': () => nativeRequire('@xmldom/xmldom'),
  xpath: () => nativeRequire('xpath'),
  '@cfworker/json-schema': () => nativeRequire('@cfworker/json-schema'),
}

const loadLibrary: LoadLibrary = (name) => LIBRARIES[name]() as never

/** An engine with what Node can give it. */
export function createEngine(settings: Partial<Settings> = {}): Engine {
  assertSupportedNode()
  return new Engine(
    {
      compileTemplate,
      compileHandlers,
      answerAsModel,
      createFake,
      openFile,
      outlineForm,
      compileConditions: (when, key) => compileConditions(when, key, loadLibrary),
      locate: locateInStack,
      ...settings,
    },
    SERVER_STAGES,
  )
}

/** For code that Node loaded itself, and whose lines therefore need no mapping. */
export function locateInStack(error: unknown): string | undefined {
  const frame = framesOf(error).find(({ file }) => isUsersCode(file))
  return frame && displayPlace(frame.file, frame.line)
}
