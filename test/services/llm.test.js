import { once } from 'node:events'
import http from 'node:http'
import Anthropic from '@anthropic-ai/sdk'
import { llm } from 'mockyard/llm'
import { connect, intercept, serve } from 'mockyard/node'
import OpenAI from 'openai'
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest'

const TEXT = 'It is  cold in Tromsø 🥶,\n\n"data: [DONE]" and Donaudampfschifffahrt. '
const CALLS = [
  { name: 'forecast', arguments: { city: 'Oslo', days: [1, 2], note: 'a "long" text\nof words' } },
  { name: 'now', arguments: {} },
]

let api, remote, openai, anthropic

beforeAll(async () => {
  api = await serve({ quiet: true })
  remote = await connect(api.url)
  openai = new OpenAI({ baseURL: `${api.url}/v1`, apiKey: 'test', maxRetries: 0 })
  anthropic = new Anthropic({ baseURL: api.url, apiKey: 'test', maxRetries: 0 })
})
beforeEach(() => api.reset())
afterAll(() => api.close())

const parsed = ({ name, arguments: text }) => ({ name, arguments: JSON.parse(text) })

/** Each API through its official client: `ask` gives the same fields for all, and streams if it has `onText`. */
const APIS = {
  chat: {
    reasons: { end: 'stop', tools: 'tool_calls', length: 'length' },
    async ask(content, { onText, model = 'm', most, earlier = [], ...more } = {}) {
      const params = { model, messages: [{ role: 'user', content }, ...earlier], max_completion_tokens: most, ...more }
      const { completions } = openai.chat
      const { choices, usage } = await (onText
        ? completions
            .stream({ ...params, stream_options: { include_usage: true } })
            .on('content', onText)
            .finalChatCompletion()
        : completions.create(params))
      const [{ message, finish_reason: reason }] = choices
      const calls = message.tool_calls?.map((call) => parsed(call.function)) ?? []
      return { text: message.content ?? '', calls, reason, tokens: [usage.prompt_tokens, usage.completion_tokens] }
    },
    force: { type: 'function', function: { name: 'extract' } },
    toolResult: { role: 'tool', tool_call_id: 'a', content: 'minus five' },
  },
  responses: {
    reasons: { end: 'completed', tools: 'completed', length: 'incomplete' },
    async ask(content, { onText, model = 'm', most, earlier, ...more } = {}) {
      const params = {
        model,
        input: earlier ? [{ role: 'user', content }, ...earlier] : content,
        max_output_tokens: most,
        ...more,
      }
      const {
        output,
        output_text: text,
        status,
        usage,
      } = await (onText
        ? openai.responses
            .stream(params)
            .on('response.output_text.delta', ({ delta }) => onText(delta))
            .finalResponse()
        : openai.responses.create(params))
      const calls = output.filter(({ type }) => type === 'function_call').map(parsed)
      return { text, calls, reason: status, tokens: [usage.input_tokens, usage.output_tokens] }
    },
    force: { type: 'function', name: 'extract' },
    toolResult: { type: 'function_call_output', call_id: 'a', output: 'minus five' },
  },
  messages: {
    reasons: { end: 'end_turn', tools: 'tool_use', length: 'max_tokens' },
    async ask(text, { onText, model = 'm', most = 1000, earlier = [], ...more } = {}) {
      const messages = [{ role: 'user', content: [{ type: 'text', text }] }, ...earlier]
      const params = { model, messages, max_tokens: most, ...more }
      const {
        content,
        stop_reason: reason,
        usage,
      } = await (onText
        ? anthropic.messages.stream(params).on('text', onText).finalMessage()
        : anthropic.messages.create(params))
      const calls = content.flatMap(({ name, input }) => (name ? { name, arguments: input } : []))
      return { text: content[0]?.text ?? '', calls, reason, tokens: [usage.input_tokens, usage.output_tokens] }
    },
    force: { type: 'tool', name: 'extract' },
    toolResult: { role: 'user', content: [{ type: 'tool_result', tool_use_id: 'a', content: 'minus five' }] },
  },
}

