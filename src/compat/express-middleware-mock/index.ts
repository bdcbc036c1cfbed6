import path from 'node:path'
import { Adapter, displayPath, FileRoutes, type Middleware, pass, rule } from '../../adapter-kit/index.ts'
import { warnOfUnknownSections } from './checks.ts'
import { findFolder, routeOf } from './folders.ts'
import type { Handlers } from './generators.ts'
import { answer, NOT_FOUND } from './respond.ts'

export type { Handlers }

const SERVICE_WORKER = '/sw.js'

/** Answers every request from the tree under `folder`, so mount real routes first. */
export default function mockJson(folder: string, handlers: Handlers = {}): Middleware {
  const root = path.resolve(folder)
  const adapter = new Adapter({
    tool: 'express-middleware-mock',
    miss: (request) => (request.mount + request.path === SERVICE_WORKER ? pass : NOT_FOUND),
  })
  const site = { root, handlers, routes: new FileRoutes(adapter, root, routeOf) }
  const lookUp = rule({
    route: '/*',
    source: displayPath(root),
    respond(request) {
      const wholePath = request.mount + request.path
      const found = wholePath !== SERVICE_WORKER && findFolder(root, wholePath)
      return found ? answer(site, request, found) : pass
    },
  })
  adapter.setRules([lookUp])
  warnOfUnknownSections(adapter, root)
  return adapter.handle
}
