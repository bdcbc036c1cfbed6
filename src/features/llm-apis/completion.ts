// What the model says to one request, in no provider's format yet.
import { type Fields, isObject, toList } from '../../common/index.ts'
import type { ModelAnswer } from '../../core/index.ts'

export interface Completion {
  /** The tokens of the text. `undefined` if the model only calls tools. */
  text: string[] | undefined
  calls: { id: string | undefined; name: string; tokens: string[] }[]
  reason: 'end' | 'tools' | 'length' | 'stop sequence'
  stopSequence: string | undefined
  inputTokens: number
  outputTokens: number
}

/** What a request allows the answer. */
export interface Bounds {
  input: unknown
  maxTokens: unknown
  stop?: unknown
  /** The name of the one tool that the model must call. */
  forcedTool: unknown
}

/** One event of a stream. */
export interface Frame {
  event?: string
  data: unknown
  /** Whether it carries a token, and so has to wait its turn. */
  isToken?: boolean
}

/** One provider's way to be asked for a completion. */
export interface Api {
  /** What the request lacks, if anything. */
  findFault(body: Fields): string | undefined
  boundsOf(body: Fields): Bounds
  whole(completion: Completion, body: Fields): Fields
  stream(completion: Completion, body: Fields): Iterable<Frame>
}

/** A token is a word with the space before it, or ten characters of a longer one. */
export const tokensOf = (text: string): string[] => text.match(/\s*\S{1,10}|\s+/gu) ?? []

/** Libraries ask for structured output by forcing a tool, and read the JSON from that call. */
function asForcedCall(answer: ModelAnswer, name: unknown): ModelAnswer {
  if (typeof name !== 'string' || answer.json === undefined || answer.toolCalls?.length) return answer
  return { toolCalls: [{ name, arguments: JSON.stringify(answer.json) }] }
}

export function complete(answer: ModelAnswer, { input, maxTokens, stop, forcedTool }: Bounds): Completion {
  const { text, json, toolCalls = [] } = asForcedCall(answer, forcedTool)
  const whole = json === undefined ? text?.toString() : JSON.stringify(json)
  const stopSequence = firstStop(whole ?? '', stop)
  const said = tokensOf(whole?.slice(0, stopSequence ? whole.indexOf(stopSequence) : undefined) ?? '')
  const most = typeof maxTokens === 'number' ? Math.max(0, maxTokens) : Infinity
  let length = said.length
  // A call that would be cut off is left out, as it could not be read.
  const calls = (stopSequence ? [] : toolCalls)
    .map(({ id, name, arguments: given = {} }) => {
      return { id, name, tokens: tokensOf(typeof given === 'string' ? given : JSON.stringify(given)) }
    })
    .filter(({ tokens }) => (length += tokens.length) <= most)
  const reason = length > most ? 'length' : stopSequence ? 'stop sequence' : calls.length > 0 ? 'tools' : 'end'
  return {
    text: whole === undefined && toolCalls.length > 0 ? undefined : said.slice(0, most),
    calls,
    reason,
    stopSequence: reason === 'stop sequence' ? stopSequence : undefined,
    inputTokens: Math.max(1, countTokens(input)),
    outputTokens: Math.min(length, most),
  }
}

function firstStop(text: string, stop: unknown): string | undefined {
  const found = toList(stop).filter((it): it is string => typeof it === 'string' && it !== '' && text.includes(it))
  return found.sort((a, b) => text.indexOf(a) - text.indexOf(b))[0]
}

/** Of all the strings in `value`. */
function countTokens(value: unknown): number {
  if (typeof value === 'string') return tokensOf(value).length
  if (typeof value !== 'object' || value === null) return 0
  return Object.values(value).reduce((total: number, item) => total + countTokens(item), 0)
}

/** Chat Completions names the tool under `function`, and the other APIs name it directly. */
export function forcedToolOf({ tool_choice: choice }: Fields): unknown {
  if (!isObject(choice)) return undefined
  return isObject(choice.function) ? choice.function.name : choice.name
}

export const newId = (prefix: string): string =>
  prefix + Array.from({ length: 24 }, () => Math.floor(Math.random() * 36).toString(36)).join('')

export function findMessagesFault({ model, messages }: Fields): string | undefined {
  if (typeof model !== 'string') return 'The request needs a "model".'
  if (!Array.isArray(messages) || messages.length === 0) return 'The request needs a list of "messages".'
}
