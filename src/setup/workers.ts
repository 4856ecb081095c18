// A Worker gets no notice when it is terminated, or when the main thread exits. So its pipeline
// shares its OTLP queue and its waiting lines with the main thread, which delivers what is left.
import type { BroadcastChannel, MessagePort, Worker } from 'node:worker_threads';
import { defaultHandler, Reporter } from '../core/reporter.js';
import type { LinesOffer } from '../outputs/lines/shared-lines.js';
import type { OtlpOutput, SharedQueue } from '../outputs/otlp/otlp-output.js';
import { handBack, takeOver } from '../outputs/workers/worker-queue.js';
import {
  isWatchedWorker,
  offerToMainThread,
  WORKERS_CHANNEL,
  type Notice,
} from '../outputs/workers/channel.js';
import { now } from '../platform/runtime.js';
import { timer } from '../platform/timers.js';
import { runToEnd, type Steps } from '../platform/waiting.js';
import { messageOf } from '../record/text.js';
import { watchEndings, watchExit, type Watched } from '../endings/endings.js';
import { WorkerLines } from './worker-lines.js';

/** If the process is still there after this long, the ending was none. */
const SURVIVED_MS = 100;

const threads = process.getBuiltinModule('node:worker_threads');

interface QueueOffer {
  readonly queue: SharedQueue;
  readonly timeout: number;
}

type WorkerNotice = Notice<QueueOffer | LinesOffer>;

/** Like `watchEndings`, for a pipeline in any thread. */
export function watchPipeline(watched: Watched): () => void {
  const unwatch = watchEndings(watched);
  if (threads.isMainThread) return unwatch;
  const queue = watched.core.share?.(isWatchedWorker()) as SharedQueue | undefined;
  if (!queue) return unwatch;
  const withdraw = offerToMainThread({ queue, timeout: watched.timeout } satisfies QueueOffer);
  return () => {
    withdraw();
    unwatch();
  };
}

/** In the main thread, before it starts any Worker. */
export function watchWorkers(): void {
  if (!threads.isMainThread || threads.getEnvironmentData(WORKERS_CHANNEL)) return;
  // Deno's and Bun's channels cannot be read without the event loop.
  if (process.versions.deno || process.versions.bun) return;
  threads.setEnvironmentData(WORKERS_CHANNEL, true);
  const channel: BroadcastChannel = new threads.BroadcastChannel(WORKERS_CHANNEL).unref();
  const queues = new Map<string, WorkerQueue>();
  let lines: WorkerLines | undefined;
  const onNotice = ({ key, offer }: WorkerNotice): void => {
    if (!offer) {
      queues.get(key)?.unwatch();
      queues.delete(key);
      lines?.offers.delete(key);
    } else if ('queue' in offer) queues.set(key, new WorkerQueue(offer.queue, offer.timeout));
    else (lines ??= new WorkerLines()).offers.set(key, offer);
  };
  const next = (): { message: WorkerNotice } | undefined =>
    threads.receiveMessageOnPort(channel as unknown as MessagePort);
  const readNotices = (): void => {
    for (let notice = next(); notice; notice = next()) onNotice(notice.message);
  };
  process.on('worker', (worker: Worker) => {
    const prefix = `${worker.threadId}.`;
    channel.onmessage ??= (event) => onNotice((event as { data: WorkerNotice }).data);
    channel.unref();
    worker.once('exit', () => {
      readNotices();
      for (const [key, queue] of queues)
        if (key.startsWith(prefix) && queues.delete(key)) void queue.deliver();
      for (const [key, offer] of lines?.offers ?? [])
        if (key.startsWith(prefix) && lines!.offers.delete(key)) lines!.adopt(offer);
    });
  });
  watchExit({
    get core() {
      return lines;
    },
    prepare: readNotices,
    followReaders: (patience) => lines?.followReader(patience),
  });
}

/** A Worker's queue, which the main thread's endings treat as they do a pipeline. */
class WorkerQueue implements Watched {
  readonly core = this;
  readonly isOfWorker = true;
  readonly unwatch: () => void;
  exitDeadline: number | undefined;
  readonly #queue: SharedQueue;
  readonly #reporter = new Reporter(defaultHandler());
  #taken: { readonly output: OtlpOutput | undefined } | undefined;

  constructor(
    queue: SharedQueue,
    readonly timeout: number,
  ) {
    this.#queue = queue;
    this.unwatch = watchEndings(this);
  }

  /** The Worker has ended, and the process goes on. */
  async deliver(): Promise<void> {
    const output = this.#take();
    await output?.flush(now() + this.timeout, this.timeout);
    await output?.shutdown(now());
    this.#reporter.flush();
    this.unwatch();
  }

  *drain(deadline: number, patience: number): Steps {
    const output = this.#take();
    if (output) yield* output.drain(deadline, patience);
    this.#reporter.flush();
    timer(() => {
      handBack(this.#queue);
      this.#taken = undefined;
      void output?.shutdown(now());
    }, SURVIVED_MS).unref();
  }

  flushSync(deadline: number): void {
    runToEnd(this.drain(deadline, 0));
  }

  async flush(): Promise<boolean> {
    return true;
  }

  needsEventLoop(): boolean {
    return false;
  }

  hasPending(): boolean {
    return false;
  }

  // logferry 0.1 calls these two unbound.
  readonly prepare = (): void => {};
  readonly finish = (): void => {};

  #take(): OtlpOutput | undefined {
    const { report } = this.#reporter;
    try {
      this.#taken ??= { output: takeOver(this.#queue, report) };
    } catch (error) {
      report('records_unsent', `cannot send a Worker's records: ${messageOf(error)}`, 0, error);
    }
    return this.#taken?.output;
  }
}