describe.each(Object.entries(APIS))('%s', (_name, { ask, reasons, force, toolResult }) => {
  describe.each(['plain', 'streamed'])('%s', (manner) => {
    const onText = manner === 'streamed' ? () => {} : undefined

    test('the client rebuilds text, JSON and calls', async () => {
      await remote.stub(
        llm(
          { prompt: 'both', text: TEXT, toolCalls: CALLS },
          { prompt: /CALL/i, toolCalls: CALLS },
          { prompt: 'json', json: { a: [1, null, 'é'] } },
          { text: TEXT },
        ),
      )
      const tokens = [expect.toSatisfy((count) => count > 0), 13]
      expect(await ask('hello', { onText })).toEqual({ text: TEXT, calls: [], reason: reasons.end, tokens })
      expect(await ask('a call', { onText })).toMatchObject({ text: '', calls: CALLS, reason: reasons.tools })
      expect(await ask('do both', { onText })).toMatchObject({ text: TEXT, calls: CALLS })
      expect(JSON.parse((await ask('as json', { onText })).text)).toEqual({ a: [1, null, 'é'] })
    })

    test('JSON goes into the call of a tool that the request forces', async () => {
      await api.stub(llm({ json: { name: 'Ada' } }))
      const calls = [{ name: 'extract', arguments: { name: 'Ada' } }]
      expect(await ask('who?', { onText, tool_choice: force })).toMatchObject({ text: '', calls })
      expect(await ask('who?', { onText, tool_choice: { type: 'auto' } })).toMatchObject({ calls: [] })
    })

    test('the limit of tokens cuts the text', async () => {
      await api.stub(llm({ text: 'one two three', toolCalls: CALLS }))
      expect(await ask('hi', { onText, most: 2 })).toMatchObject({ text: 'one two', calls: [], reason: reasons.length })
    })

    test("an error has the provider's shape", async () => {
      await remote.stub(llm({ model: 'busy', status: 429 }, { status: 401, text: 'No key.' }))
      const busy = await ask('hi', { onText, model: 'busy' }).catch((error) => error)
      expect([busy.constructor.name, busy.type, busy.headers.get('retry-after')]).toEqual([
        'RateLimitError',
        'rate_limit_error',
        '1',
      ])
      await expect(ask('hi', { onText })).rejects.toThrow(/^401 No key\./)
    })
  })

  test("the prompt outlasts a tool's result", async () => {
    await api.stub(llm({ prompt: /weather/, toolCalls: CALLS, times: 1 }, { prompt: /weather/, text: 'Cold.' }))
    expect((await ask('the weather?')).calls).toEqual(CALLS)
    expect((await ask('the weather?', { earlier: [toolResult] })).text).toBe('Cold.')
  })

  test('a miss says why, in the words that the client shows', async () => {
    await remote.stub(llm({ prompt: /weather/, text: 'Cold.' }))
    await expect(ask('Any news?')).rejects.toThrow(
      /^404 No mock answers POST \/v1\/.*prompt: expected \/weather\/, got "Any news\?"/s,
    )
    expect(await api.requests()).toMatchObject([{ outcome: 'miss' }])
  })

  test('a stream comes token by token, and "truncate" cuts it halfway', async () => {
    const text = 'one two three four'
    await api.stub(
      llm({ prompt: 'cut', text, fault: 'truncate', tokensPerSecond: 100 }, { text, tokensPerSecond: 500 }),
    )
    const tokens = []
    const onText = (token) => tokens.push(token)
    await ask('whole', { onText })
    expect(tokens.splice(0)).toEqual(['one', ' two', ' three', ' four'])
    await expect(ask('cut', { onText })).rejects.toThrow(/terminated|Connection error/)
    expect(tokens).toEqual(['one', ' two'])
  })
})

test('a stop sequence ends the text', async () => {
  await api.stub(llm({ text: 'one two END three' }))
  expect(await APIS.chat.ask('hi', { stop: 'END' })).toMatchObject({ text: 'one two ', reason: 'stop' })
  const stopped = await APIS.messages.ask('hi', { stop_sequences: ['three', 'END'] })
  expect(stopped).toMatchObject({ text: 'one two ', reason: 'stop_sequence' })
})

test('a slow stream starts at once, and holds its tokens back', async () => {
  await api.stub(llm({ text: 'never', tokensPerSecond: 0.001 }))
  const stream = await anthropic.messages.create({
    model: 'm',
    max_tokens: 9,
    stream: true,
    messages: [{ role: 'user', content: 'hi' }],
  })
  const seen = []
  for await (const { type } of stream) {
    if (seen.push(type) === 2)
      void api
        .requests()
        .then(() => remote.requests())
        .then(() => stream.controller.abort())
  }
  expect(seen).toEqual(['message_start', 'content_block_start'])
})

test('"times" counts a case once, whichever API asks', async () => {
  await remote.stub(llm({ text: 'first', times: 1 }, { text: 'later' }))
  expect([(await APIS.messages.ask('hi')).text, (await APIS.chat.ask('hi')).text]).toEqual(['first', 'later'])
})

