// Makes up stubs and the requests to try on them. The same seed gives the same rounds.
import * as samples from './samples.mjs'

function randomFrom(seed) {
  let state = seed
  const next = () => (state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0) / 2 ** 32
  const pick = (list) => list[Math.floor(next() * list.length)]
  return {
    pick,
    /** Calls one of the functions. */
    either: (...makers) => pick(makers)(),
    maybe: (make, chance = 0.5) => (next() < chance ? make() : undefined),
    some: (make, least, most) => Array.from({ length: least + Math.floor(next() * (most - least + 1)) }, make),
  }
}

const PATHS = ['/tea', '/tea/', '/Tea', '/tea/green', '/tea/gr%65en', '/tea/green/7', '/pot/7']
const WORDS = ['tea', 'TEA', 'pot', '12', 'a.b']
const STATES = ['Started', 'start', 'full']
// The jar answers 500 when a pattern is held against a list that has a null.
const PATHS_WITHOUT_NULLS = samples.JSON_PATHS.slice(1).filter((path) => path !== '$.*')
const BODIES = [...samples.JSON_BODIES, ...samples.XML_BODIES, ...samples.TEXTS, ...samples.DATES]

export function generator(seed) {
  const { pick, either, maybe, some } = randomFrom(seed)
  const flag = () => maybe(() => true)

  const textPattern = () =>
    either(
      () => ({ equalTo: pick(WORDS) }),
      () => ({ [pick(['contains', 'doesNotContain'])]: pick(['e', 'T', '1']) }),
      () => ({ [pick(['matches', 'doesNotMatch'])]: pick(samples.REGEXES) }),
      () => ({ absent: true }),
      () => ({ not: { equalTo: pick(WORDS) } }),
      () => ({ [pick(['and', 'or'])]: some(() => ({ contains: pick(['t', 'e', 'p']) }), 2, 3) }),
    )
  const listPattern = () =>
    either(textPattern, textPattern, () => ({
      [pick(['hasExactly', 'includes'])]: some(() => ({ equalTo: pick(WORDS) }), 1, 2),
    }))

  const bodyPattern = () =>
    either(
      () => ({ matches: pick(samples.REGEXES) }),
      () => ({ equalTo: pick(WORDS), caseInsensitive: flag() }),
      () => ({ equalToJson: pick(samples.EXPECTED_JSON), ignoreArrayOrder: flag(), ignoreExtraElements: flag() }),
      () => ({ matchesJsonPath: pick(samples.JSON_PATHS.slice(1)) }),
      () => ({ matchesJsonPath: { expression: pick(PATHS_WITHOUT_NULLS), contains: pick(['a', '1', 'e']) } }),
      () => ({ matchesJsonSchema: pick(samples.SCHEMAS) }),
      () => ({ equalToXml: pick(samples.EXPECTED_XML), enablePlaceholders: flag(), ignoreOrderOfSameNode: flag() }),
      () => ({ matchesXPath: pick(samples.XPATHS), xPathNamespaces: { s: 'urn:soap', o: 'urn:shop' } }),
      () => ({
        [pick(['before', 'after', 'equalToDateTime'])]: pick(samples.DATES),
        truncateActual: maybe(() => 'first day of month'),
      }),
    )

  const url = () =>
    either(
      () => ({}),
      () => ({ url: pick(PATHS) + pick(['', '?q=tea']) }),
      () => ({ urlPath: pick(PATHS) }),
      () => ({ urlPattern: pick(['/tea.*', '(?i)/tea/?', '/tea\\?q=.*', '/pot/7|/tea', '/tea/gr?een.*']) }),
      () => ({ urlPathPattern: pick(['/tea/[a-z]++', '/\\p{Lower}+/\\d', '/tea/*']) }),
      () => ({
        urlPathTemplate: pick(['/tea/{kind}', '/{kind}/**']),
        pathParameters: maybe(() => ({ kind: { contains: 'e' } })),
      }),
    )

  const requestPattern = () => ({
    method: pick(['ANY', 'ANY', 'GET', 'POST']),
    ...url(),
    queryParameters: maybe(() => ({ q: listPattern() }), 0.3),
    headers: maybe(() => ({ 'X-Kind': listPattern() }), 0.3),
    cookies: maybe(() => ({ session: textPattern() }), 0.2),
  })

  const template = () =>
    either(
      () => pick(samples.TEMPLATES),
      () => pick(samples.TEMPLATES),
      () => `{{jsonPath request.body "${pick(samples.JSON_PATHS).replaceAll('"', "'")}"}}`,
    )

  const request = (body) => {
    const query = some(() => `q=${pick(WORDS)}`, 0, 2).join('&')
    const headers = { 'x-kind': some(() => pick(WORDS), 0, 2), cookie: maybe(() => `session=${pick(WORDS)}`) ?? [] }
    return {
      method: body ? 'POST' : pick(['GET', 'POST', 'PUT']),
      path: pick(PATHS) + (query && `?${query}`),
      headers,
      body,
    }
  }

  const scenario = () => ({
    scenarioName: 'kettle',
    requiredScenarioState: maybe(() => pick(STATES)),
    newScenarioState: 'full',
  })

  /** Stubs that compete for requests, by their URLs, priorities and scenario. */
  const routing = () => ({
    stubs: some(
      () => ({ request: requestPattern(), priority: maybe(() => pick([1, 5, 9])), ...maybe(scenario, 0.2) }),
      5,
      40,
    ),
    requests: some(() => request(), 30, 30),
    queries: some(requestPattern, 3, 3),
  })

  /** So many stubs share the start of their path that the router looks them up by a value. */
  const crowd = () => {
    const word = () => pick(WORDS)
    const exactly = () => ({ equalTo: word() })
    const byUrl = () =>
      either(
        () => ({
          urlPathTemplate: `/tea/${pick(['{a}', `{a}/${word()}`, `{b}/{a}`, `{a}/{b}`, `{b}/t{a}`, '{b}/**/{a}'])}`,
          pathParameters: { a: either(exactly, exactly, () => ({ equalTo: 'ea' }), textPattern) },
        }),
        () => ({
          [pick([
            'urlPattern',
            'urlPathPattern',
          ])]: `/tea/${pick(['.*', '[^/]+', 't?'])}/${word()}${pick(['', '?', '/.*'])}`,
        }),
      )
    const stub = () => ({
      request: {
        ...byUrl(),
        queryParameters: maybe(() => ({ q: either(exactly, listPattern) }), 0.2),
        headers: maybe(() => ({ [pick(['X-Kind', 'x-kind'])]: exactly() }), 0.2),
        cookies: maybe(() => ({ session: exactly() }), 0.1),
      },
    })
    const path = () => `/tea/${some(word, 1, 3).join('/')}${maybe(() => `?q=${word()}`) ?? ''}`
    return { stubs: some(stub, 15, 40), requests: some(() => ({ ...request(), path: path() }), 40, 40), queries: [] }
  }

  /** Every body is sent, and the journal is then asked which of them each pattern takes. */
  const bodies = () => ({
    stubs: some(() => ({ request: { urlPath: '/tea', bodyPatterns: [bodyPattern()] } }), 20, 20),
    requests: BODIES.map((body) => ({ method: 'POST', path: '/tea', headers: {}, body })),
    queries: some(() => ({ bodyPatterns: [bodyPattern()] }), 30, 30),
  })

  const transformerParameters = { word: 'tea', list: [1, 'two'], map: { one: 1.5 } }
  const templates = () => {
    const paths = some((_, index) => `/template/${index}`, 20, 20)
    const response = () => ({ body: template(), transformers: ['response-template'], transformerParameters })
    return {
      stubs: paths.map((urlPath) => ({ request: { urlPath }, response: response() })),
      requests: paths.map((path) => ({ ...request(pick(samples.JSON_BODIES)), path: `${path}?q=tea&q=pot` })),
      queries: [],
    }
  }

  return [routing, routing, crowd, bodies, templates]
}
