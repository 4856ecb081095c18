import type { MeterProvider } from '@opentelemetry/api';
import { now } from '../../platform/runtime.js';
import { afterTurn, cancel, timer, type Timer } from '../../platform/timers.js';
import { finishesBy, type Steps } from '../../platform/waiting.js';
import type { Output } from '../../record/output.js';
import type { Report } from '../../record/problems.js';
import type { LogRecord } from '../../record/record.js';
import type { Stats } from '../../record/stats.js';
import { messageOf } from '../../record/text.js';
import type { RetryPolicy } from './backoff.js';
import { BlockingSender } from './blocking-sender.js';
import { Dispatcher, type Send } from './dispatcher.js';
import { Ledger } from './ledger.js';
import { SdkMetrics } from './metrics.js';
import { OwnRequests } from './own-requests.js';
import { Queue, type Bounds } from './queue.js';
import type { OpenBatch } from './encode/open-batch.js';
import { BatchCopies, type SealedBatches } from '../workers/sealed-batches.js';
import { HEARTBEAT_MS } from './spool/owner.js';
import { Spool, type SpoolConfig } from './spool/spool.js';
import type { NetworkConfig } from './transport/network.js';
import type { Transport } from './transport/transport.js';

const QUEUE_FULL = 'the OTLP queue is full';
const UNWATCHED =
  'this Worker loses its queued records if it is terminated or the main thread exits; import logferry in the main thread before starting it, or set otlp.spool';

/** One record in 64 looks whether the event loop is still turning. */
const LOOK_MASK = 63;
const POLL_MS = 2;

export interface OtlpConfig {
  readonly transport: Transport;
  /** What the transport was made from. */
  readonly destination?: { readonly kind: string; readonly config?: NetworkConfig };
  readonly queue: Bounds;
  readonly batch: Bounds & { readonly delay: number };
  readonly concurrency: number;
  readonly retry: RetryPolicy;
  readonly spool: SpoolConfig | undefined;
  readonly meterProvider: MeterProvider | undefined;
}

/** What the main thread needs to send in a Worker's place. */
export interface SharedQueue {
  readonly config: Omit<OtlpConfig, 'transport'>;
  /** Undefined if sending takes code that only the Worker has. */
  readonly network: NetworkConfig | undefined;
  readonly open: OpenBatch;
  readonly sealed: SealedBatches;
  /** To be removed by whoever takes over. */
  readonly spoolFiles: readonly string[];
}

interface Waiter {
  /** The newest batch that it waits for. */
  readonly order: number;
  finish(inTime: boolean): void;
}

/** The batching processor: the timers and promises around the queue and the dispatcher. */
export class OtlpOutput implements Output {
  readonly ledger: Ledger;
  readonly queue: Queue;
  readonly spool: Spool | undefined;
  private readonly transport: Transport;
  private readonly config: OtlpConfig;
  private readonly report: Report;
  private readonly dispatcher: Dispatcher;
  private readonly sender: BlockingSender;
  private readonly sendOnLoop: Send;
  private readonly ownRequests = new OwnRequests();
  private readonly waiters = new Set<Waiter>();
  private batchTimer: Timer | undefined = undefined;
  private retryTimer: Timer | undefined = undefined;
  private scanTimer: Timer | undefined = undefined;
  private copies: BatchCopies | undefined = undefined;
  /** `queue.leftOnDisk` when the last flush ended. */
  private leftAtFlush = 0;
  private waking = false;
  /** The newest batch that the dispatcher has been woken for. */
  private announced = 0;
  private closed = false;

  constructor(config: OtlpConfig, created: (() => number) | undefined, report: Report) {
    const { transport, concurrency, retry, meterProvider } = config;
    const ledger = (this.ledger = new Ledger(report));
    const spool = (this.spool = config.spool && new Spool(config.spool, report));
    const queue = (this.queue = new Queue(config.queue, config.batch, spool, ledger));
    const exporter = transport.metricAttributes;
    const metrics = new SdkMetrics({ queue, ledger, exporter, created, meterProvider });
    const destination = transport.name;
    this.dispatcher = new Dispatcher({
      queue,
      ledger,
      metrics,
      report,
      destination,
      concurrency,
      retry,
    });
    this.transport = transport;
    this.sender = new BlockingSender({
      queue,
      dispatcher: this.dispatcher,
      transport,
      concurrency,
    });
    this.sendOnLoop = this.sender.watching(this.send);
    this.config = config;
    this.report = report;
    if (spool) this.scan(spool);
  }

