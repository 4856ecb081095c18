// The background thread's own code. The build bundles it into a string, so there is no file to find
// at run time.
import { workerData } from 'node:worker_threads';
import { LineWatcher } from '../lines/line-watcher.js';
import { TailWatcher } from '../otlp/spool/tail-watcher.js';
import { applyDefaults } from '../otlp/wire/defaults.js';
import { Wire } from '../otlp/wire/wire.js';
import { IN_CHARGE, LAST_BEGUN, REPLIES } from './messages.js';
import type { Command, Reply, SendCommand, ThreadSetup, WatchCommand } from './messages.js';
import { Watchers } from './watchers.js';

const { id: threadId, port, signals } = workerData as ThreadSetup;
const wires = new Map<number, Wire>();
const watchers = new Watchers(threadId);

function watch({ job, what, watchedBy }: WatchCommand): void {
  const watcher =
    what.kind === 'tail'
      ? new TailWatcher(what.tail)
      : new LineWatcher(what.lines, what.destination);
  watchers.add(job, watcher, watchedBy);
}

async function send({ job, id, target, request }: SendCommand): Promise<void> {
  Atomics.store(signals, LAST_BEGUN, id);
  if (!wires.has(job)) wires.set(job, new Wire(target));
  port.postMessage({ id, reply: await wires.get(job)!.send(request) } satisfies Reply);
  Atomics.add(signals, REPLIES, 1);
  Atomics.notify(signals, REPLIES);
}

function obey(command: Command): void {
  if (command.type === 'watch') watch(command);
  else if (command.type === 'send') void send(command);
  else if (command.type === 'defaults') applyDefaults(command.defaults);
  else {
    wires.get(command.job)?.close();
    wires.delete(command.job);
  }
}

// If this thread was slow to start, another has been given the same commands. The first up obeys.
if (Atomics.compareExchange(signals, IN_CHARGE, 0, threadId) === 0) {
  port.on('message', obey);
  // A blocked thread hears no event, so it learns of a crash here by this word.
  process.on('exit', () => Atomics.compareExchange(signals, IN_CHARGE, threadId, -threadId));
}
