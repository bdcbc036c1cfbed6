import fc from 'fast-check'
import JSON5 from 'json5'
import { describe, expect, test } from 'vitest'
import YAML from 'yaml'
import { parseData } from '../../src/node/files/data.ts'
import { serveProject } from './support.js'

const SEEDED = { seed: 1, numRuns: 150 }

function failure(action) {
  try {
    action()
  } catch (error) {
    return `${error.code} ${error.source}: ${error.message}`
  }
}

describe('decoding', () => {
  const text = '{ "city": "Zürich 東京 😀" }\r\n'
  const little = (string) => Buffer.from(string, 'utf16le')

  test.each([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a mark', Buffer.from(`\uFEFF${text}`)],
    ['UTF-16 LE', little(text)],
    ['UTF-16 LE with a mark', little(`\uFEFF${text}`)],
    ['UTF-16 BE', little(text).swap16()],
    ['UTF-16 BE with a mark', little(`\uFEFF${text}`).swap16()],
  ])('reads %s', async (_, bytes) => {
    // A text template goes out with its own spacing, so the answer is the decoded text.
    const { ask } = await serveProject({ 'mocks/a.get.tmpl.txt': bytes })
    expect((await ask('/a')).text).toBe(text)
  })

  test.each([
    [Buffer.from('{\n\n"city": "Zürich"\n}', 'latin1'), /a\.json:3: .*not valid UTF-8/],
    [little('\uFEFF1\n2').subarray(0, -1), /a\.json:2: .*not valid UTF-16/],
    [Buffer.from('fffe000031000000', 'hex'), /a\.json:1: .*UTF-32/],
  ])('refuses to guess %#', async (bytes, message) => {
    const { problems } = await serveProject({ 'mocks/a.json': bytes })
    expect(await problems()).toEqual([expect.stringMatching(message)])
  })
})

