import { now } from '../../platform/runtime.js';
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
  #failures = 0;
  #pausedUntil = 0;
  /** The server's own wish, which not even a flush overrides. */
  #heldUntil = 0;

  constructor(policy: RetryPolicy) {
    this.#policy = policy;
  }

  get isFailing(): boolean {
    return this.#failures > 0;
  }

  get resumesAt(): number {
    return Math.max(this.#pausedUntil, this.#heldUntil);
  }

  /** Any answer that is not "try later" shows that the endpoint is up. */
  answered(): void {
    this.#failures = 0;
    this.#pausedUntil = 0;
  }

  /** Returns false if the batch has had all the time that it may. */
  failed(batch: Batch, requestedDelay: number | undefined): boolean {
    const time = now();
    const jitter = 0.5 + Math.random() / 2;
    // Requests that were in flight together count as one failure.
    if (time >= this.#pausedUntil) {
      this.#pausedUntil = time + this.#delay(++this.#failures) * jitter;
    }
    batch.retryAt = time + this.#delay(batch.attempts) * jitter;
    if (requestedDelay !== undefined && requestedDelay > 0) {
      const until = time + Math.min(requestedDelay, MAX_REQUESTED_DELAY_MS);
      this.#heldUntil = Math.max(this.#heldUntil, until);
      this.#pausedUntil = batch.retryAt = until;
    }
    return (
      Math.max(this.resumesAt, batch.retryAt) - batch.firstAttemptAt <= this.#policy.maxElapsed
    );
  }

  /** Someone is waiting, so start again from the shortest delay. */
  hurry(batches: readonly Batch[]): void {
    if (this.isFailing) this.#failures = 1;
    this.#pausedUntil = Math.min(this.#pausedUntil, now() + this.#policy.initialDelay / 2);
    for (const batch of batches) {
      batch.retryAt = Math.min(batch.retryAt, this.#pausedUntil);
      batch.attempts = Math.min(batch.attempts, 1);
    }
  }

  #delay(failures: number): number {
    return Math.min(this.#policy.maxDelay, this.#policy.initialDelay * 2 ** (failures - 1));
  }
}
