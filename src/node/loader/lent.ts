import { getOwn } from '../../common/index.ts'
import { nativeRequire } from '../files/index.ts'
import { ownFile } from './own-package.ts'

// Each name is written out, since that is how the build learns what to bundle.
const LENT: Record<string, () => string | undefined> = {
  'color-cc': () => ownFile('compat/mihawk/color-cc.js'),
  dayjs: () => nativeRequire.resolve('dayjs'),
  express: () => nativeRequire.resolve('express'),
  koa: () => nativeRequire.resolve('koa'),
  lodash: () => nativeRequire.resolve('lodash'),
  mockjs: () => nativeRequire.resolve('mockjs'),
}

/** Our copy of a package that a replaced tool installed, and that its mocks may therefore import without having it. */
export const lentLibrary = (specifier: string): string | undefined => getOwn(LENT, specifier)?.()
