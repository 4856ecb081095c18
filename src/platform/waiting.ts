import { sleepSync } from './runtime.js';
import { cancel, timer, type Timer } from './timers.js';

/** Work without the event loop. It yields wherever it would wait, so that other work can go on. */
export type Steps = Generator<void, void, void>;

/** Waits for work that is not ours, which may hang. False if it failed or ran out of time. */
export async function finishesBy(
  timeLeft: number,
  work: () => unknown,
  onFailure: (error: unknown) => void,
): Promise<boolean> {
  let limit: Timer | undefined;
  const timeUp = new Promise<never>((_, reject) => {
    limit = timer(() => reject(new Error('it did not finish in time')), Math.max(0, timeLeft));
  });
  try {
    await Promise.race([work(), timeUp]);
    return true;
  } catch (error) {
    onFailure(error);
    return false;
  } finally {
    cancel(limit);
  }
}

export function* sideBySide(all: readonly Steps[]): Steps {
  const advance = (steps: Steps): boolean => !steps.next().done;
  for (let left = all.filter(advance); left.length > 0; left = left.filter(advance)) yield;
}

/** Blocks the thread. */
export function runToEnd(steps: Steps): void {
  while (!steps.next().done) sleepSync(1);
}
