// The background thread's own code. The build bundles it into a string, so there is no file to find
// at run time.
import { workerData } from 'node:worker_threads';
import { LineWatcher } from '../lines/line-watcher.js';
import { TailWatcher } from '../otlp/spool/tail-watcher.js';
import { Wire } from '../otlp/wire/wire.js';
import { IS_UP, REPLIES } from './messages.js';
import type { Command, Job, Reply, ThreadSetup, Watcher } from './messages.js';

/** Two or three looks find what is overdue, which leaves room in 100 ms for a late timer. */
const LOOK_MS = 20;

const { port, signals } = workerData as ThreadSetup;
const wires = new Map<number, Wire>();
const watchers = new Map<number, Watcher>();
let looking: NodeJS.Timeout | undefined;
let working: NodeJS.Timeout | undefined;

function look(): void {
  for (const watcher of watchers.values()) watcher.look();
  work();
}

function work(): void {
  clearTimeout(working);
  const hurried = [...watchers.values()].filter((watcher) => watcher.work());
  if (hurried.length > 0) working = setTimeout(work, 1);
}

function begin(job: number, what: Job): void {
  if (what.kind === 'wire') return void wires.set(job, new Wire(what.target));
  const watcher =
    what.kind === 'tail'
      ? new TailWatcher(what.tail)
      : new LineWatcher(what.lines, what.destination);
  watchers.set(job, watcher);
  watcher.look();
  looking ??= setInterval(look, LOOK_MS);
}

function end(job: number): void {
  wires.get(job)?.close();
  wires.delete(job);
  watchers.delete(job);
  if (watchers.size > 0) return;
  clearInterval(looking);
  looking = undefined;
}

port.on('message', async (command: Command) => {
  if (command.type === 'begin') begin(command.job, command.what);
  else if (command.type === 'end') end(command.job);
  else {
    const reply = await wires.get(command.job)!.send(command.request);
    port.postMessage({ id: command.id, reply } satisfies Reply);
    Atomics.add(signals, REPLIES, 1);
    Atomics.notify(signals, REPLIES);
  }
});
Atomics.store(signals, IS_UP, 1);
