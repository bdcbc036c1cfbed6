// What every Node host has behind it: options, an engine, its sources and its log.
export { type Flag, flagOf, parseArguments } from './arguments.ts'
export { findConfigFile, resolveOptions, resolveOptionsNow, withPathsFrom } from './config-file.ts'
export { createEngine, locateInStack } from './create-engine.ts'
export { assertLocale, loadFaker } from './faker.ts'
export { paint, printable, printProblem, startLogging } from './log.ts'
export { assertSupportedNode } from './node-version.ts'
export { openBrowser } from './open-browser.ts'
export { Runtime, sharesState } from './runtime.ts'

export const openInBrowser = async (url: string): Promise<void> => (await import('./open-browser.ts')).openBrowser(url)
