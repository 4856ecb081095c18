import { singleton } from '../core/globals.js';

type Exiting = { reallyExit?: (code?: number) => never };
type Flush = (isLast: boolean) => void;

export function exitListeners(): ExitListeners {
  return singleton('exit', () => new ExitListeners());
}

/**
 * Flushes before the app's `exit` listeners, since one of them may never return, and again after
 * them, since they may log.
 */
class ExitListeners {
  /** True while `exit` could begin unseen: we were added within it, or the app went before us. */
  mayMissStart = false;
  readonly #flushes = new Set<Flush>();
  /** Each is passed once, in case it too wants to be first or last. */
  readonly #passed = new WeakSet<object>();

  add(flush: Flush): void {
    if (this.#flushes.add(flush).size > 1) return;
    process.prependListener('exit', this.#first).on('exit', this.#last);
    process.on('newListener', this.#onNewListener);
    this.#takePlacesSoon();
  }

  remove(flush: Flush): void {
    if (!this.#flushes.delete(flush) || this.#flushes.size > 0) return;
    process.off('exit', this.#first).off('exit', this.#last);
    process.off('newListener', this.#onNewListener);
  }

  readonly keepLast = (): void => {
    if (this.#flushes.size > 0 && !this.#isLast())
      process.off('exit', this.#last).on('exit', this.#last);
  };

  #isLast(): boolean {
    return process.listeners('exit').at(-1) === this.#last;
  }

  #flush(isLast: boolean): void {
    for (const flush of this.#flushes) flush(isLast);
  }

  readonly #first = (): void => {
    // `process.exit` within a listener skips those after it, and goes straight here.
    const { reallyExit } = process as Exiting;
    if (reallyExit) {
      (process as Exiting).reallyExit = (code) => {
        this.#flush(true);
        return reallyExit.call(process, code);
      };
    }
    this.#flush(false);
  };

  /** Only `process.exit` can outrun `keepLast`, and it ends in `reallyExit`. */
  readonly #last = (): void => this.#flush(this.#isLast() || !('reallyExit' in process));

  readonly #onNewListener = (event: string | symbol, listener: object): void => {
    if (event !== 'exit' || listener === this.#first || listener === this.#last) return;
    if (this.#passed.has(listener)) return;
    this.#passed.add(listener);
    this.#takePlacesSoon();
  };

  #takePlacesSoon(): void {
    this.mayMissStart = true;
    process.nextTick(() => {
      this.mayMissStart = false;
      if (this.#flushes.size > 0 && process.listeners('exit')[0] !== this.#first)
        process.off('exit', this.#first).prependListener('exit', this.#first);
      this.keepLast();
    });
  }
}
