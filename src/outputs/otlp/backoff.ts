import { now } from '../../platform/runtime.js';
import { retryDelay } from '../../platform/waiting.js';
import type { Batch } from './batch.js';

/** The longest wait that a server can ask for. */
const MAX_REQUESTED_DELAY_MS = 3_600_000;

export interface RetryPolicy {
  readonly initialDelay: number;
  readonly maxDelay: number;
  readonly maxElapsed: number;
}

/** When the endpoint may next be tried. */
export class Backoff {
  readonly #policy: RetryPolicy;
  readonly #now: () => number;
  #failures = 0;
  /** Refusals in a row. Each may cost a batch, so a flush does not start them afresh. */
  #refusals = 0;
  #pausedUntil = 0;
  /** The server's own wish, which not even a flush overrides. */
  #heldUntil = 0;

  constructor(policy: RetryPolicy, clock = now) {
    this.#policy = policy;
    this.#now = clock;
  }

  get isFailing(): boolean {
    return this.streak > 0;
  }

  /** How often in a row the endpoint has failed or refused. */
  get streak(): number {
    return this.#failures + this.#refusals;
  }

  get resumesAt(): number {
    return Math.max(this.#pausedUntil, this.#heldUntil);
  }

  accepted(): void {
    this.#failures = this.#refusals = 0;
    this.#pausedUntil = 0;
  }

  /** The endpoint is up, but takes nothing. */
  refused(requestedDelay: number | undefined): void {
    const time = this.#now();
    // Requests that were in flight together count as one.
    if (time >= this.#pausedUntil) this.#pausedUntil = time + this.#delay(++this.#refusals);
    this.#failures = 0;
    this.#hold(time, requestedDelay);
  }

  /** Returns false if the batch has had all the time that it may. */
  failed(batch: Batch, requestedDelay: number | undefined): boolean {
    const time = this.#now();
    if (time >= this.#pausedUntil) this.#pausedUntil = time + this.#delay(++this.#failures);
    const isHeld = this.#hold(time, requestedDelay);
    batch.retryAt = isHeld ? this.#pausedUntil : time + this.#delay(batch.attempts);
    return (
      Math.max(this.resumesAt, batch.retryAt) - batch.firstAttemptAt <= this.#policy.maxElapsed
    );
  }

  /** Someone is waiting, so start again from the shortest delay. */
  hurry(batches: readonly Batch[]): void {
    this.#failures = Math.min(this.#failures, 1);
    this.#pausedUntil = Math.min(this.#pausedUntil, this.#now() + this.#policy.initialDelay / 2);
    for (const batch of batches) {
      batch.retryAt = Math.min(batch.retryAt, this.#pausedUntil);
      batch.attempts = Math.min(batch.attempts, 1);
    }
  }

  /** False if the server asked for no delay. */
  #hold(time: number, requestedDelay: number | undefined): boolean {
    if (!(requestedDelay !== undefined && requestedDelay > 0)) return false;
    this.#pausedUntil = time + Math.min(requestedDelay, MAX_REQUESTED_DELAY_MS);
    this.#heldUntil = Math.max(this.#heldUntil, this.#pausedUntil);
    return true;
  }

  #delay(failures: number): number {
    return retryDelay(failures, this.#policy.initialDelay, this.#policy.maxDelay);
  }
}
