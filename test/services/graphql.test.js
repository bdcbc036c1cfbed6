import { ApolloClient, gql, InMemoryCache } from '@apollo/client'
import { BatchHttpLink } from '@apollo/client/link/batch-http'
import { buildClientSchema, buildSchema, getIntrospectionQuery, printSchema } from 'graphql'
import { auditServer } from 'graphql-http'
import { createClient } from 'graphql-ws'
import { HttpError, reply } from 'mockyard'
import { graphql } from 'mockyard/graphql'
import { serve } from 'mockyard/node'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import { runCli, startCli } from '../support/cli.js'
import { serveMocks } from '../support/mockyard.js'
import { project } from '../support/project.js'

const SDL = `
  scalar DateTime scalar URL scalar Money scalar Upload
  enum Role { ADMIN READER OLD @deprecated }
  interface Node { id: ID! }
  union Found = User | Post
  union Outcome = Post | RefusalError
  type RefusalError { message: String! }
  type User implements Node @key(fields: "id") {
    id: ID! name: String! firstName: String! greeting: String! email: String! age: Int! role: Role! site: URL!
    createdAt: DateTime! credit: Money! constructor: String! best: User! friends(limit: Int): [User!]!
    posts(first: Int, after: String, last: Int, before: String): PostConnection!
  }
  type Post implements Node { id: ID! title: String! author: User! }
  type PostEdge { cursor: String! node: Post! }
  type PageInfo { hasNextPage: Boolean! hasPreviousPage: Boolean! startCursor: String endCursor: String }
  type PostConnection { edges: [PostEdge!]! nodes: [Post!]! pageInfo: PageInfo! totalCount: Int! }
  input UserInput { id: ID! name: String }
  type UserPayload { user: User! }
  type Query {
    me: User user(id: ID!): User users(limit: Int, offset: Int): [User!]! node(id: ID!): Node search(limit: Int): [Found!]!
    feed(first: Int, after: String): PostConnection! secret: String broken: String
  }
  type Mutation { rename(input: UserInput!): UserPayload! publish: Outcome! upload(file: Upload!): String! }
  type Subscription { posted: Post! countdown(from: Int!): Int! }`

let ended = 0
const resolvers = {
  Money: () => '9.99 EUR',
  Query: {
    me: (_, __, { headers }) => ({ name: headers['x-name'] ?? 'Ada', best: { email: 'best@example.test' } }),
    feed: () => ['a', 'b', 'c'].map((title) => ({ title })),
    secret: () => Promise.reject(new HttpError(401, { error: 'log in' })),
    broken: () => Promise.reject(new Error('no luck')),
  },
  User: { greeting: ({ firstName }) => `Hello, ${firstName}` },
  Mutation: { upload: (_, { file }) => file.text() },
  Subscription: {
    async *countdown(_, { from }) {
      try {
        while (from > 0) yield await new Promise((resolve) => setImmediate(resolve, from--))
      } finally {
        ended++
      }
    },
  },
}

let api
beforeAll(async () => {
  api = await serve({
    mocks: {
      '/graphql': graphql(SDL, { resolvers }),
      'POST /graphql': reply({ when: { graphql: 'Stubbed' }, body: { data: { me: null } } }),
    },
  })
})
afterAll(() => api.close())

const post = (json, url = api.url, headers) =>
  fetch(`${url}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(json),
  })
const run = async (query, variables, url) => (await post({ query, variables }, url)).json()

async function data(...args) {
  const result = await run(...args)
  expect(result.errors).toBeUndefined()
  return result.data
}

test('every audit of graphql-http passes', async () => {
  const results = await auditServer({ url: `${api.url}/graphql` })
  expect(results.length).toBeGreaterThan(50)
  expect(results.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`)).toEqual([])
})

