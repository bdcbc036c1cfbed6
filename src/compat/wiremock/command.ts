// `mockyard compat wiremock`: WireMock's standalone server. The translation itself is the source behind `--wiremock`.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import path from 'node:path'
import { fileURLToPath } from 'node:url'
import {
  Adapter,
  type Certificate,
  displayPath,
  findConfigFile,
  type KeyStore,
  listen,
  loadTls,
  loadWiremock,
  ReloadLoop,
  resolveOptions,
  shorten,
  statOf,
} from '../../adapter-kit/index.ts'
import { STUB_CORS } from './cors.ts'
import { type Flags, HELP, readFlags } from './flags.ts'
import { numberIn, optionsOf, settingsOf } from './options.ts'

/** Long enough for the answer to `/__admin/shutdown` to leave. */
const SHUTDOWN_MS = 100
/** The watcher's start would otherwise compete with the first request. It catches up on what changed meanwhile. */
const WATCH_AFTER_MS = 100
/** A change of V8's flags voids its code cache, so it waits until the start has read and saved that. */
const TUNE_HEAP_AFTER_MS = 1000

export async function run(args: string[]): Promise<void> {
  const { flags, warnings } = readFlags(args)
  if ('help' in flags) return void process.stdout.write(HELP)
  const { Wiremock, WIREMOCK_VERSION } = await loadWiremock()
  if ('version' in flags) return void process.stdout.write(`${WIREMOCK_VERSION}\n`)
  const options = optionsOf(flags)
  const config = findConfigFile()
  const { globalTemplating, ...extensions } = (config && (await resolveOptions({ config })).wiremockOptions) || {}
  if (globalTemplating) options.templating ??= 'global'

  const adapter: Adapter = new Adapter({
    tool: 'wiremock',
    settings: settingsOf(flags),
    miss: (request) => wiremock.answerMiss(request),
    ...(options.stubCors && STUB_CORS),
  })
  const shutDown = (): void => void setTimeout(() => void adapter.close(), SHUTDOWN_MS)
  const wiremock = new Wiremock(adapter.engine, { ...options, extensions, shutDown })
  for (const warning of warnings) adapter.warn(warning)
  if (options.browserProxying) adapter.warn('--enable-browser-proxying takes plain HTTP only. It intercepts no TLS.')
  if (!statOf(options.root)) adapter.warn(`There is no folder ${displayPath(options.root)}, so there are no stubs yet.`)
  printRequests(adapter, 'verbose' in flags)

  // What is being recorded must not answer in place of the backend.
  const loop = new ReloadLoop(wiremock, { problems: adapter.problems, watch: !options.recordMappings, paused: true })
  adapter.onClose(() => loop.close())
  try {
    await loop.start()
    await openPorts(adapter, flags)
  } catch (error) {
    await adapter.close()
    throw error
  }
  setTimeout(() => void loop.resume(), WATCH_AFTER_MS).unref()
  setTimeout(() => void keepHeapSmall(), TUNE_HEAP_AFTER_MS).unref()
}

/** Entries leave so long a journal as old garbage, which V8 would let grow to three times what is in use. */
async function keepHeapSmall(): Promise<void> {
  const { setFlagsFromString } = await import('node:v8')
  setFlagsFromString('--heap-growing-percent=35')
}

async function openPorts(adapter: Adapter, flags: Flags): Promise<void> {
  const onRequest = (req: IncomingMessage, res: ServerResponse): void => {
    res.sendDate = false
    adapter.handle(req, res)
  }
  const ports = {
    port: 'disable-http' in flags ? undefined : (numberIn(flags, 'port', 65_535) ?? 8080),
    'https-port': numberIn(flags, 'https-port', 65_535),
  }
  for (const [name, port] of Object.entries(ports)) {
    if (port === undefined) continue
    const tls = name === 'port' ? undefined : await keysFor(flags)
    const listener = listen(adapter, {
      port,
      host: flags['bind-address'],
      tls,
      http2: !('disable-http2-tls' in flags),
      onRequest,
      isProxy: 'enable-browser-proxying' in flags,
      quiet: 'disable-banner' in flags,
    })
    listener.server.on(tls ? 'secureConnection' : 'connection', (socket: Socket) => explainRefusals(adapter, socket))
    await listener.ready
    // Scripts wait for this line, and read the port from it.
    process.stdout.write(`${`${name}:`.padEnd(30)}${listener.port}\n`)
  }
}

async function keysFor(flags: Flags): Promise<Certificate | KeyStore> {
  const file = flags['https-keystore']
  if (file === undefined) return (await loadTls()).loadCertificate({})
  return (await import('./keystore.ts')).readKeystore(
    file.startsWith('file:') ? fileURLToPath(file) : path.resolve(file),
    flags,
  )
}

/** Node answers 400 to these, though WireMock takes them. By the code of its parser's error. */
const REFUSALS: Record<string, string> = {
  HPE_INVALID_METHOD:
    'A request was refused, since Node does not know its method, or it came as HTTPS to the HTTP port.',
  HPE_PAUSED_H2_UPGRADE: 'A client spoke HTTP/2 without TLS, which is refused. Use HTTP/1.1, or --https-port.',
  HPE_INVALID_URL: 'A request was refused, since its URL has a character that Node wants percent-encoded.',
}

function explainRefusals(adapter: Adapter, socket: Socket): void {
  socket.on('error', ({ code = '' }: NodeJS.ErrnoException) => {
    if (Object.hasOwn(REFUSALS, code)) adapter.warn(REFUSALS[code]!)
  })
}

function printRequests(adapter: Adapter, isVerbose: boolean): void {
  if (isVerbose) process.stdout.write('Verbose logging enabled\n')
  adapter.onFinished(({ method, target }, { status, source }) => {
    const isMiss = status === 404 && source === undefined
    if (!isMiss && !isVerbose) return
    const result = isMiss ? 'Request was not matched' : `${status ?? 'no answer'} ${source ?? ''}`
    process.stdout.write(`${method} ${shorten(target, 200)}: ${result}\n`)
  })
}
