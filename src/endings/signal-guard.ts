import { timer } from '../platform/timers.js';
import { restoreStdio } from './stdio.js';

const { nextTick } = process;

/** If the signal has not ended the process by now, it never will: pid 1 ignores it. */
const SURVIVED_MS = 100;

/**
 * Runs `onFatal` when a signal is about to kill the process, and stays out of the way when the app
 * handles it.
 */
export class SignalGuard {
  readonly #signal: NodeJS.Signals;
  readonly #onFatal: (kill: () => void) => void;
  #wanted = false;
  #listening = false;
  /** The app's `once` listener may have run, and removed itself, just before ours. */
  #appJustLeft = false;

  constructor(signal: NodeJS.Signals, onFatal: (kill: () => void) => void) {
    this.#signal = signal;
    this.#onFatal = onFatal;
  }

  on(): void {
    this.#wanted = true;
    this.#stepIn();
    process.on('removeListener', this.#onRemoved);
  }

  off(): void {
    this.#wanted = false;
    process.off('removeListener', this.#onRemoved);
    this.#stepAside();
  }

  readonly #onSignal = (name: unknown, number: unknown): void => {
    // `process.emit` kills nothing, and gives no number. Deno never gives one, but does the name.
    const isReal = process.versions.deno ? name === this.#signal : typeof number === 'number';
    const isFatal = isReal && !this.#appJustLeft && process.listenerCount(this.#signal) === 1;
    // Libraries such as signal-exit act only if theirs is the only listener.
    this.#stepAside();
    if (!isFatal) return nextTick(this.#stepIn);
    // A second signal during the flush now kills at once.
    this.#onFatal(() => {
      const undo = restoreStdio();
      process.kill(process.pid, this.#signal);
      timer(() => {
        undo();
        this.#stepIn();
      }, SURVIVED_MS).unref();
    });
  };

  /** A handler often removes itself and raises the signal again. That one is ours to catch. */
  readonly #onRemoved = (event: string | symbol, listener: unknown): void => {
    if (event !== this.#signal || listener === this.#onSignal) return;
    this.#appJustLeft = true;
    nextTick(() => (this.#appJustLeft = false));
    if (process.listenerCount(this.#signal) === 0) this.#stepIn();
  };

  readonly #stepIn = (): void => {
    if (this.#listening || !this.#wanted) return;
    this.#listening = true;
    process.prependListener(this.#signal, this.#onSignal as () => void);
  };

  #stepAside(): void {
    this.#listening = false;
    process.off(this.#signal, this.#onSignal);
  }
}
