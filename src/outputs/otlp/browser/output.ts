import { backgroundTimer, now } from '../../../platform/runtime.js';
import { sleep } from '../../../platform/timers.js';
import { finishesBy, type Deadline } from '../../../platform/waiting.js';
import type { Pending } from '../../../record/ending.js';
import { roomFor, type Output } from '../../../record/output.js';
import type { Report } from '../../../record/problems.js';
import type { LogRecord } from '../../../record/record.js';
import type { SdkExporter, SdkRecord } from '../../../record/sdk-types.js';
import type { Stats } from '../../../record/stats.js';
import { messageOf } from '../../../record/text.js';
import { WritableSdkRecord } from '../../sdk/sdk-objects.js';
import { Ledger } from '../ledger.js';

const POLL_MS = 10;

export interface BrowserOtlpConfig {
  readonly exporter: SdkExporter;
  /** After this many milliseconds, an export that has not ended never will. */
  readonly expiresAfter: number;
  readonly queueRecords: number;
  readonly batchRecords: number;
  readonly delay: number;
}

interface Export {
  readonly count: number;
  readonly expiresAt: number;
}

/**
 * Batches records for an sdk-logs exporter. On an edge runtime, a timer or a fetch ends without a
 * word with the request that began it. So nothing here awaits or cancels what another call began.
 */
export class BrowserOtlpOutput implements Output {
  readonly #ledger: Ledger;
  readonly #config: BrowserOtlpConfig;
  readonly #report: Report;
  readonly #queue: SdkRecord[] = [];
  readonly #running = new Set<Export>();
  /** The one timer that counts. */
  #alarm: { readonly at: number } | undefined;
  #droppedAtFlush = 0;
  #closed = false;

  constructor(config: BrowserOtlpConfig, report: Report) {
    this.#config = config;
    this.#report = report;
    this.#ledger = new Ledger(report);
  }

  addStats(stats: Stats): void {
    this.#ledger.addStats(stats);
  }

  pending(): Pending {
    return this.#queue.length > 0 ? 'needs-loop' : 'nothing';
  }

  write(record: LogRecord): void {
    const ledger = this.#ledger;
    const { queueRecords, batchRecords, delay } = this.#config;
    const queued = ledger.accepted++ - ledger.exported - ledger.dropped;
    if (this.#closed) return ledger.drop('already_shutdown', 1, 'logged to OTLP after shutdown');
    if (queued >= roomFor(record.level, queueRecords))
      return ledger.drop('queue_full', 1, 'the OTLP queue is full');
    const length = this.#queue.push(new WritableSdkRecord(record));
    if (length === batchRecords) this.#sendIn(0);
    else if (!this.#alarm || now() > this.#alarm.at + delay) this.#sendIn(delay);
  }

  async flush(deadline: Deadline): Promise<boolean> {
    const droppedBefore = this.#droppedAtFlush;
    this.#alarm = undefined;
    let unsent = this.#queue.length;
    const awaited = new Set(this.#running);
    let own: Export | undefined;
    const isRunning = (one: Export | undefined): boolean => this.#running.has(one!);
    for (;;) {
      this.#expire();
      if (!isRunning(own) && unsent > 0) {
        own = this.#exportBatch();
        unsent = own ? unsent - own.count : 0;
        // Another flush may have taken some of these records.
        for (const one of this.#running) awaited.add(one);
      }
      const isDone = unsent <= 0 && ![...awaited].some(isRunning);
      if (isDone || deadline.left() === 0) {
        if (this.#queue.length > 0 && !this.#alarm) this.#sendIn(this.#config.delay);
        this.#droppedAtFlush = this.#ledger.dropped;
        return isDone && this.#droppedAtFlush === droppedBefore;
      }
      await sleep(POLL_MS);
    }
  }

  async shutdown(deadline: Deadline): Promise<boolean> {
    const delivered = await this.flush(deadline);
    const { accepted, exported, dropped } = this.#ledger;
    this.#closed = true;
    this.#queue.length = 0;
    this.#running.clear();
    this.#ledger.drop(
      'unsent_at_shutdown',
      accepted - exported - dropped,
      'shutdown ran out of time',
    );
    await finishesBy(
      deadline,
      () => this.#config.exporter.shutdown(),
      (error) => this.#report('export_failed', `OTLP: ${messageOf(error)}`),
    );
    return delivered;
  }

  #sendIn(delay: number): void {
    const alarm = (this.#alarm = { at: now() + delay });
    backgroundTimer(() => {
      if (this.#alarm !== alarm) return;
      this.#alarm = undefined;
      this.#expire();
      if (this.#running.size === 0) this.#exportBatch();
      const { length } = this.#queue;
      const { batchRecords, delay: usual } = this.#config;
      if (length > 0) this.#sendIn(length >= batchRecords ? POLL_MS : Math.max(usual, POLL_MS));
    }, delay);
  }

  #exportBatch(): Export | undefined {
    const { exporter, batchRecords, expiresAfter } = this.#config;
    const records = this.#queue.splice(0, batchRecords);
    if (records.length === 0) return undefined;
    const started = { count: records.length, expiresAt: now() + expiresAfter };
    this.#running.add(started);
    try {
      exporter.export(records, ({ code, error }) =>
        this.#end(started, code === 0 ? undefined : messageOf(error)),
      );
    } catch (error) {
      this.#end(started, messageOf(error));
    }
    return started;
  }

  #expire(): void {
    for (const one of this.#running)
      if (now() > one.expiresAt) this.#end(one, 'the export never ended');
  }

  #end(ended: Export, failure: string | undefined): void {
    if (!this.#running.delete(ended)) return;
    if (failure === undefined) this.#ledger.exported += ended.count;
    else this.#ledger.drop('rejected', ended.count, `cannot deliver over OTLP: ${failure}`);
  }
}
