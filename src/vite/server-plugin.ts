import type { IncomingMessage, Server } from 'node:http'
import path from 'node:path'
import type { CommonServerOptions, Connect, Plugin, PreviewServer, ViteDevServer } from 'vite'
import { messageOf, toList } from '../common/index.ts'
import { ADMIN_PATH, type Options } from '../control/index.ts'
import { createMiddleware } from '../node/middleware/index.ts'
import { paint } from '../node/runtime/index.ts'
import { Guard } from '../node/server/index.ts'
import { routeInProxy } from './backend.ts'
import { assertViteVersion, defaultFolder, fromRoot, loaderFor } from './options.ts'
import { allowedNames, isApiCall, isForApp, isHotReload } from './requests.ts'

type ViteServer = ViteDevServer | PreviewServer

/** What these hooks add comes before Vite's proxy and its fallback to index.html. */
export function serverPlugin(options: Options): Plugin {
  return {
    name: 'mockyard',
    configResolved: assertViteVersion,
    configureServer(server) {
      const { root, publicDir, server: settings } = server.config
      return mount(server, options, settings, publicDir ? [root, publicDir] : [root])
    },
    configurePreviewServer(server) {
      const { root, build, preview } = server.config
      return mount(server, options, preview, [path.resolve(root, build.outDir)])
    },
  }
}

async function mount(
  server: ViteServer,
  given: Options,
  settings: CommonServerOptions,
  folders: string[],
): Promise<void> {
  const { config, httpServer } = server
  const allowHost = [...allowedNames(config, settings), ...toList(given.allowHost)]
  const options = fromRoot(allowHost.length > 0 ? { ...given, allowHost } : given, config)
  const { middleware, upgrades, backend } = createMiddleware(options, {
    loader: loaderFor(config),
    defaultFolder: defaultFolder(config),
    isSurprise: ({ request }) => isApiCall(request),
  })
  backend.findUpstream = (url) => routeInProxy(settings, url)
  // Vite checks the host of no WebSocket, and before version 7 only after plugins have had the request.
  const guard = new Guard({ allowHost, allowsAnyHost: settings.allowedHosts === true || Boolean(settings.https) })
  const isForVite = (req: IncomingMessage): boolean => isHotReload(req) || guard.refuseHost(req) !== undefined
  addMiddleware(server, (req, res, next) =>
    isForVite(req) || isForApp(req, config.base, folders) ? next() : middleware(req, res, next),
  )
  if (httpServer) upgrades.attachAhead(httpServer as Server, isForVite)
  closeWith(server, () => middleware.control.close().catch((error) => config.logger.error(messageOf(error))))
  announceDashboard(server)
  // A WebSocket can be recognised only once its mock is loaded.
  await middleware.control.routes()
}

/** Vite's CORS middleware answers every OPTIONS request, so those reach the mocks ahead of it. */
function addMiddleware({ middlewares }: ViteServer, handle: Connect.NextHandleFunction): void {
  const only =
    (isOptions: boolean): Connect.NextHandleFunction =>
    (req, res, next) =>
      (req.method === 'OPTIONS') === isOptions ? handle(req, res, next) : next()
  middlewares.stack.unshift({ route: '', handle: only(true) })
  middlewares.use(only(false))
}

/** Vite has no hook for the end of a preview, and in middleware mode no HTTP server to listen to. */
function closeWith(server: ViteServer, closeMocks: () => Promise<void>): void {
  const { close } = server
  server.httpServer?.once('close', closeMocks)
  server.close = async () => {
    await closeMocks()
    await close.call(server)
  }
}

function announceDashboard(server: ViteServer): void {
  const { printUrls } = server
  server.printUrls = () => {
    printUrls.call(server)
    const [url] = [...(server.resolvedUrls?.local ?? []), ...(server.resolvedUrls?.network ?? [])]
    const dashboard = url && paint('cyan', new URL(`${ADMIN_PATH}/`, url).href)
    if (dashboard) server.config.logger.info(`  ${paint('green', '➜')}  ${paint('bold', 'Mocks')}:   ${dashboard}`)
  }
}