test('the client retries after a 429, and a prompt can be verified', async () => {
  await remote.stub(llm({ status: 429, headers: { 'retry-after': '0.001' }, times: 1 }, { text: 'Now.' }))
  const { output_text } = await openai.responses.create({ model: 'm', input: 'please answer' }, { maxRetries: 1 })
  expect(output_text).toBe('Now.')
  await remote.verify('POST /v1/responses', { when: { prompt: 'please' }, times: 2 })
})

test('a case keeps its own conditions', async () => {
  await api.stub(
    llm(
      { prompt: 'hi', model: /^big/, when: { body: { temperature: 0 } }, text: 'exact' },
      { prompt: 'hi', model: 'small', when: ({ body }) => body.temperature === 1, text: 'wild' },
      { text: 'other' },
    ),
  )
  const asked = [
    ['big-1', 0],
    ['big-1', 1],
    ['small', 1],
    ['small', 0],
  ]
  const answers = await Promise.all(asked.map(([model, temperature]) => APIS.chat.ask('hi', { model, temperature })))
  expect(answers.map(({ text }) => text)).toEqual(['exact', 'other', 'wild', 'other'])
  expect((await APIS.chat.ask('bye', { model: 'small', temperature: 1 })).text).toBe('other')
})

test('a template fills the text', async () => {
  await remote.stub(llm({ template: true, text: 'I am {{body.model}}.' }))
  expect((await APIS.messages.ask('hi', { model: '"big"' })).text).toBe('I am "big".')
})

test('under interception too, a miss has its reason', async () => {
  const inProcess = await intercept({ mocks: llm({ prompt: 'weather', text: 'Cold.' }), passthrough: [], quiet: true })
  // Requests to a Mockyard server in this process are never intercepted, so the address is another server's.
  const unused = http.createServer((req, res) => res.writeHead(500).end())
  await once(unused.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => Promise.all([inProcess.close(), unused.close()]))
  const client = new OpenAI({ baseURL: `http://127.0.0.1:${unused.address().port}/v1`, apiKey: 'test', maxRetries: 0 })
  const ask = (input) => client.responses.stream({ model: 'm', input }).finalResponse()
  expect((await ask('weather?')).output_text).toBe('Cold.')
  await expect(ask('news?')).rejects.toThrow('prompt: expected "weather", got "news?"')
})

test('embeddings are stable, of length 1, and near for texts that share words', async () => {
  await remote.stub(llm({ model: 'busy', status: 429 }, { text: 'unused' }))
  const embed = async (input, more) =>
    (await openai.embeddings.create({ model: 'e', input, ...more })).data.map(({ embedding }) => embedding)
  const [cat, cats, tax] = await embed(['the cat sleeps', 'A cat eats', 'income tax form'])
  const dot = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0)
  expect(await embed('the cat sleeps', { encoding_format: 'float' })).toEqual([cat])
  expect(cat).toHaveLength(1536)
  expect(dot(cat, cat)).toBeCloseTo(1)
  expect(dot(cat, cats)).toBeGreaterThan(dot(cat, tax) + 0.2)
  expect((await embed('a', { dimensions: 8 }))[0]).toHaveLength(8)
  await expect(embed('')).rejects.toThrow(/^400 The "input"/)
  await expect(embed('a', { model: 'busy' })).rejects.toThrow(/^429/)
})

test('both clients list the models that the cases name', async () => {
  await remote.stub(llm({ model: 'a', text: '' }, { model: 'a', text: '' }, { model: 'b', text: '' }))
  expect((await openai.models.list()).data).toMatchObject([{ id: 'a', object: 'model' }, { id: 'b' }])
  expect((await anthropic.models.list()).data).toMatchObject([{ id: 'a', type: 'model' }, { id: 'b' }])
})

test('a request with no messages is refused', async () => {
  await api.stub(llm({ text: 'hi' }))
  await expect(openai.chat.completions.create({ model: 'm' })).rejects.toThrow(/^400 .*"messages"/)
})

test.each([
  [{ txet: 'a' }, 'Did you mean "text"?'],
  [{ body: 'a' }, 'Use "text", "json" or "toolCalls"'],
  [{ text: 'a', json: {} }, 'both "text" and "json"'],
  [{ prompt: 'a' }, 'needs "text", "json", "toolCalls"'],
  [{ toolCalls: [{ name: 'a', args: {} }] }, 'Unknown tool call field "args"'],
  [{ text: 'a', tokensPerSecond: 0 }, 'above 0'],
  [{ text: 'a', prompt: 1 }, 'text or a RegExp'],
])('llm(%j) is an error', (written, message) => expect(() => llm(written)).toThrow(message))
