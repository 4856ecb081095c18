import { backgroundThread } from '../../background/thread.js';
import type { WireReply, WireRequest, WireTarget } from './types.js';

/** The wire for a thread whose event loop is not turning: the background thread sends for it. */
export class ThreadedWire {
  readonly #thread = backgroundThread();
  readonly #target: WireTarget;
  #job: number | undefined;

  constructor(target: WireTarget) {
    this.#target = target;
  }

  /** `done` is called from a later `wait`. */
  post(request: WireRequest, done: (reply: WireReply) => void): void {
    this.#job ??= this.#thread.begin({ kind: 'wire', target: this.#target });
    this.#thread.send(this.#job, request, done);
  }

  /** Blocks until the next reply, or for `timeout` ms. */
  wait(timeout: number): void {
    this.#thread.wait(timeout);
  }

  /** Ends what is in flight, whose `done` is never called. A later `post` connects again. */
  close(): void {
    if (this.#job !== undefined) this.#thread.end(this.#job);
    this.#job = undefined;
  }
}
