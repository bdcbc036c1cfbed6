// Renders `_tpl` with the user's own Smarty, through a render file that they may edit.
import fs from 'node:fs/promises'
import os from 'node:os'
import path from 'node:path'
import {
  createFile,
  type Fields,
  forbidden,
  isInside,
  isObject,
  parseData,
  readText,
  realPath,
  shorten,
  show,
  statOf,
  withForwardSlashes,
} from '../../adapter-kit/index.ts'
import type { MockCall } from './call.ts'
import { bodyOf, type Processed } from './content.ts'
import type { Instance } from './instance.ts'
import { type PhpOutput, runPhp } from './php.ts'
import type { MockFile, PhpOptions, SmartyOptions } from './types.ts'

type Render = (data: Fields) => Promise<PhpOutput>

// The two values are passed in a file, since a query string must fit in one environment variable.
const ENTRY_SCRIPT = `<?php
list($mockyardScript, $_GET['tplPath'], $_GET['jsonData']) = json_decode(file_get_contents(__DIR__ . '/input.json'));
chdir(dirname($mockyardScript));
set_exception_handler(function ($error) {
    file_put_contents('php://stderr', "Smarty failed: {$error->getMessage()}");
});
require $mockyardScript;
`

const renderScript = (initer: string): string => `<?php
// Renders one Smarty template. Edit it as you like, but keep the names jsonData and tplPath.
require __DIR__ . '/${initer.replace(/['\\]/g, '\\$&')}';

foreach ((array) json_decode($_GET['jsonData'], true) as $name => $value) {
    $smarty->assign($name, $value);
}
$smarty->display($_GET['tplPath']);
`

export async function runSmarty(call: MockCall, file: MockFile, options: SmartyOptions): Promise<Processed> {
  const given = file.rawData ?? readSmartyFile(file.path)
  if (!isObject(given)) return { data: given, type: 'txt' }
  const data: Fields = { ...given, _process: given._process === 'smarty' ? undefined : given._process }
  const render: Render = (one) => renderTemplate(call, options, one)
  if (!data._tpl) return { data: await renderNested(data, render) }
  const { headers, body } = await render(data)
  return {
    data: { ...data, _data: body.toString(), _header: { ...headers, ...(data._header as Fields) } },
    type: 'html',
  }
}

/** If a client could request the render file, its query could supply a template to run. */
export function refuseRenderFile(instance: Instance, file: string): void {
  const options = instance.config.processor?.smarty as SmartyOptions | undefined
  if (realPath(file) !== realPath(renderFileOf(instance, options))) return
  throw forbidden('The render file for Smarty is not a mock.')
}

const renderFileOf = ({ folder }: Instance, options?: SmartyOptions): string =>
  path.resolve(folder, options?.renderFile ?? 'autoresponse.php')

function readSmartyFile(file: string): unknown {
  const text = readText(file)
  try {
    return parseData(text, file).value ?? text
  } catch {
    return text
  }
}

async function renderNested(value: unknown, render: Render): Promise<unknown> {
  if (!isObject(value) && !Array.isArray(value)) return value
  if (isObject(value) && value._tpl) return (await render(value)).body.toString()
  const entries: [string, unknown][] = []
  for (const [key, item] of Object.entries(value)) entries.push([key, await renderNested(item, render)])
  return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries)
}

async function renderTemplate(call: MockCall, options: SmartyOptions, data: Fields): Promise<PhpOutput> {
  const template = String(data._tpl)
  if (!isOwnTemplate(template, call.instance.root)) {
    throw new Error(`_tpl must name a template file of the project, with no "..", but it is ${show(template)}.`)
  }
  const input = [ensureRenderFile(call.instance, options), template, JSON.stringify(bodyOf(data))]
  const bin = options.php?.bin ?? (call.instance.config.processor?.php as PhpOptions | undefined)?.bin
  const folder = await fs.mkdtemp(path.join(os.tmpdir(), 'mockyard-smarty-'))
  try {
    const script = path.join(folder, 'entry.php')
    await Promise.all([
      fs.writeFile(script, ENTRY_SCRIPT),
      fs.writeFile(path.join(folder, 'input.json'), JSON.stringify(input)),
    ])
    const output = await runPhp(call, { bin, script })
    if (output.status < 500 && !output.errors.includes('Smarty failed: ')) return output
    throw new Error(`Cannot render ${show(template)}. ${shorten(output.errors || output.body.toString(), 1000)}`)
  } finally {
    await fs.rm(folder, { recursive: true, force: true })
  }
}

/** A mock may echo request data, and Smarty would run a `string:` name, or any file on the disk. */
function isOwnTemplate(template: string, root: string): boolean {
  return template.split('|').every((part) => {
    const name = part.replace(/^(extends:)?(file:)?/, '')
    if (path.isAbsolute(name)) return isInside(root, path.resolve(name))
    return !/^\s*(string|eval|data|php|file|extends):|:\/|(^|[\\/\]])\.\.[\\/]/i.test(name)
  })
}

function ensureRenderFile(instance: Instance, options: SmartyOptions): string {
  const file = renderFileOf(instance, options)
  if (statOf(file)) return file
  if (!options.initerFile)
    throw new Error('Smarty is not set up. Name PHP that makes $smarty in processor.smarty.initerFile.')
  const initer = path.relative(path.dirname(file), path.resolve(instance.folder, options.initerFile))
  createFile(file, renderScript(withForwardSlashes(initer)))
  return file
}
