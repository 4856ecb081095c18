import type { MeterProvider } from '@opentelemetry/api';
import { detached, now } from '../../platform/runtime.js';
import { afterTurn, cancel, timer, type Timer } from '../../platform/timers.js';
import { finishesBy, type Deadline, type Steps } from '../../platform/waiting.js';
import type { Pending } from '../../record/ending.js';
import type { Output } from '../../record/output.js';
import type { Report } from '../../record/problems.js';
import type { LogRecord } from '../../record/record.js';
import type { Stats } from '../../record/stats.js';
import { messageOf } from '../../record/text.js';
import type { RetryPolicy } from './backoff.js';
import { BlockingSender } from './blocking-sender.js';
import { Dispatcher, failureOf, type Send } from './dispatcher.js';
import { Ledger } from './ledger.js';
import { SdkMetrics } from './metrics.js';
import { OwnRequests } from './own-requests.js';
import { Queue, type Bounds } from './queue.js';
import type { Records } from './encode/open-batch.js';
import { HEARTBEAT_MS } from './spool/owner.js';
import { Spool, type SpoolConfig } from './spool/spool.js';
import type { Transport } from './transport/transport.js';

const QUEUE_FULL = 'the OTLP queue is full';

/** One record in 64 checks whether the event loop is still turning. */
const CHECK_MASK = 63;
const POLL_MS = 2;
/** How often a Worker that awaits the collector shows the main thread that it has not stalled. */
const SIGN_OF_LIFE_MS = 100;
/** A Worker whose timer is this late was parked, and may be again before a request is answered. */
const LATE_MS = 10;
/** So it leaves its batch to the main thread for this long, beyond the batch delay. */
const LEFT_TO_MAIN_MS = 200;

export interface OtlpConfig {
  readonly transport: Transport;
  readonly queue: Bounds;
  readonly batch: Bounds & { readonly delay: number };
  readonly concurrency: number;
  readonly retry: RetryPolicy;
  readonly spool: SpoolConfig | undefined;
  readonly meterProvider: MeterProvider | undefined;
}

