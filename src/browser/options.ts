import type { Faker } from '@faker-js/faker'
import { is, toList } from '../common/index.ts'
import type { Options } from '../control/index.ts'
import { holdsMswHandlers, JOURNAL_OPTION, type MswHandlers, type RouteMap } from '../core/index.ts'

export interface BrowserOptions extends Pick<
  Options,
  'base' | 'delay' | 'scenario' | 'seed' | 'strict' | 'plugins' | 'journal' | 'allowWebhook'
> {
  mocks?: RouteMap | MswHandlers | readonly (RouteMap | MswHandlers)[]
  /** Answers through a service worker. A string is the address of its file. Default for `true`: `/mockyard-worker.js`. */
  worker?: boolean | string
  /** Keeps rows, state and flows in localStorage. A string is a name that sets them apart from another site's. */
  persist?: boolean | string
  /** The largest body that is parsed, in bytes. */
  maxBody?: number
  /** What `fake` is made from: `import { faker } from '@faker-js/faker/locale/en'`. */
  faker?: Faker
}

export const OPTIONS_SHAPE: Record<keyof BrowserOptions, is.Check> = {
  mocks: is.check('a route map, or a list of those', (value) =>
    toList(value).every((item) => is.OBJECT.fits(item) || holdsMswHandlers(item)),
  ),
  worker: is.either(is.FLAG, is.TEXT),
  persist: is.either(is.FLAG, is.TEXT),
  base: is.TEXT,
  delay: is.DELAY,
  scenario: is.either(is.TEXT, is.listOf(is.TEXT)),
  seed: is.wholeNumber(0),
  strict: is.FLAG,
  plugins: is.listOf(is.OBJECT),
  maxBody: is.wholeNumber(0),
  journal: JOURNAL_OPTION,
  allowWebhook: is.either(is.TEXT, is.listOf(is.TEXT)),
  faker: is.OBJECT,
}
