// Runs in a worker thread while the main thread is blocked at exit. The build bundles it into a
// string, so there is no file to find at run time.
import { workerData } from 'node:worker_threads';
import type { Answer, Errand, WorkerSetup } from './courier.js';
import { Wire } from './wire.js';

const { target, port, answers } = workerData as WorkerSetup;
const wire = new Wire(target);

port.on('message', async ({ id, request }: Errand) => {
  const answer: Answer = { id, reply: await wire.send(request) };
  port.postMessage(answer);
  Atomics.add(answers, 0, 1);
  Atomics.notify(answers, 0);
});
