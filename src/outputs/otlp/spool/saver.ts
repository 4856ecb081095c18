import { isMainThread } from '../../../platform/runtime.js';
import { cancel, timer, type Timer } from '../../../platform/timers.js';
import { ERROR } from '../../../record/levels.js';
import type { LogRecord } from '../../../record/record.js';
import { withLock } from '../../background/lock.js';
import { beginJob } from '../../background/thread.js';
import type { BatchBuilder } from '../encode/batch-builder.js';
import type { Spool, SpoolFile } from './spool.js';
import { HAS_FILE, IS_HELD, IS_WATCHED, SAVES, type Tail } from './tail-watcher.js';

/** Less than the background thread waits before it steps in. */
const SAVE_DELAY_MS = 35;

/** Each save also repeats the resource in the batch, so few of them pay for the thread. */
const SAVES_WORTH_A_THREAD = 64;

/**
 * Gets the open batch on disk: each record within its call, until there are so many that it pays to
 * save them together, with the background thread standing by in case this one stalls.
 */
export class Saver {
  /** Not in a Worker, whose background thread ends with it, unless another will take over. */
  mayWait = isMainThread;
  readonly tail: Tail;
  private file: SpoolFile | undefined = undefined;
  private timer: Timer | undefined = undefined;
  private savedAt = -Infinity;
  private avoidableSaves = 0;
  private endJob: (() => void) | undefined = undefined;

  constructor(
    private readonly spool: Spool,
    private readonly builder: BatchBuilder,
  ) {
    const state = new Int32Array(new SharedArrayBuffer(20));
    this.tail = { batch: builder.share(), path: spool.newPath(), state };
  }

  added(record: LogRecord): void {
    // The record's own clock, because in a long synchronous burst no timer fires.
    const time = record.exactTimes ? Date.now() : record.time;
    const isSoon = Math.abs(time - this.savedAt) < SAVE_DELAY_MS;
    const { state } = this.tail;
    const waits = this.mayWait && (state[IS_WATCHED] === 1 || state[IS_HELD] === 1);
    if (waits && isSoon && record.level < ERROR) {
      this.timer ??= timer(this.save, SAVE_DELAY_MS).unref();
      return;
    }
    this.savedAt = time;
    this.save();
    if (isSoon && this.mayWait && ++this.avoidableSaves === SAVES_WORTH_A_THREAD)
      this.endJob = beginJob({ kind: 'tail', tail: this.tail });
  }

  /** Saves the rest of the open batch, which is being sealed, and gives its file. */
  finish(): SpoolFile | undefined {
    this.save();
    const { file } = this;
    this.file = undefined;
    return file;
  }

  /** Later records are saved one by one. */
  stop(): void {
    this.mayWait = false;
    this.endJob?.();
    this.endJob = undefined;
  }

  private readonly save = (): void => {
    const { spool, builder } = this;
    const { path, state } = this.tail;
    cancel(this.timer);
    this.timer = undefined;
    withLock(state, () => {
      builder.cut();
      this.file = spool.save(this.file, builder.bytes.subarray(0, builder.length), builder.count);
      const isSaved = (this.file?.savedCount ?? 0) === builder.count;
      if (isSaved) builder.markSaved();
      if (state[HAS_FILE]) spool.delete(path);
      state[HAS_FILE] = 0;
      state[IS_HELD] = isSaved ? 0 : 1;
      state[SAVES]++;
    });
  };
}
