// MSW's handlers, to rules. Each keeps its place in the list, as the rules of an `ownPath` do.
import { MockyardError, show } from '../../common/index.ts'
import { type CompileContext, isMswHandler, type Rule } from '../../core/index.ts'
import { UPDATE_MSW } from './advice.ts'
import { requestRule } from './request-rule.ts'
import { socketRule } from './socket-rule.ts'
import { isSocketHandler, type RequestHandler, type SocketHandler } from './types.ts'

export function compileHandlers(handlers: readonly unknown[], context: CompileContext): Rule[] {
  const { base, layer } = context
  return handlers.map((item, index) => {
    const handler = toHandler(item, index, context)
    return isSocketHandler(handler)
      ? { ...socketRule(handler, base), layer, mswHandler: handler, source: sourceOf(handler.callFrame, context) }
      : { ...requestRule(handler, base), layer, mswHandler: handler, source: sourceOf(handler.info.callFrame, context) }
  })
}

function toHandler(item: unknown, index: number, { source }: CompileContext): RequestHandler | SocketHandler {
  const place = `Item ${index + 1} of the list of MSW handlers`
  if (!isMswHandler(item)) {
    const fix = Array.isArray(item)
      ? 'is a list itself. Spread it with three dots.'
      : `is no handler, but ${show(item)}.`
    throw new MockyardError('BAD_ROUTE', `${place} ${fix}`, { source })
  }
  if ('ctx' in item) throw new MockyardError('BAD_ROUTE', `${place} is from MSW 1. ${UPDATE_MSW}`, { source })
  if (!('run' in item))
    throw new MockyardError('BAD_ROUTE', `${place} is a ws handler, which needs MSW 2.10 or later.`, { source })
  return item as RequestHandler | SocketHandler
}

/** MSW notes the stack frame in which each handler was made. MSW 3.0 notes one of its own, which tells nothing. */
function sourceOf(frame: string | undefined, { locate, source }: CompileContext): string {
  return (frame && locate?.({ stack: `at ${frame.replace(/^\s*at /, '')}` })) || source
}
