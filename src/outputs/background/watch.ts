import { now } from '../../platform/runtime.js';
import type { Report } from '../../record/problems.js';
import type { Watched } from './messages.js';
import { sharedWords } from './shared-memory.js';
import { backgroundThread } from './thread.js';

/** Shorter than the thread stays awake, so that no request to watch is left out as a repeat. */
const ASK_AGAIN_MS = 50;

/** Has the background thread write what this one leaves in shared memory, should it stall. */
export class Watch {
  readonly #thread = backgroundThread();
  readonly #job = this.#thread.newJob();
  readonly #watchedBy = sharedWords(1);
  #askedAt = -Infinity;

  constructor(
    private readonly what: Watched,
    private readonly report: Report,
  ) {}

  /** Read it after adding to the memory: if it is true, the thread will find what was added. */
  get isOn(): boolean {
    const id = this.#watchedBy[0];
    return id > 0 && id === this.#thread.inCharge;
  }

  /** Starts or wakes the thread, which sleeps again once nothing has waited for a while. */
  ask(): void {
    if (this.isOn || now() < this.#askedAt + ASK_AGAIN_MS) return;
    this.#askedAt = now();
    this.#thread.watch(
      { type: 'watch', job: this.#job, what: this.what, watchedBy: this.#watchedBy },
      this.report,
    );
  }
}
