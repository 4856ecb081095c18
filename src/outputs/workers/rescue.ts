// In the main thread. A Worker gets no notice when it is terminated or the process exits, and a pool
// may park it for good. So it offers its OTLP queue and its waiting lines, and this delivers them.
import type { BroadcastChannel, MessagePort, Worker } from 'node:worker_threads';
import { sideBySide, type Deadline, type Steps } from '../../platform/waiting.js';
import type { Endings, Participant } from '../../record/ending.js';
import { FATAL } from '../../record/levels.js';
import type { Report } from '../../record/problems.js';
import { messageOf } from '../../record/text.js';
import { lastVisit } from '../background/lock.js';
import type { LineWriter } from '../lines/line-writer.js';
import { countLines } from '../lines/newlines.js';
import { END, START, type Destination } from '../lines/shared-lines.js';
import * as writing from '../ndjson/lines.lazy.js';
import { WORKERS_CHANNEL, workerThreads, type LinesOffer, type Notice } from './channel.js';
import type { WorkerQueue } from './worker-queue.js';
import * as queues from './worker-queue.lazy.js';

interface Reporter {
  readonly report: Report;
  readonly lost: number;
  flush(): void;
}

export class WorkerRescue implements Participant {
  readonly #channel: BroadcastChannel;
  /** By key, the offers of Workers that still run. */
  readonly #offers = new Map<string, WorkerQueue | LinesOffer>();
  /** Those too of Workers that have ended, until they are delivered. */
  readonly #queues = new Set<WorkerQueue>();
  readonly #writers = new Map<string | number, LineWriter>();
  #lostAtFlush = 0;

  /** Before the first Worker starts. Until then, nothing listens on `process`. */
  constructor(
    private readonly endings: Endings,
    private readonly reporter: Reporter,
  ) {
    const threads = workerThreads();
    threads.setEnvironmentData(WORKERS_CHANNEL, true);
    this.#channel = new threads.BroadcastChannel(WORKERS_CHANNEL).unref();
    // Unlike the `worker` event, this comes within the constructor, and so before any exit.
    process
      .getBuiltinModule('node:diagnostics_channel')
      .subscribe('worker_threads', (message) =>
        this.#onWorker((message as { worker: Worker }).worker),
      );
  }

  /** True if all that the Workers had queued is delivered, and none was lost since the last flush. */
  async flush(deadline: Deadline): Promise<boolean> {
    this.#readNotices();
    const lostBefore = this.#lostAtFlush;
    const results = await Promise.all([...this.#queues].map((queue) => queue.flush(deadline)));
    this.reporter.flush();
    this.#lostAtFlush = this.reporter.lost;
    return results.every(Boolean) && this.#lostAtFlush === lostBefore;
  }

  *drain(deadline: Deadline): Steps {
    this.#readNotices();
    for (const offer of this.#offers.values()) if ('lines' in offer) this.#adoptLines(offer);
    yield* sideBySide(
      [...this.#queues, ...this.#writers.values()].map((one) => one.drain(deadline)),
    );
    this.reporter.flush();
  }

  #onWorker(worker: Worker): void {
    const prefix = `${worker.threadId}.`;
    if (!this.#channel.onmessage) {
      this.#channel.onmessage = (event): void => {
        this.#onNotice((event as { data: Notice }).data);
        this.#join();
      };
      this.#channel.unref();
      this.#join();
    }
    worker.once('exit', () => {
      this.#readNotices();
      for (const key of this.#offers.keys()) if (key.startsWith(prefix)) this.#end(key);
      this.#join();
    });
  }

  /** A library that only prints must not change how its host ends, so lines alone earn no signals. */
  #join(): void {
    this.endings.join(this, this.#queues.size > 0 ? 'signals' : 'exit');
  }

  #readNotices(): void {
    const port = this.#channel as unknown as MessagePort;
    for (let next; (next = workerThreads().receiveMessageOnPort(port));)
      this.#onNotice(next.message);
  }

  #onNotice({ key, offer }: Notice): void {
    if (!offer) return this.#end(key);
    const held = 'queue' in offer ? new queues.WorkerQueue(offer, this.reporter.report) : offer;
    if (!('lines' in held)) this.#queues.add(held);
    this.#offers.set(key, held);
  }

  #end(key: string): void {
    const held = this.#offers.get(key);
    this.#offers.delete(key);
    if (!held || 'lines' in held) return held && this.#adoptLines(held);
    void held.finish().then(() => {
      this.#queues.delete(held);
      this.reporter.flush();
      this.#join();
    });
  }

  #adoptLines({ lines: { bytes, state }, destination }: LinesOffer): void {
    let taken!: Buffer;
    lastVisit(state, () => {
      taken = Buffer.from(bytes.subarray(state[START], Atomics.load(state, END)));
      state[START] += taken.length;
    });
    const count = countLines(taken, 0, taken.length);
    try {
      if (count > 0) this.#writerFor(destination).write(FATAL, taken, 0, taken.length, count);
    } catch (error) {
      const problem = `cannot write a Worker's last lines: ${messageOf(error)}`;
      this.reporter.report('lines_dropped', problem, count, error);
    }
  }

  #writerFor(destination: Destination): LineWriter {
    for (const [key, writer] of this.#writers)
      if (writer.size === 0 && this.#writers.delete(key)) writer.close();
    const key = 'fd' in destination ? destination.fd : destination.path;
    if (!this.#writers.has(key)) {
      const { report } = this.reporter;
      const descriptor =
        'fd' in destination
          ? new writing.StandardStream(destination.fd === 1 ? 'stdout' : 'stderr')
          : new writing.LogFile(destination.path, destination.rotation, report);
      this.#writers.set(key, new writing.LineWriter(descriptor, report, { sync: true }));
    }
    return this.#writers.get(key)!;
  }
}
