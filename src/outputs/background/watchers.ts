// In the background thread: checks on shared memory while there is something in it, and else sleeps.

/** Two or three checks find what is overdue, which leaves room in 100 ms for a late timer. */
const CHECK_MS = 20;
/** After this many checks that found nothing, the app's thread is told to leave nothing waiting. */
const IDLE_CHECKS = 5;
/** These further checks find what it left just before it was told. */
const LAST_CHECKS = 2;

export interface Watcher {
  /** What was already there at an earlier check becomes overdue. False if the memory is idle. */
  check(): boolean;
  /** True if it should be called again very soon. */
  writeOverdue(): boolean;
}

export class Watchers {
  readonly #jobs = new Map<number, { watcher: Watcher; watchedBy: Int32Array; idle: number }>();
  #checking: NodeJS.Timeout | undefined;
  #writing: NodeJS.Timeout | undefined;

  constructor(private readonly threadId: number) {}

  add(job: number, watcher: Watcher, watchedBy: Int32Array): void {
    const known = this.#jobs.get(job)?.watcher;
    if (!known) watcher.check();
    this.#jobs.set(job, { watcher: known ?? watcher, watchedBy, idle: 0 });
    Atomics.store(watchedBy, 0, this.threadId);
    this.#checking ??= setInterval(this.#check, CHECK_MS);
  }

  readonly #check = (): void => {
    for (const [key, job] of this.#jobs) {
      job.idle = job.watcher.check() ? 0 : job.idle + 1;
      Atomics.store(job.watchedBy, 0, job.idle < IDLE_CHECKS ? this.threadId : 0);
      if (job.idle >= IDLE_CHECKS + LAST_CHECKS) this.#jobs.delete(key);
    }
    this.#write();
    if (this.#jobs.size > 0) return;
    clearInterval(this.#checking);
    this.#checking = undefined;
  };

  readonly #write = (): void => {
    clearTimeout(this.#writing);
    const unfinished = [...this.#jobs.values()].filter(({ watcher }) => watcher.writeOverdue());
    if (unfinished.length > 0) this.#writing = setTimeout(this.#write, 1);
  };
}