  write(record: LogRecord): void {
    const { queue } = this;
    const added = !this.closed && (queue.add(record) || this.addWhenRoom(record));
    const looks = (++this.ledger.accepted & LOOK_MASK) === 0;
    if (!added) this.refuse(looks);
    else if (
      looks ||
      queue.lastOrder !== this.announced ||
      !this.batchTimer ||
      queue.isOpenBatchFull()
    )
      this.schedule();
  }

  async flush(deadline: number, patience = 0): Promise<boolean> {
    if (this.closed) return true;
    const { transport } = this;
    const delivered = await this.deliver(deadline, patience);
    if (!transport.flush || this.closed) return delivered;
    const flushed = await finishesBy(deadline - now(), () => transport.flush!(), this.onFailure);
    return delivered && flushed;
  }

  async shutdown(deadline: number): Promise<boolean> {
    let delivered = await this.flush(deadline);
    // Records may have come in meanwhile.
    if (this.hasPending())
      delivered = now() < deadline && (await this.flush(deadline)) && delivered;
    this.closed = true;
    for (const pending of [this.batchTimer, this.retryTimer, this.scanTimer]) cancel(pending);
    const nothingLeft = this.giveUp('shutdown ran out of time');
    await finishesBy(deadline - now(), () => this.transport.shutdown(), this.onFailure);
    return delivered && nothingLeft;
  }

  *drain(deadline: number, patience: number): Steps {
    if (this.closed) return;
    const { queue, sender } = this;
    const goesOn = (): boolean => this.hasPending() && now() < this.limitOf(deadline, patience);
    let reason = 'the process is ending and the deadline has passed';
    try {
      queue.saveAll();
      if (goesOn()) sender.takeOver();
      while (goesOn()) {
        sender.step(0);
        if (goesOn()) yield;
      }
    } catch (error) {
      reason = `the process is ending and ${messageOf(error)}`;
    }
    this.giveUp(reason);
  }

  share(isWatched: boolean): SharedQueue | undefined {
    const { queue, spool, transport } = this;
    if (!isWatched) {
      if (!spool) this.report('configuration', UNWATCHED);
      return undefined;
    }
    const { destination, queue: bounds, batch, concurrency, retry } = this.config;
    const network = transport.runsUserCode ? undefined : destination?.config;
    this.copies = new BatchCopies(network ? bounds.bytes : 0);
    if (queue.saver && network) queue.saver.mayWait = true;
    return {
      config: {
        queue: bounds,
        batch,
        concurrency,
        retry,
        spool: this.config.spool,
        meterProvider: undefined,
      },
      network,
      open: queue.share(this.copies),
      sealed: this.copies.shared,
      spoolFiles: spool ? [queue.saver!.tail.path, spool.ownerPath] : [],
    };
  }

  addStats(stats: Stats): void {
    this.ledger.addStats(stats);
    stats.queued = this.queue.count;
    stats.queuedBytes = this.queue.memoryBytes;
    stats.spooledBytes = this.spool?.bytes ?? 0;
  }

  hasPending(): boolean {
    const { queue } = this;
    return queue.openCount > 0 || queue.batches.length > 0 || queue.hasOrphans;
  }

  needsEventLoop(): boolean {
    return this.transport.runsUserCode && this.hasPending();
  }

  /** True once all that is queued now has left, unless some of it stays in the spool. */
  private deliver(deadline: number, patience: number): Promise<boolean> {
    const { queue, ledger } = this;
    queue.seal();
    this.dispatcher.openBatchDue = false;
    const leftBefore = this.leftAtFlush;
    const droppedBefore = ledger.dropped;
    return new Promise((resolve) => {
      // This timer is what keeps the process alive for a pending flush.
      let limit: Timer;
      const wait = (): void => {
        const until = this.limitOf(deadline, patience);
        const onTime = (): void =>
          this.limitOf(deadline, patience) > until ? wait() : waiter.finish(false);
        limit = timer(onTime, Math.max(0, until - now()));
      };
      const waiter: Waiter = {
        order: queue.lastOrder,
        finish: (inTime) => {
          cancel(limit);
          this.waiters.delete(waiter);
          this.leftAtFlush = queue.leftOnDisk;
          resolve(inTime && ledger.dropped === droppedBefore && queue.leftOnDisk === leftBefore);
        },
      };
      wait();
      if (this.waiters.size === 0) this.dispatcher.hurry();
      this.dispatcher.limitFirstAnswerWait((deadline - now()) / 4);
      this.waiters.add(waiter);
      this.pump();
    });
  }

