import { now } from '../../platform/runtime.js';
import type { Report } from '../../record/problems.js';
import type { DropCause } from '../../record/stats.js';
import { messageOf } from '../../record/text.js';
import { Backoff, type RetryPolicy } from './backoff.js';
import type { Batch } from './batch.js';
import type { Ledger } from './ledger.js';
import type { SdkMetrics } from './metrics.js';
import type { Queue } from './queue.js';
import {
  EMPTY_REQUEST,
  type Acceptance,
  type Failure,
  type Outcome,
} from './transport/transport.js';

/** After this many failures a batch may itself be the cause, so it lets others go first. */
const SUSPECT_ATTEMPTS = 3;

/** Headers that differ on every request must not have a batch repeated for ever. */
const MAX_DENIALS = 3;

/** An endpoint that calls a smaller record too large may be saying so of everything. */
const LARGE_RECORD_BYTES = 64 * 1024;

/** The first batch goes alone for up to this long, so that a wrong token or URL costs no other. */
const FIRST_ANSWER_MS = 500;

/** As ECONNREFUSED or ENOTFOUND: it was not the server that said no. */
const SYSTEM_ERROR = /^E[A-Z_]+$/;

export interface DispatcherParts {
  readonly queue: Queue;
  readonly ledger: Ledger;
  readonly metrics: SdkMetrics;
  readonly report: Report;
  readonly destination: string;
  readonly concurrency: number;
  readonly retry: RetryPolicy;
}

export type Send = (bytes: Buffer, done: (outcome: Outcome) => void) => void;

/**
 * Decides which batch goes next and what each outcome means. It has no timers and no promises, so
 * the same rules serve a running event loop and the blocking send at exit.
 */
export class Dispatcher {
  /** The open batch has waited long enough, and goes when nothing else is ready. */
  openBatchDue = false;
  readonly #parts: DispatcherParts;
  readonly #backoff: Backoff;
  readonly #inFlight = new Set<Batch>();
  /** Denied batches, which go again if the headers have changed by the end of the pause. */
  readonly #held = new Map<Batch, Failure>();
  readonly #denials = new WeakMap<Batch, number>();
  /** The endpoint denies us, so only empty requests go, until it takes one. */
  #isPaused = false;
  #isProbing = false;
  #lastFailed: Batch | undefined;
  #lastAcceptedAt = 0;
  #isUnreachable = false;
  #firstSentAt: number | undefined;
  #firstAnswerWait = FIRST_ANSWER_MS;
  /** Outcomes from before the last `recall` are ignored. */
  #generation = 0;

  constructor(parts: DispatcherParts) {
    this.#parts = parts;
    this.#backoff = new Backoff(parts.retry);
  }

  /** True in an outage, and while the endpoint refuses us. */
  get isFailing(): boolean {
    return this.#isPaused || this.#backoff.isFailing;
  }

  get hasInFlight(): boolean {
    return this.#inFlight.size > 0 || this.#isProbing;
  }

