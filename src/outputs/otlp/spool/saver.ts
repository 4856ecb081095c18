import { isMainThread } from '../../../platform/runtime.js';
import { cancel, timer, type Timer } from '../../../platform/timers.js';
import { ERROR } from '../../../record/levels.js';
import type { LogRecord } from '../../../record/record.js';
import type { Report } from '../../../record/problems.js';
import { asOwner } from '../../background/lock.js';
import { sharedWords } from '../../background/shared-memory.js';
import { Watch } from '../../background/watch.js';
import type { BatchBuilder } from '../encode/batch-builder.js';
import type { Spool, SpoolFile } from './spool.js';
import { HAS_FILE, IS_HELD, SAVES, TAIL_WORDS, type Tail } from './tail-watcher.js';

/** Less than the background thread waits before it steps in. */
const SAVE_DELAY_MS = 35;

/** Each save also repeats the resource in the batch, so few of them pay for the thread. */
const [SAVES_WORTH_A_THREAD, SAVES_WORTH_WAKING] = [64, 4];

/**
 * Gets the open batch on disk: each record within its call, until there are so many that it pays to
 * save them together, with the background thread standing by in case this one stalls.
 */
export class Saver {
  readonly tail: Tail;
  private readonly watch: Watch;
  /** Not in a Worker, whose background thread ends with it, unless the main thread takes over. */
  private mayWait = isMainThread;
  private onTimer = (): void => this.save();
  private file: SpoolFile | undefined = undefined;
  private timer: Timer | undefined = undefined;
  private savedAt = -Infinity;
  private savesUntilWatch = SAVES_WORTH_A_THREAD;

  constructor(
    private readonly spool: Spool,
    private readonly builder: BatchBuilder,
    report: Report,
  ) {
    this.tail = { batch: builder.share(), path: spool.newPath(), state: sharedWords(TAIL_WORDS) };
    this.watch = new Watch({ kind: 'tail', tail: this.tail }, report);
  }

  added(record: LogRecord): void {
    // The record's own clock, because in a long synchronous burst no timer fires.
    const time = record.exactTimes ? Date.now() : record.time;
    const couldWait = this.mayWait && Math.abs(time - this.savedAt) < SAVE_DELAY_MS;
    if (couldWait && record.level < ERROR && (this.watch.isOn || this.tail.state[IS_HELD] === 1)) {
      this.timer ??= timer(this.onTimer, SAVE_DELAY_MS).unref();
      return;
    }
    this.savedAt = time;
    this.save();
    if (!couldWait || --this.savesUntilWatch > 0) return;
    this.savesUntilWatch = SAVES_WORTH_WAKING;
    this.watch.ask();
  }

  /** In a Worker that the main thread may take from. `guard` keeps that thread out meanwhile. */
  waitUnder(guard: (save: () => void) => void): void {
    this.mayWait = true;
    this.onTimer = () => guard(this.save);
  }

  /** Saves the rest of the open batch, which is being sealed, and gives its file. */
  finish(): SpoolFile | undefined {
    this.save();
    const { file } = this;
    this.file = undefined;
    return file;
  }

  /** Another thread has taken the open batch, and every file. */
  letGo(): void {
    this.file = undefined;
    this.savedAt = -Infinity;
    this.spool.letGo();
  }

  /** Later records are saved one by one. */
  stop(): void {
    this.mayWait = false;
  }

  private readonly save = (): void => {
    const { spool, builder } = this;
    const { path, state } = this.tail;
    cancel(this.timer);
    this.timer = undefined;
    asOwner(state, () => {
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
