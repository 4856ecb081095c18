import { afterTurn } from '../platform/timers.js';

/** `isLast` says that the process now ends without an `exit` event. */
export type OnCrash = (error: unknown, origin: string, isLast: boolean) => void;

/** Sees uncaught errors and rejections, and leaves what follows from them as it was. */
export class CrashMonitor {
  readonly #onCrash: OnCrash;
  #isOn = false;
  /** A rejection that has been seen, and is on its way to the runtime's own handling. */
  #raised: { readonly reason: unknown } | undefined;

  constructor(onCrash: OnCrash) {
    this.#onCrash = onCrash;
  }

  on(): void {
    this.#isOn = true;
    process.on('uncaughtExceptionMonitor', this.#onUncaught);
    this.#watchRejections();
  }

  off(): void {
    this.#isOn = false;
    process.off('uncaughtExceptionMonitor', this.#onUncaught);
    process.off('unhandledRejection', this.#onRejection);
  }

  readonly #onUncaught = (error: unknown, origin: string): void => {
    if (this.#raised && this.#raised.reason === error) return;
    const isFatal = process.listenerCount('uncaughtException') === 0;
    this.#onCrash(error, origin, isFatal && process.versions.deno !== undefined);
  };

  /** Bun does not show a rejection to the monitor. */
  readonly #watchRejections = (): void => {
    this.#raised = undefined;
    if (!this.#isOn || !process.versions.bun) return;
    process.off('unhandledRejection', this.#onRejection);
    process.prependListener('unhandledRejection', this.#onRejection);
  };

  /** A listener makes a rejection handled. So if ours is the only one, it leaves and rejects again. */
  readonly #onRejection = (reason: unknown): void => {
    if (process.listenerCount('unhandledRejection') > 1) return;
    process.off('unhandledRejection', this.#onRejection);
    this.#raised = { reason };
    this.#onCrash(reason, 'unhandledRejection', false);
    void Promise.reject(reason);
    afterTurn(this.#watchRejections);
  };
}
