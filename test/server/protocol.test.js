// RFC 9110 and 9112, on the wire.
import { once } from 'node:events'
import net from 'node:net'
import { reply } from 'mockyard'
import { expect, test } from 'vitest'
import { serveMocks } from '../support/mockyard.js'
import { project } from '../support/project.js'

const MOCKS = {
  'GET /text': 'héllo',
  'POST /echo': ({ body }) => body,
  'POST /fixed': 'fixed',
  'GET /slow': reply({ body: 'slow', delay: 30 }),
  'GET /status/:code': ({ params }) => reply({ status: Number(params.code), body: 'unwanted' }),
  'GET /wrong-length': reply({ headers: { 'content-length': 99 }, body: 'short' }),
  'GET /says-chunked': reply({ headers: { 'transfer-encoding': 'chunked' }, body: 'short' }),
}

const LAST = 'GET /text HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n\r\n'
const request = (line, ...headers) => `${line} HTTP/1.1\r\n${['host: localhost', ...headers].join('\r\n')}\r\n\r\n`

async function open() {
  const { api } = await serveMocks(MOCKS)
  return net.connect(new URL(api.url).port, '127.0.0.1').setEncoding('utf8')
}

/** The answers to `text` and to one more request on the same connection, which shows that the framing was right. */
async function exchange(text, socket) {
  socket ??= await open()
  socket.write(text + LAST)
  const answers = (await socket.toArray()).join('').split(/(?=HTTP\/1\.1 \d{3} )/)
  expect(answers.pop()).toMatch(/^HTTP\/1.1 200 .*\r\n\r\nhéllo$/s)
  return answers.map((answer) => {
    const [head, ...body] = answer.split('\r\n\r\n')
    return { status: Number(head.split(' ')[1]), head: head.toLowerCase(), body: body.join('\r\n\r\n') }
  })
}

test('HEAD has the length of GET and no body, also for a miss', async () => {
  const [found, missed] = await exchange(request('HEAD /text') + request('HEAD /none'))
  expect(found).toMatchObject({ status: 200, head: expect.stringContaining('content-length: 6'), body: '' })
  expect(missed).toMatchObject({ status: 404, body: '' })
})

test.each([204, 205, 304])('%i has no body, whatever the mock gives', async (status) => {
  const [answer] = await exchange(request(`GET /status/${status}`))
  expect(answer).toMatchObject({ status, body: '' })
  expect(answer.head).not.toMatch(status === 205 ? /transfer-encoding/ : /content-length|transfer-encoding/)
})

test("a mock's own framing headers cannot break the connection", async () => {
  const [length, chunked] = await exchange(request('GET /wrong-length') + request('GET /says-chunked'))
  expect(length).toMatchObject({ head: expect.stringContaining('content-length: 5'), body: 'short' })
  expect(chunked.body).toContain('short')
  expect(chunked.head.match(/content-length|transfer-encoding/g)).toHaveLength(1)
})

test('pipelined requests are answered in order, and a body that no mock reads is skipped', async () => {
  const answers = await exchange(`${request('GET /slow')}${request('POST /fixed', 'content-length: 3')}abc`)
  expect(answers.map(({ body }) => body)).toEqual(['slow', 'fixed'])
})

test('clients that all ask at once and then end their side get their own answers', async () => {
  const { api } = await serveMocks(MOCKS)
  const sockets = Array.from({ length: 20 }, () => net.connect(new URL(api.url).port, '127.0.0.1').setEncoding('utf8'))
  await Promise.all(sockets.map((socket) => once(socket, 'connect')))
  const echo = request('POST /echo', 'content-type: text/plain', 'content-length: 1')
  const names = sockets.map((_, at) => String.fromCharCode(97 + at))
  const answers = await Promise.all(sockets.map((socket, at) => socket.end(echo + names[at]).toArray()))
  expect(answers.map((chunks) => chunks.join('').split('\r\n\r\n')[1])).toEqual(names)
  expect(await api.requests()).toMatchObject(names.map(() => ({ status: 200, ms: expect.any(Number) })))
})

test('Expect: 100-continue is answered before the body, and another expectation gets 417', async () => {
  const socket = await open()
  socket.write(request('POST /echo', 'expect: 100-continue', 'content-type: text/plain', 'content-length: 2'))
  await once(socket, 'readable')
  const answers = await exchange(`hi${request('GET /text', 'expect: tea')}`, socket)
  expect(answers).toMatchObject([{ status: 100 }, { status: 200, body: 'hi' }, { status: 417 }])
})

test('a whole URL as the target, chunks with trailers, and OPTIONS * are understood', async () => {
  const chunked = `${request('POST /echo', 'content-type: text/plain', 'transfer-encoding: chunked')}1;x=y\r\na\r\n0\r\nsum: 1\r\n\r\n`
  const answers = await exchange(request('GET http://localhost/text') + chunked + request('OPTIONS *'))
  expect(answers).toMatchObject([{ body: 'héllo' }, { body: 'a' }, { status: 404 }])
})

test('an HTTP/1.0 client needs no Host', async () => {
  const socket = await open()
  socket.write('GET /text HTTP/1.0\r\n\r\n')
  expect((await socket.toArray()).join('')).toMatch(/^HTTP\/1.1 200 .*\r\n\r\nhéllo$/s)
})

test.each([
  ['GET', 'bytes=8-', 206, '89', 'bytes 8-9/10'],
  ['GET', 'bytes=-3', 206, '789', 'bytes 7-9/10'],
  ['GET', 'bytes=-30', 206, '0123456789', 'bytes 0-9/10'],
  ['GET', 'BYTES=5-99999999999999999999', 206, '56789', 'bytes 5-9/10'],
  ['GET', 'bytes=10-', 416, '', 'bytes */10'],
  ['GET', 'bytes=-0', 416, '', 'bytes */10'],
  ['GET', 'bytes=0-1,4-5', 200, '0123456789', undefined],
  ['GET', 'lines=1-2', 200, '0123456789', undefined],
  ['HEAD', 'bytes=0-1', 200, '', undefined],
  ['POST', 'bytes=0-1', 200, '0123456789', undefined],
])('%s of a file with Range: %s gives %i', async (method, range, status, text, given) => {
  const { ask } = await serveMocks({ '/file': reply({ file: project({ 'a.txt': '0123456789' }).at('a.txt') }) })
  const answer = await ask(`${method} /file`, { headers: { range } })
  expect([answer.status, answer.text, answer.headers['content-range']]).toEqual([status, text, given])
})