/** For a Worker's output: the main thread, which takes the queue when this one stalls or is stopped. */
export interface StandIn {
  /** Records that it has taken, and not yet settled. */
  readonly taken: number;
  /** All work on the queue runs in here, which keeps that thread out meanwhile. */
  guard(work: () => void, isActive?: boolean): void;
  withdraw(): void;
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
  readonly config: OtlpConfig;
  standIn: StandIn | undefined = undefined;
  /** Called whenever it finds that it holds no records. */
  onEmpty: (() => void) | undefined = undefined;
  private readonly transport: Transport;
  private readonly report: Report;
  private readonly dispatcher: Dispatcher;
  private readonly sender: BlockingSender;
  private readonly sendOnLoop: Send;
  private readonly ownRequests = new OwnRequests();
  private readonly waiters = new Set<Waiter>();
  private batchTimer: Timer | undefined = undefined;
  private retryTimer: Timer | undefined = undefined;
  private scanTimer: Timer | undefined = undefined;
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
    const checksLoop = (++this.ledger.accepted & CHECK_MASK) === 0;
    if (!added) this.refuse(checksLoop);
    else if (
      checksLoop ||
      queue.lastOrder !== this.announced ||
      !this.batchTimer ||
      queue.isOpenBatchFull()
    )
      this.schedule();
  }

  async flush(deadline: Deadline): Promise<boolean> {
    if (this.closed) return true;
    const { transport } = this;
    const delivered = await this.deliver(deadline);
    if (!transport.flush || this.closed) return delivered;
    return (await finishesBy(deadline, () => transport.flush!(), this.onFailure)) && delivered;
  }

  async shutdown(deadline: Deadline): Promise<boolean> {
    let delivered = await this.flush(deadline);
    // Records may have come in meanwhile.
    if (this.holdsRecords())
      delivered = deadline.left() > 0 && (await this.flush(deadline)) && delivered;
    this.closed = true;
    for (const pending of [this.batchTimer, this.retryTimer, this.scanTimer]) cancel(pending);
    const nothingLeft = this.giveUp('shutdown ran out of time');
    this.queue.close();
    this.standIn?.withdraw();
    await finishesBy(deadline, () => this.transport.shutdown(), this.onFailure);
    return delivered && nothingLeft;
  }

  *drain(deadline: Deadline): Steps {
    if (this.closed) return;
    const { queue, sender } = this;
    const goesOn = (): boolean => this.holdsRecords() && this.timeLeft(deadline) > 0;
    let reason = 'the deadline has passed';
    try {
      this.guard(() => {
        queue.saveAll();
        if (goesOn()) sender.takeOver();
      });
      while (goesOn()) {
        this.guard(() => sender.step(0), true);
        if (goesOn()) yield;
      }
      if (this.holdsRecords() && sender.awaitsThread)
        reason = 'the background thread did not start';
    } catch (error) {
      reason = messageOf(error);
    }
    this.giveUp(`the process is ending and ${reason}`);
  }

  pending(): Pending {
    if (!this.holdsRecords()) return 'nothing';
    return this.transport.runsUserCode ? 'needs-loop' : 'records';
  }

  holdsRecords(): boolean {
    const { queue } = this;
    return queue.openCount > 0 || queue.batches.length > 0 || queue.hasOrphans;
  }

  /** True while it awaits a reply or a retry. */
  isSending(): boolean {
    return this.dispatcher.hasInFlight || this.dispatcher.isFailing;
  }

  /** Takes on a Worker's batches, and the spool files of the owner that it names. */
  adopt(batches: readonly Records[], spoolOwner: string | undefined): void {
    for (const records of batches) this.queue.adopt(records);
    if (spoolOwner) this.spool!.takeFrom(spoolOwner);
    this.queue.saveAll();
    this.wake();
  }

  /** The other side of `adopt`. Returns how many records it held. */
  letGo(): number {
    cancel(this.batchTimer);
    this.batchTimer = undefined;
    this.dispatcher.openBatchDue = false;
    this.sender.reset();
    return this.queue.letGo();
  }

  addStats(stats: Stats): void {
    this.ledger.addStats(stats);
    stats.queued = this.queue.count + (this.standIn?.taken ?? 0);
    stats.queuedBytes = this.queue.memoryBytes;
    stats.spooledBytes = this.spool?.bytes ?? 0;
  }

  private guard(work: () => void, isActive?: boolean): void {
    if (this.standIn) this.standIn.guard(work, isActive);
    else work();
  }

  /** True once all that is queued now has left, unless some of it stays in the spool. */
  private deliver(deadline: Deadline): Promise<boolean> {
    const { queue, ledger } = this;
    const leftBefore = this.leftAtFlush;
    const droppedBefore = ledger.dropped;
    this.guard(() => queue.seal());
    this.dispatcher.openBatchDue = false;
    return new Promise((resolve) => {
      // This timer is what keeps the process alive for a pending flush.
      let limit: Timer;
      const wait = (): void => {
        const onTime = (): void => (this.timeLeft(deadline) > 1 ? wait() : waiter.finish(false));
        limit = timer(onTime, this.timeLeft(deadline));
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
      this.dispatcher.limitFirstAnswerWait(deadline.left() / 4);
      this.waiters.add(waiter);
      this.pump();
    });
  }

  private timeLeft(deadline: Deadline): number {
    return deadline.leftFor('collector', this.sender.progressAt);
  }

  private addWhenRoom(record: LogRecord): boolean {
    if (this.ownRequests.isInside()) return false;
    while (this.sender.waitForRoom()) if (this.queue.add(record)) return true;
    return false;
  }

  private refuse(checksLoop: boolean): void {
    const { queue, ledger } = this;
    if (this.closed) return ledger.drop('already_shutdown', 1, 'logged to OTLP after shutdown');
    ledger.drop('queue_full', 1, QUEUE_FULL);
    if (checksLoop && !this.ownRequests.isInside()) this.sender.keepUp();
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
    if (!this.batchTimer) this.awaitBatch(this.config.batch.delay, this.standIn !== undefined);
    this.sender.keepUp();
  }

  private awaitBatch(delay: number, mayLeaveToMain: boolean): void {
    const lateAt = now() + delay + LATE_MS;
    this.batchTimer = timer(() => {
      if (mayLeaveToMain && now() > lateAt && !this.transport.runsUserCode)
        return this.awaitBatch(delay + LEFT_TO_MAIN_MS, false);
      this.batchTimer = undefined;
      this.dispatcher.openBatchDue = this.queue.openCount > 0;
      this.pump();
    }, delay).unref();
  }

  /** Returns true if there was nothing to give up. */
  private giveUp(reason: string): boolean {
    let wasEmpty = true;
    this.guard(() => {
      wasEmpty = !this.holdsRecords();
      this.dispatcher.giveUp();
      const problem = `${reason}, with records unsent to ${this.transport.name}`;
      this.ledger.drop('unsent_at_shutdown', this.queue.abandon(), problem);
    });
    for (const waiter of this.waiters) waiter.finish(wasEmpty);
    this.onEmpty?.();
    return wasEmpty;
  }

  private readonly onFailure = (error: unknown): void => {
    this.report('export_failed', `${this.transport.name}: ${messageOf(error)}`, 0, error);
  };

  private readonly send: Send = (bytes, done) => {
    // A socket that is kept open would keep the context of whoever flushed.
    void detached(() => this.ownRequests.run(() => this.transport.send(bytes)))
      .catch(failureOf)
      .then((outcome) => this.guard(() => done(outcome)))
      .then(this.pump);
  };

  private readonly pump = (): void => {
    if (this.closed) return;
    const { queue, sender, standIn } = this;
    cancel(this.retryTimer);
    let delay = Infinity;
    this.guard(() => {
      sender.collect();
      delay = this.dispatcher.dispatch(this.sendOnLoop) - now();
    }, true);
    const awaitsMain = standIn !== undefined && standIn.taken > 0 && this.waiters.size > 0;
    // What other threads do wakes nobody.
    if (sender.awaitsReplies || awaitsMain) delay = Math.min(delay, POLL_MS);
    else if (standIn && this.holdsRecords() && this.isSending())
      delay = Math.min(delay, SIGN_OF_LIFE_MS);
    if (delay !== Infinity)
      this.retryTimer = timer(this.pump, Math.max(0, Math.ceil(delay))).unref();
    if (!this.holdsRecords()) this.onEmpty?.();
    if (queue.hasOrphans || awaitsMain) return;
    const oldest = queue.batches[0]?.order ?? Infinity;
    for (const waiter of this.waiters) if (waiter.order < oldest) waiter.finish(true);
  };

  private sendOpenBatchSoon(): void {
    this.dispatcher.openBatchDue = true;
    this.wake();
  }

  /** Not within the log call: that stays cheap, and an exit in the same turn finds nothing in flight. */
  private wake(): void {
    if (this.waking) return;
    afterTurn(() => {
      this.waking = false;
      this.pump();
    });
    this.waking = true;
  }

  private scan(spool: Spool): void {
    this.guard(() => spool.scan());
    if (spool.hasOrphans) this.wake();
    this.scanTimer = timer(() => this.scan(spool), HEARTBEAT_MS).unref();
  }
}
