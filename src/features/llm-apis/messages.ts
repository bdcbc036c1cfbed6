// Anthropic's Messages API.
import type { Fields } from '../../common/index.ts'
import { type Api, type Completion, findMessagesFault, forcedToolOf, type Frame, newId } from './completion.ts'

const REASONS = { end: 'end_turn', 'stop sequence': 'stop_sequence', tools: 'tool_use', length: 'max_tokens' }

export const messages: Api = {
  findFault: findMessagesFault,
  boundsOf: (body) => ({
    input: [body.system, body.messages, body.tools],
    maxTokens: body.max_tokens,
    stop: body.stop_sequences,
    forcedTool: forcedToolOf(body),
  }),

  whole(completion, body) {
    const content = blocksOf(completion).map(({ start, tokens }) =>
      start.type === 'text' ? { ...start, text: tokens.join('') } : { ...start, input: inputOf(tokens.join('')) },
    )
    return { ...head(body), content, ...endOf(completion), usage: usageOf(completion) }
  },

  *stream(completion, body) {
    const usage = usageOf(completion)
    const begun = { content: [], stop_reason: null, stop_sequence: null, usage: { ...usage, output_tokens: 0 } }
    yield frame('message_start', { message: { ...head(body), ...begun } })
    for (const [index, { start, tokens }] of blocksOf(completion).entries()) {
      yield frame('content_block_start', { index, content_block: start })
      for (const token of tokens) {
        const delta =
          start.type === 'text'
            ? { type: 'text_delta', text: token }
            : { type: 'input_json_delta', partial_json: token }
        yield frame('content_block_delta', { index, delta }, true)
      }
      yield frame('content_block_stop', { index })
    }
    yield frame('message_delta', { delta: endOf(completion), usage })
    yield frame('message_stop', {})
  },
}

const frame = (type: string, fields: Fields, isToken?: boolean): Frame => ({
  event: type,
  data: { type, ...fields },
  isToken,
})

const head = ({ model }: Fields): Fields => ({ id: newId('msg_'), type: 'message', role: 'assistant', model })

const endOf = ({ reason, stopSequence }: Completion): Fields => ({
  stop_reason: REASONS[reason],
  stop_sequence: stopSequence ?? null,
})

const usageOf = ({ inputTokens, outputTokens }: Completion): Fields => ({
  input_tokens: inputTokens,
  cache_creation_input_tokens: 0,
  cache_read_input_tokens: 0,
  output_tokens: outputTokens,
})

/** Each block as a stream starts it, and the tokens that fill it. */
function blocksOf({ text, calls }: Completion): { start: Fields; tokens: string[] }[] {
  return [
    ...(text ? [{ start: { type: 'text', text: '' }, tokens: text }] : []),
    ...calls.map(({ id = newId('toolu_'), name, tokens }) => ({
      start: { type: 'tool_use', id, name, input: {} },
      tokens,
    })),
  ]
}

/** Outside a stream this API has no way to send arguments that are malformed. */
function inputOf(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return {}
  }
}
