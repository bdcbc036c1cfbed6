import { messageOf, MockyardError } from '../../../common/index.ts'
import { compileRoute } from '../../../core/index.ts'
import { badFile, codeOf, dataFormatOf, displayPath, lineAt, readData, readText } from '../../files/index.ts'
import type { Source, SourceContext } from '../source.ts'

/** A schema in SDL, or the result of an introspection as a data file, served at `/graphql`. */
export function createSource(file: string, { engine }: SourceContext): Source {
  return {
    paths: [file],
    mustLoad: true,
    async load() {
      const { graphql } = await import('../../../features/graphql/index.ts').catch(explainMissingPeer)
      const schema = dataFormatOf(file) ? (readData(file).value as object) : readText(file)
      try {
        engine.setRules(file, compileRoute('/graphql', graphql(schema), engine.contextFor(displayPath(file))))
      } catch (error) {
        const { cause } = error as { cause?: { locations?: { line: number }[] } }
        const message = messageOf(cause ?? error)
        throw badFile(message, file, cause?.locations?.[0]?.line ?? lineOfUnknownType(message, schema))
      }
    },
  }
}

/** `graphql` gives a place for a slip of syntax, but not for a misspelt type. */
function lineOfUnknownType(message: string, schema: unknown): number | undefined {
  const name = /^Unknown type "(\w+)"/.exec(message)?.[1]
  return name && typeof schema === 'string' ? lineAt(schema, schema.search(`\\b${name}\\b`)) : undefined
}

function explainMissingPeer(error: unknown): never {
  if (!codeOf(error)?.endsWith('MODULE_NOT_FOUND')) throw error
  throw new MockyardError('BAD_OPTION', '--graphql needs the package "graphql". Run: npm install --save-dev graphql@16')
}
