export { adviceFor, UPDATE_MSW } from './advice.ts'
export { exportedHandlers } from './exports.ts'
export { compileHandlers } from './rules.ts'