  /** False if the endpoint is well, or has refused just once and is tried again before `time`. */
  isDownUntil(time: number): boolean {
    const { streak, resumesAt } = this.#backoff;
    return this.isFailing && (this.#isUnreachable || streak > 1 || resumesAt >= time);
  }

  /** Sends all that may go now. Returns when to call again, if no outcome comes first. */
  dispatch(send: Send): number {
    const backoff = this.#backoff;
    const { concurrency } = this.#parts;
    // While the endpoint is failing, one request at a time finds out when it is back.
    while (!this.#isProbing && this.#inFlight.size < (this.isFailing ? 1 : concurrency)) {
      if (now() < backoff.resumesAt) return backoff.resumesAt;
      const aloneUntil = (this.#firstSentAt ?? -Infinity) + this.#firstAnswerWait;
      if (this.#inFlight.size > 0 && now() < aloneUntil) return aloneUntil;
      if (this.#isPaused) {
        if (!this.#hasWork()) break;
        this.#probe(send);
      } else {
        const batch = this.#next();
        if (typeof batch === 'number') return batch;
        this.#attempt(batch, send);
      }
    }
    return Infinity;
  }

  hurry(): void {
    this.#backoff.hurry(this.#parts.queue.batches);
  }

  limitFirstAnswerWait(wait: number): void {
    this.#firstAnswerWait = Math.min(this.#firstAnswerWait, wait);
  }

  /** Takes back the batches in flight, whose outcomes will now never be read. */
  recall(): void {
    this.#generation++;
    for (const batch of this.#inFlight) batch.inFlight = false;
    this.#inFlight.clear();
    this.#isProbing = false;
  }

  /** The queue is about to be abandoned. */
  giveUp(): void {
    const { queue, metrics } = this.#parts;
    this.recall();
    this.#held.clear();
    queue.saveAll();
    for (const batch of queue.batches) metrics.abandoned(batch);
  }

  #hasWork(): boolean {
    const { batches, hasOrphans, openCount } = this.#parts.queue;
    return batches.length > 0 || hasOrphans || (this.openBatchDue && openCount > 0);
  }

  /** A batch that is ready, or the time at which one will be. */
  #next(): Batch | number {
    const { queue } = this.#parts;
    queue.recover();
    const time = now();
    let suspect: Batch | undefined;
    let soonest = Infinity;
    for (const batch of queue.batches) {
      if (batch.inFlight) continue;
      if (batch.retryAt > time) soonest = Math.min(soonest, batch.retryAt);
      else if (batch.attempts < SUSPECT_ATTEMPTS || !this.#backoff.isFailing) return batch;
      else if (!suspect || suspect === this.#lastFailed) suspect = batch;
    }
    if (this.openBatchDue && queue.openCount > 0) {
      this.openBatchDue = false;
      queue.seal();
      return queue.batches.at(-1)!;
    }
    return suspect ?? soonest;
  }

  #attempt(batch: Batch, send: Send): void {
    const { queue, ledger, metrics } = this.#parts;
    const done = this.#unlessRecalled((outcome) => {
      batch.inFlight = false;
      this.#inFlight.delete(batch);
      this.#settle(batch, outcome);
    });
    const begin = (): void => {
      if (batch.attempts++ > 0) ledger.retries++;
      if (batch.firstAttemptAt > 0) return;
      batch.firstAttemptAt = now();
      this.#firstSentAt ??= batch.firstAttemptAt;
      metrics.handedOver(batch.count);
    };
    let bytes: Buffer | undefined;
    try {
      bytes = queue.load(batch);
      // The spool may hold a batch that was made under other limits.
      if (!bytes || (batch.count > queue.batchSize.records && this.#split(batch))) return;
      begin();
      batch.inFlight = true;
      this.#inFlight.add(batch);
      send(bytes, done);
    } catch (error) {
      if (!bytes) begin();
      done(failureOf(error));
    }
  }

  #probe(send: Send): void {
    const done = this.#unlessRecalled((outcome) => {
      this.#isProbing = false;
      if (outcome.kind === 'denied' || outcome.kind === 'retry') this.#pause(outcome);
      // Some servers call an empty request malformed, which shows that they let us in.
      else this.#resume(outcome.credentials);
    });
    this.#isProbing = true;
    try {
      send(EMPTY_REQUEST, done);
    } catch (error) {
      done(failureOf(error));
    }
  }

  #unlessRecalled(handle: (outcome: Outcome) => void): (outcome: Outcome) => void {
    const generation = this.#generation;
    return (outcome) => {
      if (generation !== this.#generation) return;
      this.#firstAnswerWait = 0;
      this.#isUnreachable = outcome.kind === 'retry' && SYSTEM_ERROR.test(outcome.errorType);
      handle(outcome);
    };
  }

  #settle(batch: Batch, outcome: Outcome): void {
    const { destination } = this.#parts;
    switch (outcome.kind) {
      case 'accepted':
        return this.#accept(batch, outcome);
      case 'retry':
        return this.#retry(batch, outcome);
      case 'denied':
        return this.#deny(batch, outcome);
      case 'rejected':
        this.#backoff.refused(outcome.delay);
        return this.#dropRefused(batch, 'rejected', outcome);
      case 'too_large':
        if (this.#split(batch)) return;
        if (batch.bytes!.length < LARGE_RECORD_BYTES) this.#backoff.refused(outcome.delay);
        return this.#dropRefused(batch, 'too_large', outcome);
      case 'threw':
      case 'unconvertible': {
        if (this.#split(batch)) return;
        // An exporter that throws is at fault itself, unless it has taken other records meanwhile.
        const isAtFault = batch.attempts > 1 && this.#lastAcceptedAt > batch.firstAttemptAt;
        if (outcome.kind === 'threw' && !isAtFault) return this.#retry(batch, outcome);
        const problem = `cannot convert a record for ${destination}: ${outcome.message}`;
        return this.#drop(batch, 'rejected', problem, outcome.errorType);
      }
    }
  }

  #accept(batch: Batch, outcome: Acceptance): void {
    const { queue, ledger, metrics, report, destination } = this.#parts;
    const rejected = Math.min(outcome.rejected, batch.count);
    const said = outcome.message || 'no reason given';
    if (rejected === batch.count) {
      this.#backoff.refused(undefined);
    } else {
      this.#backoff.accepted();
      this.#lastAcceptedAt = now();
    }
    queue.remove(batch, true);
    ledger.exported += batch.count - rejected;
    ledger.drop('rejected', rejected, `${destination} rejected part of a batch: ${said}`);
    metrics.finished(batch, rejected, rejected > 0 ? 'rejected' : undefined);
    if (rejected === 0 && outcome.message) report('export_warning', `${destination}: ${said}`);
  }

  #retry(batch: Batch, { message, delay, errorType }: Failure): void {
    const { report, destination } = this.#parts;
    const problem = `cannot deliver to ${destination}: ${message}`;
    this.#lastFailed = batch;
    if (this.#backoff.failed(batch, delay)) report('export_failed', `${problem}; will retry`);
    else this.#drop(batch, 'retry_expired', problem, errorType);
  }

  #deny(batch: Batch, denial: Failure): void {
    const denials = (this.#denials.get(batch) ?? 0) + 1;
    this.#denials.set(batch, denials);
    if (denial.credentials !== undefined && denials < MAX_DENIALS) this.#held.set(batch, denial);
    else this.#neverRepeat(batch, denial);
    this.#pause(denial);
  }

  #pause({ message, delay }: Failure): void {
    const { report, destination } = this.#parts;
    this.#isPaused = true;
    this.#backoff.refused(delay);
    if (this.#hasWork())
      report('export_failed', `sending to ${destination} is paused, and records wait: ${message}`);
  }

  #resume(credentials: string | undefined): void {
    this.#isPaused = false;
    for (const [batch, denial] of this.#held)
      if (denial.credentials === credentials) this.#neverRepeat(batch, denial);
    this.#held.clear();
  }

  /** OTLP forbids repeating a refused request. A later run may have other credentials. */
  #neverRepeat(batch: Batch, denial: Failure): void {
    const { queue, metrics, report, destination } = this.#parts;
    if (batch.savedCount < batch.count) return this.#dropRefused(batch, 'rejected', denial);
    queue.leave(batch);
    metrics.finished(batch, batch.count, denial.errorType);
    const problem = `${destination} refused a batch, which stays in the spool for a later run`;
    report('export_failed', `${problem}: ${denial.message}`);
  }

  #split(batch: Batch): boolean {
    if (batch.count === 1) return false;
    try {
      this.#parts.queue.split(batch);
      return true;
    } catch {
      return false;
    }
  }

  #dropRefused(batch: Batch, cause: DropCause, { message, errorType }: Failure): void {
    this.#drop(batch, cause, `${this.#parts.destination} refused a batch: ${message}`, errorType);
  }

  #drop(batch: Batch, cause: DropCause, problem: string, errorType: string): void {
    const { queue, ledger, metrics } = this.#parts;
    queue.remove(batch, false);
    ledger.drop(cause, batch.count, problem);
    metrics.finished(batch, batch.count, errorType);
  }
}

export function failureOf(error: unknown): Failure {
  return { kind: 'retry', message: messageOf(error), errorType: '_OTHER' };
}
