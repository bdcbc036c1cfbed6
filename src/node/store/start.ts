import { MockyardError, newId } from '../../common/index.ts'
import type { Control } from '../../control/index.ts'
import type { ResolvedOptions } from '../options/index.ts'
import type { Runtime } from '../runtime/index.ts'
import { certificateFor, openServer } from '../server/index.ts'
import { Link } from './link.ts'
import { RedisLink } from './redis/redis-link.ts'
import { share } from './share.ts'
import { startWorkers } from './workers/pool.ts'
import { perform, PrimaryData } from './workers/primary-data.ts'

export async function startShared(runtime: Runtime): Promise<Control> {
  const { options, engine } = runtime
  refuseWritingFiles(options)
  const data = new PrimaryData()
  const tls = await certificateFor(options)
  await runtime.load()
  const service = await share(runtime, options.redis ? new RedisLink(options.redis, engine.problems) : linkTo(data))
  runtime.onClose(() => service.assertAllMatchedEverywhere())
  if ((options.workers ?? 1) === 1) return (await openServer(runtime, { tls })).control
  const control = runtime.createControl(await startWorkers(runtime, data, tls))
  runtime.watch()
  return control
}

function linkTo(data: PrimaryData): Link {
  const link = new Link(newId(), (operation, args) => perform(data, operation, args))
  data.listeners.set(link.id, (message) => link.heard.emit(message))
  return link
}

function refuseWritingFiles({ save, record, recordAll, redis }: ResolvedOptions): void {
  const flag = recordAll ? '--record-all' : record ? '--record' : save ? '--save' : undefined
  if (!flag) return
  const other = redis ? '--redis' : '--workers'
  const message = `${flag} cannot be used with ${other}, because several processes would overwrite each other's files. Use ${flag} with one process, and serve its files with ${other} afterwards.`
  throw new MockyardError('BAD_OPTION', message)
}
