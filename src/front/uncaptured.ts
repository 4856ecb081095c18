// What is printed of a call that has its record already must not be captured as a second one.
import { singleton } from '../core/globals.js';
import { isInLogCall } from '../core/logger.js';

const printing = singleton('printing', () => ({ depth: 0 }));

/** For a library that prints a record that has also been sent. */
export function uncaptured<T>(print: () => T): T {
  printing.depth++;
  try {
    return print();
  } finally {
    printing.depth--;
  }
}

/** True within `uncaptured`, and while an output is at work. */
export function isOwnOutput(): boolean {
  return printing.depth > 0 || isInLogCall();
}

/** Runs the calls of an object's method uncaptured, if `isSent` says so of their first argument. */
export function uncaptureCalls(
  target: object,
  method: string,
  isSent: (first: unknown) => boolean,
): void {
  const original: unknown = Reflect.get(target, method);
  if (typeof original !== 'function') return;
  function value(this: unknown, ...args: unknown[]): unknown {
    const call = (): unknown => Reflect.apply(original as Function, this, args);
    return isSent(args[0]) ? uncaptured(call) : call();
  }
  Reflect.defineProperty(target, method, { value, writable: true, configurable: true });
}
