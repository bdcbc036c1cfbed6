import path from 'node:path'
import type { Layer } from '../../../core/index.ts'
import { isInside, withForwardSlashes } from '../../files/index.ts'
import { usesMsw } from '../../loader/index.ts'
import { isHiddenPath, JSX } from './name.ts'

/** Where a mock file stands. */
export interface Place {
  /** Its path from its mock folder, with forward slashes. */
  relative: string
  layer: Layer
  /** Whether it runs although it ends in `.tsx` or `.jsx`, as a file of MSW's handlers does that is named as a root. */
  runsJsx: boolean
}

/** Gives nothing for a file that is no mock. A file that is named as a root is one, whatever it is called. */
export function placeOf(file: string, roots: readonly string[]): Place | undefined {
  for (const root of roots) {
    if (!isInside(root, file)) continue
    const folder = root === file ? path.dirname(root) : root
    const relative = withForwardSlashes(file.slice(folder.length + (folder.endsWith(path.sep) ? 0 : 1)))
    const isRecorded = relative.startsWith('recorded/') || folder.endsWith(`${path.sep}recorded`)
    const runsJsx = root === file && JSX.test(file) && usesMsw(file)
    if (root === file || !isHiddenPath(relative)) return { relative, layer: isRecorded ? 'recording' : 'file', runsJsx }
  }
  return undefined
}
