// OpenAI's Chat Completions API.
import type { Fields } from '../../common/index.ts'
import { type Api, type Completion, findMessagesFault, forcedToolOf, type Frame, newId } from './completion.ts'

const REASONS = { end: 'stop', 'stop sequence': 'stop', tools: 'tool_calls', length: 'length' }
const MOST_CHOICES = 128

export const chat: Api = {
  findFault: findMessagesFault,
  boundsOf: (body) => ({
    input: [body.messages, body.tools],
    maxTokens: body.max_completion_tokens ?? body.max_tokens,
    stop: body.stop,
    forcedTool: forcedToolOf(body),
  }),

  whole(completion, body) {
    const { text, calls, reason } = completion
    const message = {
      role: 'assistant',
      content: text?.join('') ?? null,
      refusal: null,
      tool_calls: calls.length > 0 ? calls.map((call) => toolCall(call, call.tokens.join(''))) : undefined,
    }
    const choices = choicesOf(body, { message, finish_reason: REASONS[reason] })
    return { ...head('chat.completion', body), choices, usage: usageOf(completion, choices.length) }
  },

  *stream(completion, body) {
    const { text, calls, reason } = completion
    const wantsUsage = Boolean((body.stream_options as Fields | undefined)?.include_usage)
    const base = { ...head('chat.completion.chunk', body), usage: wantsUsage ? null : undefined }
    const chunk = (delta: Fields, isToken = false, finish: string | null = null): Frame => ({
      data: { ...base, choices: choicesOf(body, { delta, finish_reason: finish }) },
      isToken,
    })
    yield chunk({ role: 'assistant', content: text ? '' : null, refusal: null })
    for (const content of text ?? []) yield chunk({ content }, true)
    for (const [index, call] of calls.entries()) {
      yield chunk({ tool_calls: [{ index, ...toolCall(call, '') }] })
      for (const token of call.tokens) yield chunk({ tool_calls: [{ index, function: { arguments: token } }] }, true)
    }
    yield chunk({}, false, REASONS[reason])
    if (wantsUsage) yield { data: { ...base, choices: [], usage: usageOf(completion, choiceCount(body)) } }
    yield { data: '[DONE]' }
  },
}

const head = (object: string, { model }: Fields): Fields => ({
  id: newId('chatcmpl-'),
  object,
  created: Math.floor(Date.now() / 1000),
  model,
})

const choiceCount = ({ n }: Fields): number => Math.min(MOST_CHOICES, Math.max(1, Math.floor(Number(n)) || 1))

const choicesOf = (body: Fields, choice: Fields): Fields[] =>
  Array.from({ length: choiceCount(body) }, (_, index) => ({ index, logprobs: null, ...choice }))

const toolCall = ({ id = newId('call_'), name }: Completion['calls'][number], text: string): Fields => ({
  id,
  type: 'function',
  function: { name, arguments: text },
})

const usageOf = ({ inputTokens, outputTokens }: Completion, choices: number): Fields => ({
  prompt_tokens: inputTokens,
  completion_tokens: outputTokens * choices,
  total_tokens: inputTokens + outputTokens * choices,
})
