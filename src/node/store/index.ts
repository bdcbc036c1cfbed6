// `--redis` and `--workers`. This folder is loaded only for one of them.
export { startShared } from './start.ts'
export { runWorker } from './workers/worker.ts'
