// For the module that the Vite plugin writes.
export { exportedHandlers } from '../../core/index.ts'
export { adviceFor, UPDATE_MSW } from './advice.ts'
export { compileHandlers } from './rules.ts'
