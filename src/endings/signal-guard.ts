import { constants } from 'node:os';
import { isMainThread } from '../platform/runtime.js';
import { timer } from '../platform/timers.js';
import { intercept } from './intercept.js';
import { restoreStdio } from './stdio.js';

const { nextTick } = process;

/** nodemon restarts an app with SIGUSR2, which Windows lacks. */
const SIGNALS = (['SIGTERM', 'SIGINT', 'SIGHUP', 'SIGUSR2'] as const).filter(
  (signal) => isMainThread && signal in constants.signals,
);

type Signal = (typeof SIGNALS)[number];

/** If the signal has not ended the process by now, it never will: pid 1 ignores it. */
const SURVIVED_MS = 100;

/**
 * Runs `onFatal` when a signal is about to kill the process, and stays out of the way when the app
 * handles it.
 */
export class SignalGuard {
  readonly #listeners = new Map<Signal, (...args: unknown[]) => void>();
  /** The app's `once` listener may have run, and removed itself, just before ours. */
  readonly #appJustLeft = new Set<Signal>();
  #stopIntercepting: (() => void) | undefined;

  constructor(private readonly onFatal: (kill: () => void) => void) {}

  on(): void {
    this.#stopIntercepting = intercept('_kill', this.#aroundKill);
    for (const signal of SIGNALS) this.#stepIn(signal);
    process.on('removeListener', this.#onRemoved);
  }

  off(): void {
    this.#stopIntercepting?.();
    this.#stopIntercepting = undefined;
    process.off('removeListener', this.#onRemoved);
    for (const signal of SIGNALS) this.#stepAside(signal);
  }

  #onSignal(signal: Signal, name: unknown, number: unknown): void {
    // `process.emit` kills nothing, and gives no number. Deno never gives one, but does the name.
    const isReal = process.versions.deno ? name === signal : typeof number === 'number';
    const isFatal = isReal && !this.#appJustLeft.has(signal) && this.#isAlone(signal);
    // Libraries such as signal-exit act only if theirs is the only listener.
    this.#stepAside(signal);
    // After a listener that hides from the count: that of tsx must answer its parent within 30 ms.
    nextTick(() => (isFatal ? this.#die(signal) : this.#stepIn(signal)));
  }

  /**
   * A handler often closes the server, removes itself and raises the signal again. Without our
   * listener the process would end within that call. With it, the loop could run dry first.
   */
  readonly #aroundKill = (proceed: () => unknown, [pid, number]: unknown[]): unknown => {
    const signal = SIGNALS.find((name) => constants.signals[name] === number);
    if (Number(pid) !== process.pid || !signal || !this.#isAlone(signal)) return proceed();
    this.#die(signal);
    return 0;
  };

  #die(signal: Signal): void {
    // nodemon sends its signal twice, and npm passes on one that the whole group has had.
    this.#stepAside(signal);
    this.#listen(signal, () => {});
    this.onFatal(() => {
      this.#stepAside(signal);
      const undo = restoreStdio();
      process.kill(process.pid, signal);
      timer(() => {
        undo();
        this.#stepIn(signal);
      }, SURVIVED_MS).unref();
    });
  }

  /** The signal that such a handler raises is ours to catch, even within the same event. */
  readonly #onRemoved = (event: string | symbol, listener: unknown): void => {
    const signal = SIGNALS.find((name) => name === event);
    if (!signal || listener === this.#listeners.get(signal)) return;
    this.#appJustLeft.add(signal);
    nextTick(() => this.#appJustLeft.delete(signal));
    if (process.listenerCount(signal) === 0) this.#stepIn(signal);
  };

  #isAlone(signal: Signal): boolean {
    return this.#listeners.has(signal) && process.listenerCount(signal) === 1;
  }

  #stepIn(signal: Signal): void {
    if (this.#listeners.has(signal) || !this.#stopIntercepting) return;
    this.#listen(signal, (name, number) => this.#onSignal(signal, name, number));
  }

  #listen(signal: Signal, listener: (...args: unknown[]) => void): void {
    this.#listeners.set(signal, listener);
    process.prependListener(signal, listener as () => void);
  }

  #stepAside(signal: Signal): void {
    const listener = this.#listeners.get(signal);
    if (listener) process.off(signal, listener);
    this.#listeners.delete(signal);
  }
}
