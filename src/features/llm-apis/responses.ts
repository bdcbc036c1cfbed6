// OpenAI's Responses API.
import type { Fields } from '../../common/index.ts'
import { type Api, type Completion, forcedToolOf, type Frame, newId } from './completion.ts'

/** A response repeats these settings of its request. Here are their defaults. */
const SETTINGS = {
  model: 'mock-model',
  instructions: null,
  max_output_tokens: null,
  metadata: {},
  parallel_tool_calls: true,
  previous_response_id: null,
  temperature: 1,
  text: { format: { type: 'text' } },
  tool_choice: 'auto',
  tools: [],
  top_p: 1,
}

export const responses: Api = {
  findFault: ({ input, prompt, previous_response_id: previous }) =>
    (input ?? prompt ?? previous) ? undefined : 'The request needs an "input".',
  boundsOf: (body) => ({
    input: [body.instructions, body.input, body.tools],
    maxTokens: body.max_output_tokens,
    forcedTool: forcedToolOf(body),
  }),
  whole,

  *stream(completion, body) {
    let number = 0
    for (const [type, fields, isToken] of events(completion, whole(completion, body))) {
      const event = `response.${type}`
      yield { event, data: { type: event, sequence_number: number++, ...fields }, isToken } satisfies Frame
    }
  },
}

const textPart = (text: string): Fields => ({ type: 'output_text', text, annotations: [], logprobs: [] })

function whole({ text, calls, reason, inputTokens, outputTokens }: Completion, body: Fields): Fields {
  const status = reason === 'length' ? 'incomplete' : 'completed'
  const message = text && {
    id: newId('msg_'),
    type: 'message',
    status,
    role: 'assistant',
    content: [textPart(text.join(''))],
  }
  const functionCalls = calls.map(({ id = newId('call_'), name, tokens }) => {
    return {
      id: newId('fc_'),
      type: 'function_call',
      status: 'completed',
      call_id: id,
      name,
      arguments: tokens.join(''),
    }
  })
  return {
    id: newId('resp_'),
    object: 'response',
    created_at: Math.floor(Date.now() / 1000),
    status,
    error: null,
    incomplete_details: reason === 'length' ? { reason: 'max_output_tokens' } : null,
    ...Object.fromEntries(Object.entries(SETTINGS).map(([name, usual]) => [name, body[name] ?? usual])),
    output: message ? [message, ...functionCalls] : functionCalls,
    usage: {
      input_tokens: inputTokens,
      input_tokens_details: { cached_tokens: 0 },
      output_tokens: outputTokens,
      output_tokens_details: { reasoning_tokens: 0 },
      total_tokens: inputTokens + outputTokens,
    },
  }
}

type Events = Iterable<[type: string, fields: Fields, isToken?: boolean]>

function* events({ text, calls }: Completion, response: Fields): Events {
  const begun = { ...response, status: 'in_progress', incomplete_details: null, output: [], usage: null }
  const tokensByItem = [...(text ? [text] : []), ...calls.map(({ tokens }) => tokens)]
  yield ['created', { response: begun }]
  yield ['in_progress', { response: begun }]
  for (const [index, item] of (response.output as Fields[]).entries()) {
    const isMessage = item.type === 'message'
    const empty = isMessage ? { content: [] } : { arguments: '' }
    const place = { item_id: item.id, output_index: index }
    yield ['output_item.added', { output_index: index, item: { ...item, ...empty, status: 'in_progress' } }]
    yield* isMessage ? textEvents(tokensByItem[index]!, place) : callEvents(tokensByItem[index]!, place, item)
    yield ['output_item.done', { output_index: index, item }]
  }
  yield [response.status as string, { response }]
}

function* textEvents(tokens: string[], item: Fields): Events {
  const [place, text] = [{ ...item, content_index: 0 }, tokens.join('')]
  yield ['content_part.added', { ...place, part: textPart('') }]
  for (const delta of tokens) yield ['output_text.delta', { ...place, delta, logprobs: [] }, true]
  yield ['output_text.done', { ...place, text, logprobs: [] }]
  yield ['content_part.done', { ...place, part: textPart(text) }]
}

function* callEvents(tokens: string[], place: Fields, call: Fields): Events {
  for (const delta of tokens) yield ['function_call_arguments.delta', { ...place, delta }, true]
  yield ['function_call_arguments.done', { ...place, name: call.name, arguments: call.arguments }]
}
