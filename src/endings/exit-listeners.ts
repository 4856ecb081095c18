import { intercept } from './intercept.js';

let hasExitBegun = false;

/** True once the `exit` listeners have begun, when no promise will settle any more. */
export function isExiting(): boolean {
  return hasExitBegun || (process as { _exiting?: boolean })._exiting === true;
}

/**
 * Drains before the app's `exit` listeners, since one of them may never return, and again after
 * them, since they may log.
 */
export class ExitListeners {
  /** Each is passed once, in case it too wants to be first or last. */
  readonly #passed = new WeakSet<object>();
  #stopIntercepting: (() => void) | undefined;

  constructor(private readonly drain: (isLast: boolean) => void) {}

  on(): void {
    if (this.#stopIntercepting) return;
    process.prependListener('exit', this.#first).on('exit', this.#last);
    process.on('newListener', this.#onNewListener);
    this.#stopIntercepting = intercept('_fatalException', this.#aroundUncaught);
  }

  off(): void {
    process.off('exit', this.#first).off('exit', this.#last);
    process.off('newListener', this.#onNewListener);
    this.#stopIntercepting?.();
    this.#stopIntercepting = undefined;
  }

  keepLast(): void {
    if (this.#stopIntercepting && !this.#isLast())
      process.off('exit', this.#last).on('exit', this.#last);
  }

  #isLast(): boolean {
    return process.listeners('exit').at(-1) === this.#last;
  }

  /** If an `uncaughtException` listener throws, Node ends with code 7 and no `exit` event. */
  readonly #aroundUncaught = (proceed: () => unknown): unknown => {
    let isHandled: unknown = false;
    try {
      return (isHandled = proceed());
    } finally {
      if (isHandled === false) this.drain(true);
    }
  };

  readonly #first = (): void => {
    hasExitBegun = true;
    // `process.exit` within a listener skips those after it, and goes straight here.
    intercept('reallyExit', (proceed) => (this.drain(true), proceed()));
    this.drain(false);
  };

  /** Only `process.exit` can outrun `keepLast`, and it ends in `reallyExit`. */
  readonly #last = (): void => this.drain(this.#isLast() || !('reallyExit' in process));

  readonly #onNewListener = (event: string | symbol, listener: object): void => {
    if (event !== 'exit' || listener === this.#first || listener === this.#last) return;
    if (this.#passed.has(listener)) return;
    this.#passed.add(listener);
    process.nextTick(() => {
      if (this.#stopIntercepting && process.listeners('exit')[0] !== this.#first)
        process.off('exit', this.#first).prependListener('exit', this.#first);
      this.keepLast();
    });
  };
}
