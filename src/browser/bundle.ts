// A mock folder as the Vite plugin puts it in a build.
import { MockyardError } from '../common/index.ts'
import { type Engine, type Layer, moduleRules, type NamedRoute, type Settings, toAnswer } from '../core/index.ts'
import { type ConditionCode, provideConditions } from './conditions.ts'

/** It carries the mark `bundle`. */
export interface Bundle {
  mocks: { id: string; layer: Layer; parts: BundledPart[] }[]
  /** What cases name as their `file`, by the mock's id and that name. */
  files: Record<string, { url: string; type: string }>
  /** Only if a mock has MSW's handlers. It is bundled with them, so that their WebSockets are known from the start. */
  compileHandlers?: Settings['compileHandlers']
  /** Only if a mock has conditions. */
  conditions?: ConditionCode
}

/** A module. What a data file gives is written as a route map for each of its rules. */
interface BundledPart {
  source: string
  name: NamedRoute
  namespace: Record<string, unknown>
  rank?: number
  lines?: Record<string, number>
}

export const fileKey = (id: string | undefined, file: string): string => `${id} ${file}`

export function addBundle(engine: Engine, { mocks, files, compileHandlers, conditions }: Bundle): void {
  if (conditions) provideConditions(conditions)
  if (compileHandlers) engine.settings.compileHandlers = compileHandlers
  engine.settings.openFile = fileOpener(files, fetch)
  for (const { id, layer, parts } of mocks) {
    const rules = parts.flatMap(({ source, name, namespace, lines, rank }) =>
      moduleRules(name, namespace, {
        ...engine.contextFor(source, layer),
        directory: id,
        lineOf: (key) => lines?.[key],
      }).map((rule) => (rank ? { rank, ...rule } : rule)),
    )
    engine.setRules(id, rules)
  }
}

function fileOpener(files: Bundle['files'], realFetch: typeof fetch): Settings['openFile'] {
  return async ({ directory, path }, { status, headers }) => {
    const file = files[fileKey(directory, path)]
    const response = file && (await realFetch(file.url))
    if (!response?.ok) throw new MockyardError('NOT_PORTABLE', `The file ${path} is not in the build.`)
    return toAnswer(await response.arrayBuffer(), status, { 'content-type': file!.type, ...headers })
  }
}