describe('generated data', () => {
  test('is lifelike, and a resolver may give part of it', async () => {
    const { me } = await data(
      '{ me { name firstName greeting email age role site createdAt credit constructor best { email age } } }',
    )
    expect(me).toEqual({
      name: 'Ada',
      firstName: expect.stringMatching(/^[A-Z][a-z]+$/),
      greeting: `Hello, ${me.firstName}`,
      email: expect.stringMatching(/^[a-z.]+@example\.com$/),
      age: expect.toSatisfy((age) => age >= 18 && age <= 80),
      role: expect.stringMatching(/^(ADMIN|READER)$/),
      site: expect.stringMatching(/^https:\/\/example\.com\//),
      createdAt: expect.stringMatching(/^20\d\d-\d\d-\d\dT[\d:]+Z$/),
      credit: '9.99 EUR',
      constructor: expect.stringMatching(/^[a-z]+ [a-z]+$/),
      best: { email: 'best@example.test', age: expect.any(Number) },
    })
    const asked = await post({ query: '{ me { name } }' }, api.url, { 'x-name': 'Bob' })
    expect(await asked.json()).toEqual({ data: { me: { name: 'Bob' } } })
  })

  test("gives a user a person's name", async () => {
    const { users } = await data('{ users(limit: 100) { name firstName } }')
    const firstNames = new Set(users.map(({ firstName }) => firstName))
    expect(users.filter(({ name }) => firstNames.has(name.split(' ')[0])).length).toBeGreaterThan(80)
  })

  test('is the same for one id, by whatever way it is reached', async () => {
    const fields = '__typename ... on User { id name friends { id } } ... on Post { id title author { email } }'
    const { search } = await data(`{ search(limit: 12) { ${fields} } }`)
    expect(new Set(search.map(({ __typename }) => __typename))).toEqual(new Set(['User', 'Post']))
    expect(new Set(search.map(({ id }) => id)).size).toBe(12)
    for (const found of search)
      expect(await data(`{ it: node(id: "${found.id}") { ${fields} } }`)).toEqual({ it: found })
  })

  test('follows the seed', async () => {
    const usersWith = async (seed) => {
      const { url } = (await serveMocks({ '/graphql': graphql(SDL) }, { seed })).api
      return data('{ users { id } user(id: 1) { email createdAt } }', {}, url)
    }
    const [one, again, other] = [await usersWith(1), await usersWith(1), await usersWith(2)]
    expect(again).toEqual(one)
    expect(other.users).not.toEqual(one.users)
    expect(other.user).not.toEqual(one.user)
  })

  test('pages of a list and of a connection join up', async () => {
    const lists = await data('{ all: users(limit: 5) { id } rest: users(limit: 2, offset: 3) { id } }')
    expect(lists.rest).toEqual(lists.all.slice(3))

    const page = async (args) =>
      (
        await data(
          `{ me { posts(${args}) { totalCount nodes { id } edges { node { id } } pageInfo { hasNextPage endCursor } } } }`,
        )
      ).me.posts
    const first = await page('first: 30')
    const second = await page(`first: 30, after: "${first.pageInfo.endCursor}"`)
    expect([first.pageInfo.hasNextPage, second.pageInfo.hasNextPage]).toEqual([true, false])
    expect(new Set([...first.nodes, ...second.nodes].map(({ id }) => id)).size).toBe(first.totalCount)
    expect(first.edges.map(({ node }) => node)).toEqual(first.nodes)
    expect((await page('last: 2')).nodes).toEqual(second.nodes.slice(-2))
    expect((await run('{ me { posts(after: "x") { totalCount } } }')).errors[0].message).toContain('not a cursor')
  })

  test("a resolver's list is paged as a connection", async () => {
    expect(await data('{ feed(first: 2) { totalCount nodes { title } pageInfo { hasNextPage } } }')).toEqual({
      feed: { totalCount: 3, nodes: [{ title: 'a' }, { title: 'b' }], pageInfo: { hasNextPage: true } },
    })
  })

  test('a mutation gives back its input, and succeeds', async () => {
    expect(
      await data('mutation { rename(input: { id: 7, name: "Zoe" }) { user { id name } } publish { __typename } }'),
    ).toEqual({
      rename: { user: { id: '7', name: 'Zoe' } },
      publish: { __typename: 'Post' },
    })
  })

  test.each([
    [`{ me ${'{ best '.repeat(25)}{ id }${'}'.repeat(25)} }`, 'limit of 20 fields'],
    ['{ users(limit: 2000000000) { id } }', 'limit of 100000 values'],
    ['{ users(limit: 3) { friends(limit: 2) { friends(limit: 99999) { id } } } }', 'limit of 100000 values'],
  ])('is limited: %#', async (query, message) => {
    expect(await run(query)).toEqual({
      errors: [{ message: expect.stringContaining(message), extensions: { code: 'LIMIT' } }],
    })
  })
})

describe('over HTTP', () => {
  test('errors are those of a real server', async () => {
    expect((await run('{ me { nmae } }')).errors[0].message).toContain('Did you mean "name"')
    expect(await run('{ broken }')).toMatchObject({ data: { broken: null }, errors: [{ message: 'no luck' }] })
    const refused = await post({ query: '{ secret }' })
    expect([refused.status, await refused.json()]).toEqual([401, { error: 'log in' }])
    const persisted = await post({ extensions: { persistedQuery: { version: 1, sha256Hash: 'ab' } } })
    expect((await persisted.json()).errors[0].message).toBe('PersistedQueryNotSupported')
  })

  test('each operation of a batch has its own result', async () => {
    const results = await (await post([{ query: '{ me { name } }' }, { query: '{' }, null])).json()
    expect(results).toEqual([{ data: { me: { name: 'Ada' } } }, ...Array(2).fill({ errors: [expect.anything()] })])
  })

  test('an upload reaches the resolver', async () => {
    const upload = (map) => {
      const body = new FormData()
      const query = 'mutation ($file: Upload!) { upload(file: $file) }'
      body.set('operations', JSON.stringify({ query, variables: { file: null } }))
      body.set('map', JSON.stringify({ 0: [map] }))
      body.set('0', new File(['hello'], 'a.txt'))
      return fetch(`${api.url}/graphql`, { method: 'POST', body })
    }
    expect(await (await upload('variables.file')).json()).toEqual({ data: { upload: 'hello' } })
    expect((await upload('__proto__.polluted')).status).toBe(400)
  })

  test('resolvers share rows with the test', async () => {
    const withRows = {
      Query: { users: (_, __, { collection }) => collection('users').list() },
      Mutation: { rename: (_, { input }, { collection }) => ({ user: collection('users').update(input.id, input) }) },
    }
    const { api: own } = await serveMocks({ '/graphql': graphql(SDL, { resolvers: withRows }) })
    await own.collection('users').insert({ id: '1', name: 'Ada' })
    const { rename } = await data('mutation { rename(input: { id: 1, name: "Zoe" }) { user { email } } }', {}, own.url)
    expect(await data('{ users { name email } }', {}, own.url)).toEqual({ users: [{ name: 'Zoe', ...rename.user }] })
  })

  test('a written case goes before the schema', async () => {
    expect(await data('query Stubbed { me { name } }')).toEqual({ me: null })
  })

  test('a condition finds the operation in a batch and in an upload, and the journal names it', async () => {
    const scope = await api.scope()
    await scope.stub({ 'POST /graphql': reply({ when: { graphql: 'Two' }, body: 'stub' }) })
    const [one, two] = [
      { query: 'query One { me { id } }' },
      { query: 'query Two { me { id } }', operationName: 'Two' },
    ]
    const form = new FormData()
    form.set('operations', JSON.stringify(two))
    expect(await (await post([one, two], api.url, scope.headers)).text()).toBe('stub')
    expect(await (await post([one, one], api.url, scope.headers)).json()).toHaveLength(2)
    expect(
      await (await fetch(`${api.url}/graphql`, { method: 'POST', body: form, headers: scope.headers })).text(),
    ).toBe('stub')
    expect((await scope.requests()).map((entry) => entry.graphql)).toEqual(['One, Two', 'One, One', 'Two'])
    await scope.verify('POST /graphql', { when: { graphql: 'Two' }, times: 2 })
  })

  test("Apollo Client's cache finds one object behind queries and mutations", async () => {
    const client = new ApolloClient({
      link: new BatchHttpLink({ uri: `${api.url}/graphql` }),
      cache: new InMemoryCache(),
    })
    const LIST = gql('query List { users { id name email } }')
    const { users } = (await client.query({ query: LIST })).data
    const ONE = gql('query One($id: ID!) { user(id: $id) { id name email age } }')
    await Promise.all(users.map(({ id }) => client.query({ query: ONE, variables: { id } })))
    expect(client.readQuery({ query: LIST }).users).toEqual(users)

    const mutation = gql('mutation Rename($input: UserInput!) { rename(input: $input) { user { id name email } } }')
    await client.mutate({ mutation, variables: { input: { id: users[0].id, name: 'Zoe' } } })
    expect(client.readQuery({ query: LIST }).users).toEqual([{ ...users[0], name: 'Zoe' }, ...users.slice(1)])
  })
})

test('subscriptions run over graphql-ws', async () => {
  const client = createClient({
    url: `${api.url.replace('http', 'ws')}/graphql`,
    webSocketImpl: WebSocket,
    lazy: false,
  })
  onTestFinished(() => client.dispose())
  const take = async (query, most = Infinity) => {
    const results = []
    for await (const result of client.iterate({ query })) if (results.push(result.data) === most) break
    return results
  }
  expect(await take('subscription { countdown(from: 2) }')).toEqual([{ countdown: 2 }, { countdown: 1 }])
  expect(await take('subscription { posted { title } }', 1)).toEqual([{ posted: { title: expect.any(String) } }])
  await expect(take('subscription { nope }')).rejects.toMatchObject([{ message: expect.stringContaining('"nope"') }])
  await expect(take('subscription {')).rejects.toMatchObject([{ message: expect.stringContaining('Syntax') }])
  expect(await take('{ me { name } }')).toEqual([{ me: { name: 'Ada' } }])
  await take('subscription { countdown(from: 1000000000) }', 1)
  await expect.poll(() => ended).toBe(2)
})

describe('the schema', () => {
  test('may be an introspection result, a document or a GraphQLSchema, whose own resolvers never run', async () => {
    const introspected = await run(getIntrospectionQuery())
    const real = buildSchema(SDL, { assumeValidSDL: true })
    expect(printSchema(buildClientSchema(introspected.data))).toBe(printSchema(real))
    real.getQueryType().getFields().user.resolve = () => Promise.reject(new Error('reached the database'))
    const query = '{ user(id: 1) { name role } }'
    for (const schema of [introspected, introspected.data, gql(SDL), real]) {
      const { url } = (await serveMocks({ '/graphql': graphql(schema) })).api
      expect(await data(query, {}, url)).toEqual(await data(query))
      expect(await run(getIntrospectionQuery(), {}, url)).toEqual(introspected)
    }
  })

  test.each([
    [SDL, { User: { nmae: () => 1 } }, 'Unknown field "nmae". Did you mean "name"?'],
    [SDL, { Usr: {} }, 'Unknown type "Usr". Did you mean "User"?'],
    [SDL, { Node: { id: 1 } }, 'takes only "__resolveType"'],
    ['type Query {\n a: \n}', {}, 'not valid in its line 3'],
    ['type Query { a: Missing }', {}, 'Unknown type "Missing"'],
    [undefined, {}, 'Expected SDL text'],
  ])('and its resolvers are checked at once: %#', (schema, given, message) => {
    expect(() => graphql(schema, { resolvers: given })).toThrow(message)
  })

  test('--graphql serves a file, follows it, and names the line of a fault', async () => {
    const files = project({ 'api.graphql': 'type Query { a: Int! }', 'bad.graphql': 'type Query {\n a: \n}' })
    const { url } = await startCli(['--graphql', 'api.graphql', '--port', '0'], { cwd: files.dir })
    expect(await data('{ a }', {}, url)).toEqual({ a: expect.any(Number) })
    files.write({ 'api.graphql': 'type Query { b: Boolean! }' })
    await expect.poll(() => run('{ b }', {}, url)).toEqual({ data: { b: expect.any(Boolean) } })
    const { code, stderr } = await runCli(['routes', '--graphql', 'bad.graphql'], { cwd: files.dir })
    expect([code, stderr]).toEqual([1, expect.stringContaining('bad.graphql:3: Syntax Error')])
    files.write({ 'bad.graphql': 'type Query {\n  a: Int\n  b: Strin\n}' })
    const misspelt = await runCli(['routes', '--graphql', 'bad.graphql'], { cwd: files.dir })
    expect(misspelt.stderr).toContain('bad.graphql:3: Unknown type "Strin"')
  })
})

test('mockyard check holds written answers against the schema, and asks no document about services', async () => {
  const answer = (name, data, body) => ({ route: 'POST /graphql', when: { graphql: name, body }, body: { data } })
  const files = project({
    'schema.graphql': SDL,
    'api.json': { openapi: '3.1.0', info: { title: 't', version: '1' }, paths: { '/graphql': { post: {} } } },
    'mocks/model.js': `import { llm } from 'mockyard/llm'
      export default llm({ prompt: 'a', text: 'a' }, { prompt: 'b', text: 'b' }, { status: 429 })`,
    'mocks/written.rules.json': [
      answer('Good', { me: null, search: [{ title: 'a' }, { __typename: 'User', role: 'OLD' }] }),
      answer('Alias', { mine: { age: 3 } }, { query: 'query Alias { mine: me { age } }' }),
      answer('Bad', { me: { nmae: 'a', age: 1.5, role: 'BOSS', email: null }, node: { __typename: 'Role' } }),
      { route: 'POST /graphql', when: { graphql: 'Bare' }, body: { me: null } },
    ],
  })
  const { code, stdout } = await runCli(['check', '--graphql', 'schema.graphql', '--oidc', '--openapi', 'api.json'], {
    cwd: files.dir,
  })
  const findings = stdout.trim().split('\n').slice(0, -1)
  expect(findings.map((line) => line.replace(/^mocks.written.rules.json:\d+: contract: .*? schema: /, ''))).toEqual([
    'body.data.me.nmae: User has no such field. Did you mean "name"?',
    'body.data.me.age: expected Int!, got 1.5',
    'body.data.me.role: expected Role!, got "BOSS"',
    'body.data.me.email: expected String!, got null',
    'body.data.node.__typename: expected User or Post, got "Role"',
    'body: expected "data" or "errors"',
  ])
  expect(code).toBe(1)
})
