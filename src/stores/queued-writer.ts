import { endings } from '../endings/endings.js';
import { retryDelay } from '../platform/waiting.js';
import { afterTurn, cancel, timer } from '../platform/timers.js';
import { roomFor } from '../record/output.js';
import type { Report } from '../record/problems.js';
import { messageOf } from '../record/text.js';
import type { Writer } from './backend.js';

const MAX_BATCH_LINES = 1000;
const MAX_BATCH_BYTES = 1024 * 1024;
const [FIRST_RETRY_MS, LAST_RETRY_MS] = [100, 2000];

/** What a waiting line costs beside its text. */
const LINE_OVERHEAD = 32;

export interface Server {
  readonly name: string;
  /** A retry gives the same array. Resolves to a reason for each line that can never be stored. */
  append(lines: string[]): Promise<string[]>;
  clear(): Promise<void>;
  close(): Promise<void>;
}

/** Batches lines to a database, and holds them through a lost connection. */
export class QueuedWriter implements Writer {
  dropped = 0;
  #lines: string[] = [];
  #batch: string[] = [];
  #bytes = 0;
  #settled = 0;
  #isSending = false;
  #failures = 0;
  #retry: NodeJS.Timeout | undefined;
  readonly #waiters = new Set<{ goal: number; finish(inTime: boolean): void }>();

  constructor(
    private readonly server: Server,
    private readonly capacity: number,
    private readonly report: Report,
    private readonly tellNow: () => void,
  ) {}

  get queued(): number {
    return this.#lines.length + this.#batch.length;
  }

  add(lines: string[], level: number): void {
    for (const line of lines) {
      const [size, room] = [sizeOf(line), roomFor(level, this.capacity)];
      if (this.#bytes + size > room) {
        const trouble = size > room ? 'too small for a record' : 'full';
        this.#drop(1, `the queue for ${this.server.name} is ${trouble}`);
        continue;
      }
      this.#lines.push(line);
      this.#bytes += size;
    }
    if (this.queued > 0) endings.join(this.#atExit);
    if (!this.#retry) void this.#send();
  }

  flush(timeout: number): Promise<boolean> {
    if (this.queued === 0) return Promise.resolve(true);
    return new Promise((resolve) => {
      const finish = (inTime: boolean): void => {
        cancel(limit);
        this.#waiters.delete(waiter);
        resolve(inTime);
      };
      const waiter = { goal: this.#settled + this.queued, finish };
      const limit = timer(() => finish(false), timeout);
      this.#waiters.add(waiter);
      this.#failures = 0;
      void this.#send();
    });
  }

  async close(): Promise<void> {
    cancel(this.#retry);
    this.#retry = undefined;
    this.#giveUp('the store was shut down');
    await this.server.close();
  }

  clear(): Promise<void> {
    return this.server.clear();
  }

  async #send(): Promise<void> {
    if (this.#isSending) return;
    this.#isSending = true;
    cancel(this.#retry);
    this.#retry = undefined;
    try {
      // Lets the rest of this turn's lines join the batch.
      await new Promise<void>((resolve) => afterTurn(resolve));
      while (this.queued > 0) {
        const batch = this.#nextBatch();
        const reasons = await this.server.append(batch);
        if (batch !== this.#batch) continue;
        for (const reason of reasons)
          this.#drop(1, `${this.server.name} cannot take a record: ${reason}`);
        this.#settle();
      }
    } catch (error) {
      if (this.queued === 0) return;
      this.report(
        'output_failed',
        `cannot write to ${this.server.name}: ${messageOf(error)}; will retry`,
        0,
        error,
      );
      const delay = retryDelay(++this.#failures, FIRST_RETRY_MS, LAST_RETRY_MS);
      this.#retry = timer(() => void this.#send(), delay).unref();
    } finally {
      this.#isSending = false;
    }
  }

  #nextBatch(): string[] {
    if (this.#batch.length > 0) return this.#batch;
    let [count, bytes] = [0, 0];
    while (count < Math.min(MAX_BATCH_LINES, this.#lines.length) && bytes < MAX_BATCH_BYTES)
      bytes += sizeOf(this.#lines[count++]);
    return (this.#batch = this.#lines.splice(0, count));
  }

  #settle(): void {
    for (const line of this.#batch) this.#bytes -= sizeOf(line);
    this.#settled += this.#batch.length;
    this.#batch = [];
    this.#failures = 0;
    if (this.queued === 0) endings.leave(this.#atExit);
    for (const waiter of this.#waiters) if (waiter.goal <= this.#settled) waiter.finish(true);
  }

  #giveUp(when: string): void {
    this.#drop(this.queued, `${when} with records unsent to ${this.server.name}`);
    for (const waiter of this.#waiters) waiter.finish(false);
    this.#batch = [...this.#batch, ...this.#lines.splice(0)];
    this.#settle();
  }

  #drop(count: number, reason: string): void {
    this.dropped += count;
    if (count > 0) this.report('records_dropped', reason, count);
  }

  /** A database needs the event loop, so all that is left to do is to say so. */
  readonly #atExit = {
    drain: (): void => {
      this.#giveUp('the process ended');
      this.tellNow();
    },
  };
}

function sizeOf(line: string): number {
  return Buffer.byteLength(line) + LINE_OVERHEAD;
}
