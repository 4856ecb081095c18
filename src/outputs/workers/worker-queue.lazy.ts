export { WorkerQueue } from './worker-queue.js';
