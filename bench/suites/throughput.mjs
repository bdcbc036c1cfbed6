import {
  bare,
  bareBatching,
  itemOf,
  mockyard,
  mockyardWithRules,
  mockyardWithVariants,
  script,
} from '../contenders.mjs'
import { race, start } from '../measure.mjs'
import { printTable, spread } from '../report.mjs'

const POST = { path: '/hello', body: itemOf(1), answer: { hello: itemOf(1).name } }
const HANDLER = `export default { 'POST /hello': ({ body }) => ({ hello: body.name }) }`

export async function run(settings) {
  const backend = await start(bare())
  const groups = [
    {
      'bare server': bare(),
      'the same, writing in batches': bareBatching(),
      'fixed JSON, 10,000 routes': mockyardWithRules(10_000),
      'with a parameter, 10 routes': mockyardWithRules(10, ['/:id', '/7']),
      'with a parameter, 10,000 routes': mockyardWithRules(10_000, ['/:id', '/7']),
      '100 recorded variants of one path': mockyardWithVariants(100),
      '10,000 recorded variants of one path': mockyardWithVariants(10_000),
    },
    {
      'bare server that reads a JSON body': script('bare-echo.cjs', POST),
      'handler that reads a JSON body': mockyard({ 'mocks/api.ts': HANDLER }, POST),
    },
    {
      'bare keep-alive proxy': script('bare-proxy.cjs', backend.request, backend.port),
      '--proxy': mockyard({}, backend.request, '--proxy', `http://127.0.0.1:${backend.port}`),
    },
  ]
  const rows = []
  for (const group of groups) {
    const results = await race(Object.values(group), settings)
    rows.push(
      ...results.map(({ rates, shares }, at) => [Object.keys(group)[at], spread(rates), at ? spread(shares, 2) : '1']),
    )
  }
  await backend.stop()
  printTable('Throughput', ['', 'requests a second', 'share of bare'], rows)
}
