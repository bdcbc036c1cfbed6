// YAML straight to values, with the caller's own types. Any value may be a key, and lines in quotes need no indentation.
import type * as Yaml from 'js-yaml'
import { messageOf } from '../../../../common/index.ts'
import { badFile } from '../../file-error.ts'
import { readEvents, yamlLibrary } from './events.ts'

export interface LooseData {
  value: unknown
  /** Where each list and map starts, or its key if it has one. */
  offsets: Map<unknown, number>
}

export function parseLooseYaml(text: string, file: string, types: Yaml.TagDefinition[]): LooseData {
  const { constructFromEvents, CORE_SCHEMA, legacyMapTag, mergeTag, seqTag } = yamlLibrary()
  const events = readEvents(text, file, true)
  const offsets = new Map<unknown, number>()
  const starts = startsOf(events, text)
  // The library makes lists and maps in the order of their events.
  const placed = <T>(empty: T): T => {
    offsets.set(empty, starts[offsets.size] ?? 0)
    return empty
  }
  const collections = [
    { ...legacyMapTag, create: () => placed({}) },
    { ...seqTag, create: () => placed([]) },
  ]
  const schema = CORE_SCHEMA.withTags(mergeTag, collections, types)
  try {
    const [value, ...others] = constructFromEvents(events, { source: text, schema })
    if (others.length > 0) throw new Error('it holds more than one document')
    return { value, offsets }
  } catch (error) {
    const { reason = messageOf(error), mark } = error as Partial<Yaml.YAMLException>
    throw badFile(
      `Invalid YAML: ${reason.replace(/^unknown \w+ tag/, 'unknown tag')}.`,
      file,
      mark ? mark.line + 1 : undefined,
      error,
    )
  }
}

function startsOf(events: Yaml.Event[], text: string): number[] {
  const { MAPPING, SCALAR, SEQUENCE } = yamlLibrary().EVENT_ID
  const starts: number[] = []
  events.forEach((event, index) => {
    if (event.type !== MAPPING && event.type !== SEQUENCE) return
    const before = events[index - 1]!
    const isKey = before.type === SCALAR && /^["']? *:/.test(text.slice(before.valueEnd, event.start))
    starts.push(isKey ? before.valueStart : event.start)
  })
  return starts
}

/** A standard type, such as `int`. Text without quotes has that type if `read` gives a value for it. */
export function yamlType(name: string, read: (text: string) => unknown): Yaml.TagDefinition {
  const { defineScalarTag, NOT_RESOLVED } = yamlLibrary()
  return defineScalarTag(`tag:yaml.org,2002:${name}`, {
    implicit: true,
    implicitFirstChars: [...'+-.0123456789'],
    resolve: (text) => read(text) ?? NOT_RESOLVED,
    identify: () => false,
  })
}
