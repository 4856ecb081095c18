type Exiting = { reallyExit?: (code?: number) => never };

/**
 * Flushes before the app's `exit` listeners, since one of them may never return, and again after
 * them, since they may log.
 */
export class ExitListeners {
  readonly #flush: (isLast: boolean) => void;
  #listening = false;

  constructor(flush: (isLast: boolean) => void) {
    this.#flush = flush;
  }

  on(): void {
    this.#listening = true;
    process.prependListener('exit', this.#first).on('exit', this.#last);
    process.on('newListener', this.#onNewListener);
  }

  off(): void {
    this.#listening = false;
    process.off('exit', this.#first).off('exit', this.#last);
    process.off('newListener', this.#onNewListener);
  }

  readonly keepLast = (): void => {
    if (this.#listening && process.listeners('exit').at(-1) !== this.#last) {
      process.off('exit', this.#last).on('exit', this.#last);
    }
  };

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
  readonly #last = (): void => {
    this.#flush(process.listeners('exit').at(-1) === this.#last || !('reallyExit' in process));
  };

  readonly #onNewListener = (event: string | symbol, listener: unknown): void => {
    if (event === 'exit' && listener !== this.#last) process.nextTick(this.keepLast);
  };
}
