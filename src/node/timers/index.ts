// Mockyard often runs inside a test, which may have replaced Node's timers with fake ones.
export { nextTurn } from './next-turn.ts'
export { syncNamedImports } from './named-imports.ts'
