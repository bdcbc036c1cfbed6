// The command is bundled by itself, so that a start reads one file, and as CommonJS, whose code Node 20 can cache.
import fs from 'node:fs'
import { parseSync } from 'rolldown/utils'
import { manifest } from './entries.mjs'
import { installed, packageOf } from './libraries.mjs'

/** Every start needs these, and finding and loading a package costs more than the code in it. */
const BUNDLED = ['mrmime', 'chokidar']

/** src/cli/launch.ts runs the entry from V8's cache, where `import()` does not work, and gives it `importModule`. */
const withoutImportCalls = {
  name: 'without-import-calls',
  renderChunk(code, { isEntry, fileName }) {
    if (!isEntry) return undefined
    const calls = parseSync(fileName, code).module.dynamicImports.toSorted((a, b) => b.start - a.start)
    return calls.reduce(
      (text, { start }) => text.slice(0, start) + text.slice(start).replace('import', 'importModule'),
      code,
    )
  },
}

export function commandBundles(common) {
  const output = { format: 'cjs', strict: true, comments: false, charset: 'ascii' }
  return [
    {
      ...common,
      input: 'src/cli/launch.ts',
      platform: 'node',
      output: { ...output, file: manifest.bin.mockyard },
    },
    {
      ...common,
      input: 'src/cli/main.ts',
      // The lazy chunks may import from the entry, so all that a start needs stays in that one file.
      preserveEntrySignatures: 'allow-extension',
      platform: 'node',
      plugins: [...common.plugins, withoutImportCalls],
      external: (id) => installed.includes(packageOf(id)) && !BUNDLED.includes(id),
      output: { ...output, dir: 'dist/cli/chunks', entryFileNames: '[name].cjs', chunkFileNames: '[name]-[hash].cjs' },
    },
  ]
}

export function finishCommand() {
  fs.chmodSync(manifest.bin.mockyard, 0o755)
  // Scripts and images may name the command by this path.
  fs.mkdirSync('dist/esm/cli', { recursive: true })
  fs.writeFileSync('dist/esm/cli/main.js', `#!/usr/bin/env node\nimport '../../cli/mockyard.cjs'\n`, { mode: 0o755 })
}
