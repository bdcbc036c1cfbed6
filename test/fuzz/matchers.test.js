// The small languages in which a condition or a WireMock stub is written, and the bodies that they are tried on.
import fc from 'fast-check'
import { reply } from 'mockyard'
import { expect } from 'vitest'
import { captureProblems, serveMocks } from '../support/mockyard.js'
import { project } from '../support/project.js'
import {
  describe,
  escaped,
  expectAnswered,
  expectExplained,
  forEach,
  fuzz,
  QUIET,
  samples,
  soup,
  tryStub,
} from './support.js'

const signs = (text) => [...text.split(/\s+/), ' ']

const PATTERN = soup(
  signs(String.raw`a a b . * + ? | ( ) (a+) (a|aa) [ ] [a-z] [^b] && ^ $ {2} {2,} {1,999} (?: (?= (?<= (?! (?> (?i) (?x)
    (?<n> \k<n> \1 \b \d \w \s \R \Q \E \p{L} \p{Alpha} \x{61} \u0061 *+ +?`),
  300,
)
const LETTERS = fc
  .tuple(fc.constantFrom('a', 'ab', 'a '), fc.constantFrom(1, 45, 3000))
  .map(([text, times]) => `${text.repeat(times)}!`)

const JSON_PATH = soup(
  signs(String.raw`.a .b .. ..* .* [*] [0] [-1] [1:] [::0] [0,1] ['a'] [ ] [?( [?(@.a )] ( ) @ $ @.b == != < =~ /a+/ /(a*)*b/ && || !
    in nin size empty subsetof 'a' 1 1e999 null [1] {"a":1} .length() .sum() .keys() .concat( .index( , ' "`),
  300,
).map((steps) => `$${steps}`)
const DATA = { a: [{ a: 'a'.repeat(45), b: [1, 2.5, null] }, { a: { a: { a: [] } } }, ''], b: 1 }

const XML = soup(
  signs(String.raw`<a> </a> <a/> <b>1</b> <s:b <a xmlns:s="u" x="1" > /> &amp; &e; &#0; <![CDATA[ ]]> <!-- --> <?xml ?> <!DOCTYPE text
    ${'$'}{xmlunit.ignore} ${'$'}{xmlunit.matchesRegex( )}`),
)

async function serveWiremock() {
  captureProblems()
  const { ask } = await serveMocks({}, { ...QUIET, wiremock: project({ 'mappings/.keep': '' }).dir })
  /** Adds a stub and, if it is taken, sends it a request. */
  return async (mapping, line, options) => {
    const added = await ask('POST /__admin/mappings', { json: { request: {}, response: {}, ...mapping } })
    expect.soft(added.status, `${describe(mapping)}: ${added.text.slice(0, 300)}`).toBeLessThan(500)
    if (added.status !== 201) return void expectExplained(added.text, mapping)
    const answer = await ask(line, options)
    await ask('POST /__admin/reset')
    expectExplained(answer.text, [mapping, options])
    return answer
  }
}

function fuzzWiremock(name, arbitrary, toExchange) {
  fuzz(`WireMock ${name}`, async () => {
    const tryMapping = await serveWiremock()
    let taken = 0
    await forEach(samples(arbitrary, 60), async (input) => {
      const [request, line, options] = toExchange(input)
      const answer = await tryMapping({ request }, line, options)
      if (answer) await expectAnswered((taken++, answer), input)
    })
    expect(taken).toBeGreaterThan(3)
  })
}

const withBody = (pattern, body) => [{ bodyPatterns: [pattern] }, 'POST /a', { body }]

fuzzWiremock('regular expression', fc.tuple(PATTERN, LETTERS), ([matches, text]) => withBody({ matches }, text))

fuzzWiremock('JSONPath', JSON_PATH, (matchesJsonPath) => withBody({ matchesJsonPath }, JSON.stringify(DATA)))

fuzzWiremock('XML', fc.tuple(XML, XML), ([expected, sent]) =>
  withBody({ equalToXml: `<a>${expected}</a>`, enablePlaceholders: true }, `<a>${sent}</a>`),
)

fuzzWiremock(
  'path template',
  fc.tuple(soup(signs('/ / a {a} {b} /{c} /** ** { } . -'), 300), LETTERS),
  ([path, text]) => [{ urlPathTemplate: `/${path}` }, `/${escaped(text.replaceAll(' ', '/'))}/`],
)

const DATE_FORMAT = soup(signs("yyyy y MM MMM d dd HH h m ss SSS a EEE X Z z VV [ ] ' - : T unix epoch"), 300)

