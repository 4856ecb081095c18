// The ways to wait: with a time limit, between retries, and without the event loop.
import { now, sleepSync } from './runtime.js';
import { cancel, sleep, timer } from './timers.js';

const POLL_MS = 2;

/** Who takes what an output holds: the reader of its lines, or the collector. */
export type Taker = 'reader' | 'collector';

/**
 * How long a flush or an ending may take. For a taker in `extendsFor`, the timeout starts again
 * whenever it takes something.
 */
export class Deadline {
  constructor(
    readonly timeout: number,
    readonly extendsFor: readonly Taker[] = [],
    readonly startedAt: number = now(),
  ) {}

  /** In milliseconds, and never below zero. */
  left(): number {
    return Math.max(0, this.startedAt + this.timeout - now());
  }

  /** The same, for a taker that last took something at `tookAt`. */
  leftFor(taker: Taker, tookAt: number): number {
    const extended = this.extendsFor.includes(taker) ? tookAt + this.timeout - now() : 0;
    return Math.max(this.left(), extended);
  }
}

/** Rejects if `work` has not settled in time. Only with `keepsAlive` does the process wait for it. */
export function within<T>(timeout: number, work: Promise<T>, keepsAlive = false): Promise<T> {
  if (timeout === Infinity) return work;
  return new Promise((resolve, reject) => {
    const late = (): void => reject(new Error(`no answer within ${Math.round(timeout)} ms`));
    const limit = timer(late, timeout);
    if (!keepsAlive) limit.unref();
    work.then(resolve, reject).finally(() => cancel(limit));
  });
}

/** `within`, for a flush that waits on code that is not ours. False if that failed or hung. */
export function finishesBy(
  deadline: Deadline,
  work: () => unknown,
  onFailure: (error: unknown) => void = () => {},
): Promise<boolean> {
  return within(deadline.left(), new Promise((resolve) => resolve(work())), true).then(
    () => true,
    (error) => (onFailure(error), false),
  );
}

/** Doubles with each failure in a row. The jitter keeps processes from retrying in step. */
export function retryDelay(failures: number, first: number, longest: number): number {
  return Math.min(longest, first * 2 ** (failures - 1)) * (0.5 + Math.random() / 2);
}

/** Work that yields wherever it would wait, so that it can run with or without the event loop. */
export type Steps = Generator<void, void, void>;

export function* sideBySide(all: readonly (Steps | void)[]): Steps {
  const advance = (steps: Steps | void): boolean => steps !== undefined && !steps.next().done;
  for (let left = all.filter(advance); left.length > 0; left = left.filter(advance)) yield;
}

/** Blocks the thread. */
export function runToEnd(steps: Steps): void {
  while (!steps.next().done) sleepSync(1);
}

/** Lets the event loop turn between the steps. */
export async function runOnLoop(steps: Steps): Promise<void> {
  while (!steps.next().done) await sleep(POLL_MS);
}
