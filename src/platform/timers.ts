// Timers that a test's fake ones do not replace. Delivery waits for real sockets and disks, so on a
// clock that stands still it would wait for ever.
import { detached } from './runtime.js';

type Timers = Pick<typeof globalThis, 'setTimeout' | 'clearTimeout' | 'setImmediate'>;

export type Timer = ReturnType<typeof setTimeout>;

const source: Timers = process.getBuiltinModule('node:timers');

/** Fakes that came before this module did are Sinon's, whose clock keeps what they replaced. */
function real<Name extends keyof Timers>(name: Name): Timers[Name] {
  const found: Timers[Name] & { clock?: Record<string, Timers[Name]> } = source[name];
  return found?.clock?.[`_${name}`] ?? found;
}

const [set, clear, immediate] = [real('setTimeout'), real('clearTimeout'), real('setImmediate')];

/** Keeps the process alive, unless it is unreferenced. */
export function timer(callback: () => void, delay: number): Timer {
  return detached(() => set(callback, delay));
}

export function cancel(pending: Timer | undefined): void {
  clear(pending);
}

export function sleep(delay: number): Promise<void> {
  return new Promise((resolve) => timer(resolve, delay));
}

/** Once the event loop has seen to its I/O. Not for browsers. */
export function afterTurn(callback: () => void): ReturnType<typeof setImmediate> {
  return detached(() => immediate(callback));
}
