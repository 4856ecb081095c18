// One stack, on its default settings, through one scenario.
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { standardFields } from '../cpu/shapes.mjs';
import { STACKS } from '../support/stacks.mjs';
import { SCENARIOS } from './scenarios.mjs';

const settings = JSON.parse(process.argv[2]);
const { app, inWorker, parks } = SCENARIOS[settings.scenario];

if (inWorker && isMainThread) {
  // As in an app whose two threads share their modules.
  if (settings.stack.startsWith('logferry')) await import('logferry');
  new Worker(new URL(import.meta.url), { argv: process.argv.slice(2) }).on('message', inWorker);
} else {
  const { log, finish } = await STACKS[settings.stack](settings);
  let logged = 0;
  const logSome = (count, message = 'request handled') => {
    for (let i = 0; i < count; i++) log.info(standardFields(logged++), message);
  };
  await app({ logSome, finish, restarted: settings.restarted });
  parentPort?.postMessage('logged');
  if (parks) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
}