  private limitOf(deadline: number, patience: number): number {
    return patience > 0 ? Math.max(deadline, this.sender.progressAt + patience) : deadline;
  }

  private addWhenRoom(record: LogRecord): boolean {
    if (this.ownRequests.isInside()) return false;
    while (this.sender.waitForRoom()) if (this.queue.add(record)) return true;
    return false;
  }

  private refuse(looks: boolean): void {
    const { queue, ledger } = this;
    if (this.closed) return ledger.drop('already_shutdown', 1, 'logged to OTLP after shutdown');
    ledger.drop('queue_full', 1, QUEUE_FULL);
    if (looks && !this.ownRequests.isInside()) this.sender.keepUp();
    // However small the queue, what is in it should not wait for the timer now.
    if (!this.dispatcher.openBatchDue && queue.openCount > 0) this.sendOpenBatchSoon();
  }

  /** Sees to it that what is queued will be sent. Few records need this. */
  private schedule(): void {
    const { queue } = this;
    // What our own request caused rides along with later records, and never causes a request.
    if (this.ownRequests.isInside()) return;
    if (queue.isOpenBatchFull()) queue.seal();
    if (queue.lastOrder !== this.announced) {
      this.announced = queue.lastOrder;
      // What is left in the open batch is new, and gets its own wait.
      this.dispatcher.openBatchDue = false;
      this.wake();
    }
    this.batchTimer ??= timer(this.onBatchTimer, this.config.batch.delay).unref();
    if (!this.copies?.isTaken) this.sender.keepUp();
  }

  /** Returns true if there was nothing to give up. */
  private giveUp(reason: string): boolean {
    const hadPending = this.hasPending();
    this.dispatcher.giveUp();
    const lost = this.queue.abandon();
    this.ledger.drop(
      'unsent_at_shutdown',
      lost,
      `${reason}, with records unsent to ${this.transport.name}`,
    );
    for (const waiter of this.waiters) waiter.finish(!hadPending);
    return !hadPending;
  }

  private readonly onFailure = (error: unknown): void => {
    this.report('export_failed', `${this.transport.name}: ${messageOf(error)}`, 0, error);
  };

  private readonly send: Send = (bytes, done) => {
    void this.ownRequests
      .run(() => this.transport.send(bytes))
      .then(done, (error) =>
        done({ kind: 'retry', message: messageOf(error), errorType: '_OTHER' }),
      )
      .then(this.pump);
  };

  private readonly pump = (): void => {
    if (this.closed) return;
    cancel(this.retryTimer);
    const isTaken = this.copies?.isTaken === true;
    this.sender.collect();
    const due = isTaken ? Infinity : this.dispatcher.dispatch(this.sendOnLoop) - now();
    // The background thread's replies wake nobody, and neither does the main thread's letting go.
    const polls = this.sender.awaitsReplies || isTaken;
    const delay = Math.min(due, polls ? POLL_MS : Infinity);
    if (delay !== Infinity)
      this.retryTimer = timer(this.pump, Math.max(0, Math.ceil(delay))).unref();
    if (this.queue.hasOrphans) return;
    const oldest = this.queue.batches[0]?.order ?? Infinity;
    for (const waiter of this.waiters) if (waiter.order < oldest) waiter.finish(true);
  };

  private readonly onBatchTimer = (): void => {
    this.batchTimer = undefined;
    this.dispatcher.openBatchDue = this.queue.openCount > 0;
    this.pump();
  };

  private sendOpenBatchSoon(): void {
    this.dispatcher.openBatchDue = true;
    this.wake();
  }

  /** Not within the log call: that stays cheap, and an exit in the same turn finds nothing in flight. */
  private wake(): void {
    if (this.waking) return;
    this.waking = true;
    afterTurn(() => {
      this.waking = false;
      this.pump();
    });
  }

  private scan(spool: Spool): void {
    spool.scan();
    if (spool.hasOrphans) this.wake();
    this.scanTimer = timer(() => this.scan(spool), HEARTBEAT_MS).unref();
  }
}