fuzzWiremock(
  'date',
  fc.tuple(DATE_FORMAT, soup(signs('2026 1 01 - : T Z +01:00 Jan Mon PM now +3 days'))),
  ([actualFormat, text]) => withBody({ after: '2020-01-01T00:00:00Z', actualFormat }, text),
)

// A template that fails while it is filled gets a 500, as in WireMock. Its message must still be a written one.
fuzz('WireMock template', async () => {
  const tryMapping = await serveWiremock()
  const helper = fc.constantFrom(
    ...signs(`range randomValue randomInt pickRandom math size array arrayJoin arrayAdd jsonPath xPath parseJson toJson formatJson
      jsonMerge regexExtract replace substring ljust center abbreviate now date parseDate numberFormat base64 urlEncode lookup val`),
  )
  const value = fc.constantFrom(
    ...signs(`1 -1 0 999999999 1.5 'a' '' '*' '$..a' '(a*)*b' true null this request request.body request.query.n (array) length=999999999
      length=3 size=999999999 count=999999999 format='y' type='NUMERIC'`),
  )
  const call = fc
    .tuple(helper, fc.array(value, { maxLength: 3 }))
    .map(([name, values]) => `{{${name} ${values.join(' ')}}}`)
  const text = soup(
    signs(
      String.raw`{{ }} {{{ }}} {{#if {{#each {{/if}} {{/each}} {{else}} {{! {{> ~ ( ) request.body ../ @index a= ' [ ] as | \{{`,
    ),
    300,
  )
  await forEach(samples(fc.oneof(call, call, text), 80), (body) =>
    tryMapping({ response: { body, transformers: ['response-template'] } }, 'POST /a?n=999999999', { json: DATA }),
  )
})

fuzz('pattern in a condition', async () => {
  const { api, ask } = await serveMocks({}, QUIET)
  const flags = fc.constantFrom('', 'i', 'm', 's', 'u')
  await forEach(samples(fc.tuple(PATTERN, flags, LETTERS), 60), async (input) => {
    const [$regex, $flags, a] = input
    const rules = [{ route: 'POST /a', when: { body: { a: { $regex, $flags } } } }]
    const added = await ask('POST /__mockyard/api/stubs', { json: rules })
    await expectAnswered(added, input)
    if (added.status < 300) await expectAnswered(ask('POST /a', { json: { a } }), input)
    await api.reset()
  })
})

fuzz('key of match', async () => {
  const { api, ask } = await serveMocks({}, QUIET)
  const key = fc.oneof(
    JSON_PATH,
    soup(signs(`a b / // * [ ] [1] @x text() local-name() = ' ( ) .. | s:`), 300).map((steps) => `/${steps}`),
    soup(signs('.a .b [0] [ ] . *')).map((steps) => `body${steps}`),
  )
  await forEach(samples(key, 60), async (input) => {
    if (!(await tryStub(api, { '/a': reply({ when: { match: { [input]: { exists: true } } } }) }, input))) return
    await expectAnswered(ask('POST /a', { json: DATA }), input)
    await expectAnswered(
      ask('POST /a', { headers: { 'content-type': 'text/xml' }, body: '<a x="1"><b>1</b></a>' }),
      input,
    )
    await api.reset()
  })
})

fuzz('form or XML body', async () => {
  const { ask } = await serveMocks(
    {
      '/a': reply(
        { when: { match: { '//b': { equals: '2' } } } },
        { body: ({ body, cookies }) => [typeof body, cookies] },
      ),
    },
    QUIET,
  )
  const part = '--x\r\nContent-Disposition: form-data; name="'
  const bodies = fc.oneof(
    fc.tuple(fc.constant('application/xml'), XML),
    fc.tuple(fc.constant('application/x-www-form-urlencoded'), soup(signs('a = & [ ] [] [a] [0] [9999999999] . +'))),
    fc.tuple(
      fc.constant('multipart/form-data; boundary=x'),
      soup(
        [part, `${part}a"\r\n\r\n`, '"', '; filename="', "; filename*=utf-8''", '\r\n', '\r\n--x--', 'a', '[a]'],
        300,
      ),
    ),
  )
  await forEach(
    samples(fc.tuple(bodies, soup(signs('; = " charset= utf-16 boundary= a'), 30)), 60),
    ([[type, body], more]) => {
      const headers = { 'content-type': type + escaped(more), cookie: escaped(more) }
      return expectAnswered(ask('POST /a', { headers, body }), [headers, body])
    },
  )
})