describe('parsing', () => {
  test.each([
    [
      'a.json',
      '{ "n": [9007199254740993, 1.10, 1e400], "s": "a  b" }',
      '{"n":[9007199254740993,1.10,1e400],"s":"a  b"}',
    ],
    ['a.json', '// hi\n{ "u": "http://a/*b*/", "n": [1.10, /* , */ ], }', '{"u":"http://a/*b*/","n":[1.10]}'],
    [
      'a.json5',
      `{ n: [+1.10, .5, 5., 0xFF, NaN], null /* : */ : 'it\\'s \\\nso', }`,
      `{"n":[1.10,0.5,5,255,null],"null":"it's so"}`,
    ],
    [
      'a.yaml',
      'n: [9007199254740993, 1.10, 0x1F]\n1.10: NO\nday: 2024-01-02',
      '{"n":[9007199254740993,1.10,31],"1.10":"NO","day":"2024-01-02"}',
    ],
    [
      'a.yaml',
      'a: &a { x: 1.0, y: 2 }\nb: { y: 3, <<: *a }\nc: { <<: [*a, { z: 1 }], x: 0 }',
      '{"a":{"x":1.0,"y":2},"b":{"y":3,"x":1.0},"c":{"x":0,"y":2,"z":1}}',
    ],
    ['a.yaml', 'null', 'null'],
    ['a.yaml', 'a: 1\rb: 2', '{"a":1,"b":2}'],
    ['a.yaml', 'a: |\r  x\rb: 2', '{"a":"x\\n","b":2}'],
    ['a.json', ' // nothing\n', ''],
    ['a.json5', '/* nothing */', ''],
    ['a.yml', '---\n# nothing\n', ''],
  ])('%s: %j', (file, text, json) => {
    const data = parseData(text, file)
    expect(data.json).toBe(json)
    expect(data.value).toEqual(json ? JSON.parse(json) : undefined)
  })

  test.each([
    ['a.json', (value) => JSON.stringify(value, null, 2)],
    ['a.jsonc', (value) => `/* a */ ${JSON.stringify(value, null, '\t').replaceAll('\n', ' // "b"\r\n')}`],
    ['a.json5', (value) => JSON5.stringify(value, null, 2)],
    ['a.yaml', (value) => YAML.stringify(value, { defaultKeyType: 'QUOTE_DOUBLE' })],
  ])('%s reads back any value, whole and in parts', (file, write) => {
    const plain = fc.jsonValue().map((value) => JSON.parse(JSON.stringify(value)))
    const property = fc.property(fc.string(), plain, plain, (key, first, second) => {
      const value = [first, { [key]: second }]
      const data = parseData(write(value), file)
      expect(JSON.parse(data.json)).toEqual(value)
      expect(JSON.parse(data.jsonAt([1, key]))).toEqual(second)
      expect(data.jsonAt([2])).toBeUndefined()
    })
    fc.assert(property, SEEDED)
  })

  test.each([
    ['a.json', '{\r\n/* a\r\n b */ "list": [\r\n1,\r\n{ "x": 2 },\r\n] }'],
    ['a.json5', `{ s: 'a\\\nb',\nlist: [\n1,\n{ x: 2 }] }`],
    ['a.yaml', '# a\n\nlist:\n  - 1\n  - x: 2'],
  ])('%s knows its lines', (file, text) => {
    const data = parseData(text, file)
    const paths = [['list'], ['list', 0], ['list', 1, 'x'], ['list', 1, 'absent']]
    expect(paths.map((path) => data.lineOf(path))).toEqual([3, 4, 5, 5])
  })

  const laughs = Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`)
  const deep = (levels) => '['.repeat(levels) + ']'.repeat(levels)

  test.each([
    ['a.json', '{\n"a": 1\n"b": 2 }', /^BAD_FILE a\.json:3: Invalid JSON: expected a comma/],
    ['a.json', '{\n“a”: 1 }', /a\.json:2: .*straight double quotes/],
    ['a.json', '{\n\u00a0"a": 1 }', /a\.json:2: .*\\u00a0/],
    ['a.json5', '{\na: 1 1 }', /a\.json5:2: Invalid JSON5/],
    ['a.yaml', 'a: 1\n\tb: 2', /a\.yaml:2: .*tab/],
    ['a.yaml', 'a:\u00a01\nb: 2', /a\.yaml:1: .*no-break space/],
    ['a.yaml', 'a: 1\nb: "x\n\nc: "y"', /a\.yaml:2: .*not closed/],
    ['a.yaml', "a: 'x''\n\nb: 'y'", /a\.yaml:1: .*not closed/],
    ['a.yaml', 'a: 1\nb:2\n# c\nc: 3', /a\.yaml:2: .*a colon and a space/],
    ['a.yaml', 'a: 1\nb: c: d', /a\.yaml:2: .*":" cannot stand here.*in quotes/],
    ['a.yaml', 'a: 1\nb: @ada', /a\.yaml:2: .*"@ada" cannot stand here/],
    ['a.yaml', 'a:\n- "x" b: 1', /a\.yaml:2: .*"b:" cannot stand here/],
    ['a.yaml', '- a:\u00a01 # c\n  b: 2', /a\.yaml:1: .*no-break space/],
    ['a.yaml', 'a: 1\na: 2', /a\.yaml:2: .*"a" is repeated/],
    ['a.yaml', 'a: 1\n---\nb: 2', /a\.yaml:2: .*second YAML document/],
    ['a.yaml', 'a: &a\n  b: *a', /a\.yaml:2: .*no anchor/],
    ['a.yaml', 'id: {{params.id}}', /a\.yaml:1: .*in quotes/],
    ['a.yaml', ['a0: &a0 lol', ...laughs].join('\n'), /aliases make the data too large/],
  ])('%s: a fault names its line %#', (file, text, message) => {
    expect(failure(() => parseData(text, file))).toMatch(message)
  })

  // Another parser is the judge here, since files that it reads have been served.
  test.each([
    'a: [\n  1,\n]\nb: {\n  c: 2\n}',
    'a: [1,\t2]\nb:\t{ c: 3 }',
    'a: \u001b[0m\nb: "\u0007\u007f"\nc: |\n  \u0000😀\ufeff\n',
    'a: "C:\\\\tmp\\"\nb: "x"',
    "a: 'x''\nb: 'y''",
    'a: [1]:\n',
    '# header\n\ufeffa: 1',
    '# header\n   some\n text',
    '  ---\n  text',
    'a: "b \\\n\n  c\\\\\n\n  d\\\n  e"',
    'a: "b\\"\nc: "d"',
    '---\n  [1,\n2]',
    '|2\n   indented\n  text\n',
    '%YAML 1.2\n%YAML 1.2\n---\na: 1',
    '%YAML 1.1\n---\n[yes, N, off, 010, 08, 0b11, -0x1F, 1_000, 1:30, 1:30.5, 0o7]',
    '[yes, 010, 0b11, -0x1F, 1_000, 1:30, 0o7, -.5, 1e3, True, ~]',
    '[!!str 1, !!int "2", !!float 3, !!bool no, !mine 4, ! 5, !<tag:yaml.org,2002:int> 6, !mine { a: 1 }]',
    '%TAG !y! tag:yaml.org,2002:\n---\n- !y!int "1"',
  ])('YAML %j is read as the yaml package reads it', (text) => {
    expect(parseData(text, 'a.yaml').value).toEqual(YAML.parse(text, { logLevel: 'error' }))
  })

  test.each(['a.json', 'a.json5', 'a.yaml'])('%s nests 200 levels and no more', (file) => {
    expect(parseData(deep(200), file).json).toBe(deep(200))
    for (const text of [deep(201), deep(5000), '['.repeat(201) + '1,' + ']'.repeat(201)]) {
      expect(failure(() => parseData(text, file))).toMatch(/more than 200 levels/)
    }
  })

  test('an anchor may be used a thousand times', () => {
    expect(parseData(`- &a { x: 1 }\n${'- *a\n'.repeat(1000)}`, 'a.yaml').value).toHaveLength(1001)
  })
})
