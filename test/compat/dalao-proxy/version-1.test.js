import zlib from 'node:zlib'
import { expect, test } from 'vitest'
import { project } from '../../support/project.js'
import { eventually, run, startBackend, startProxy } from './support.js'

const PLUGINS = {
  'node_modules/shout/index.js': `module.exports = {
    beforeCreate() { this.register.once('context:server', ({ address }) => console.log('port', address.local.port)) },
    onPipeRequest: ({ chunk }, next) => next(null, chunk + '?'),
    onProxyRespond: ({ proxy, response }, next) => (response.setHeader('x-was', proxy.response.statusCode), next()),
    onPipeResponse({ chunk, isLastChunk }, next) { next(null, chunk + (isLastChunk ? this.config.end : '')) },
    afterProxy: ({ data }) => console.log('sent', data.response.rawBuffer.length),
  }`,
  'node_modules/shout/configure.js': `module.exports = {
    setting: { defaultEnable: true, optionsField: 'shout' },
    parser: (options) => ({ end: ' '.repeat(options.times) }),
  }`,
  'node_modules/shout/commander.js': `module.exports = (program, register) => {
    program.command('whisper <text>').option('-q').action(() => {})
    register.on('input', (line) => console.log('heard', line))
    register.configure('config', (config, done) => {
      config.plugins.push(['child', { optionsField: 'kid' }])
      done(null, { ...config, kid: { says: 'hi' } })
    })
  }`,
  'node_modules/child/index.js': `exports.onPipeResponse = function ({ request, chunk }, next) {
    request.url === '/fail' ? next(new Error('no luck')) : next(null, request.url === '/zip' ? chunk + this.config.says : chunk)
  }`,
  'node_modules/idle/index.js': `exports.onRequest = ({ response }) => response.end('idle')`,
  'node_modules/idle/configure.js': `exports.setting = () => ({ optionsField: 'idle' })`,
}

test('a script config runs plugins with their options, pipes and children', async () => {
  const target = await startBackend({
    '/zip': (res) => res.writeHead(201, { 'content-encoding': 'gzip', via: 'backend' }).end(zlib.gzipSync('text')),
    '/fail': (res) => res.end('kept'),
  })
  const config = {
    port: 0,
    target,
    headers: { token: 't' },
    proxyTable: { '/same': { changeOrigin: false } },
    plugins: ['BuildIn:plugin/check-version', 'shout', 'idle'],
    shout: { times: 2 },
    cache: { maxAge: ['*', 'second'] },
  }
  const files = { ...PLUGINS, 'dalao.config.js': `module.exports = ${JSON.stringify(config)}` }
  const { get, output, child, recorded, urls } = await startProxy({ config: false, files })

  const zipped = await get('/zip')
  expect(zipped).toMatchObject({ status: 201, text: 'text  hi', headers: { 'x-was': '201', token: 't' } })
  expect([zipped.headers['content-encoding'], zipped.headers.via]).toEqual([undefined, 'HTTP/1.1 dalao-proxy'])
  const headers = { origin: 'http://app.test' }
  const { json } = await get('/a', { method: 'POST', body: 'why', headers })
  expect(json).toMatchObject({ body: 'why?', headers: { origin: target, token: 't' } })
  expect((await get('/same', { headers })).json.headers.origin).toBe(headers.origin)
  expect((await get('/fail')).text).toBe('kept  ')

  child.stdin.write('hello\n')
  await eventually(output).toContain('heard hello')
  const printed = [
    `port ${new URL(urls()[0]).port}`,
    'sent 8',
    'failed in onPipeResponse: no luck',
    'its own commands (whisper) are not available',
    'Set "idle": { "enable": true }',
    'dalao.config.js: Nothing is mocked or recorded',
  ]
  for (const text of printed) await eventually(output).toContain(text)
  expect(await recorded()).toEqual([])
})

test('plugin list names the plugins, with the cache plugin first', async () => {
  const dir = project({
    'dalao.config.json': { changeOrigin: true, plugins: ['missing'] },
    'node_modules/@calvin_von/proxy-plugin-cache/index.js': '',
  })
  const { code, stdout } = await run(dir, ['plugin', 'list', '--all'])
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/^@calvin_von\/proxy-plugin-cache .*\nmissing +not installed\n$/),
  ])
})

test('a switch may have a value', async () => {
  const { get, output, recorded } = await startProxy({
    config: { logger: true },
    args: ['--cache=true', '--logger=false'],
  })
  await get('/a')
  expect(await recorded()).toEqual(['GET_a.json'])
  expect(output()).not.toContain('GET /a')
})

test('a plugin that records the request gets the fields of 1.0', async () => {
  const files = {
    'node_modules/note/index.js': `exports.afterProxy = ({ data }) => console.log(JSON.stringify(data.request))`,
    'dalao.config.js': `module.exports = ${JSON.stringify({ port: 0, target: await startBackend(), plugins: ['note'] })}`,
  }
  const { get, output } = await startProxy({ config: false, files })
  await get('/a?q=1')
  await get('/a', { method: 'POST', body: '[1]', headers: { 'content-type': 'application/json' } })
  await eventually(output).toContain('{"query":{"q":"1"}}')
  await eventually(output).toContain('{"body":[1],"query":{},"type":"application/json"}')
})
