// What a Worker prints is piped to its parent's stdout, where it must not be captured again.
import type { Worker } from 'node:worker_threads';
import { uncaptureCalls } from '../front/uncaptured.js';
import { listenTo } from '../platform/channels.js';
import type { Stop } from './host.js';

// Importing it would make the build of a snapshot print a warning.
const { getEnvironmentData, setEnvironmentData, threadId } =
  process.getBuiltinModule('node:worker_threads');

const KEY = 'logferry.capturing';
const SLOTS = 4096;

/** Each thread that captures puts its id here. Workers inherit the memory. */
function capturingThreads(): Int32Array {
  if (!getEnvironmentData(KEY))
    setEnvironmentData(KEY, new Int32Array(new SharedArrayBuffer(SLOTS * 4)));
  return getEnvironmentData(KEY) as Int32Array;
}

export function skipCapturingWorkers(): Stop {
  const threads = capturingThreads();
  Atomics.store(threads, threadId % SLOTS, threadId);
  return listenTo('worker_threads', (message) => {
    const { worker } = message as { worker: Worker };
    const id = worker.threadId;
    let isCaptured = false;
    const isSent = (event: unknown): boolean =>
      event === 'data' &&
      // pino gives a transport's Worker a `stream`. Its lines were captured where they were logged.
      (isCaptured ||= 'stream' in worker || Atomics.load(threads, id % SLOTS) === id);
    for (const stream of [worker.stdout, worker.stderr]) uncaptureCalls(stream, 'emit', isSent);
  });
}
