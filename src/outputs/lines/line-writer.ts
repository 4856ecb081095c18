import { isMainThread, now } from '../../platform/runtime.js';
import { cancel, timer, type Timer } from '../../platform/timers.js';
import { runToEnd, type Steps } from '../../platform/waiting.js';
import type { Report } from '../../record/problems.js';
import { messageOf } from '../../record/text.js';
import { withLock } from '../background/lock.js';
import { isWatchedWorker, offerToMainThread } from '../workers/channel.js';
import { beginJob } from '../background/thread.js';
import type { Descriptor } from './descriptor.js';
import { countLines } from './newlines.js';
import { allocateLines, END, IS_HELD, IS_WATCHED, MOVES, START } from './shared-lines.js';
import type { LinesOffer } from './shared-lines.js';

/** Lines held for one output while its reader is slow or its disk is full. */
export const MAX_BACKLOG_BYTES = 64 * 1024 * 1024;

const USUAL_BYTES = 256 * 1024;
/** The margin keeps a full backlog from being moved to the front for every line. */
const LARGE_BYTES = MAX_BACKLOG_BYTES * 1.25;
/** Past this, lines stop waiting for the app's own unfinished write. */
const MAX_YIELDED_BYTES = MAX_BACKLOG_BYTES / 8;
const MAX_SLOW_RETRY_MS = 50;
const FAILED_RETRY_MS = 500;

/** The lines that a descriptor has yet to take, in memory that the background thread can reach. */
export class Backlog {
  /** An encoder may write here from `end` on, between `reserve` and `commit`. */
  bytes: Buffer;
  end = 0;
  /** Why the last write stopped: a slow reader, an error that may pass, or one that will not. */
  state: 'open' | 'slow' | 'failing' | 'closed' = 'open';
  private shared: Int32Array;
  readonly #descriptor: Descriptor;
  readonly #report: Report;
  readonly #onLost: (lines: number) => void;
  /** Bytes written before the first in `bytes`. */
  #earlier = 0;
  #endJob: (() => void) | undefined;
  #withdrawOffer: (() => void) | undefined;
  #isEnding = false;
  /** What had been written when an ending last saw that grow, and when that was. */
  #progress: { written: number; at: number } | undefined;
  #timer: Timer | undefined;
  #delay = 0;

  constructor(descriptor: Descriptor, report: Report, onLost: (lines: number) => void) {
    ({ bytes: this.bytes, state: this.shared } = allocateLines(USUAL_BYTES));
    this.#descriptor = descriptor;
    this.#report = report;
    this.#onLost = onLost;
  }

  /** Bytes waiting. */
  get size(): number {
    return this.end - this.shared[START];
  }

  /** Bytes that the descriptor has taken so far. */
  get written(): number {
    return this.#earlier + this.shared[START];
  }

  /** True once lines that are left here get written even if this thread never yields again. */
  get isWatched(): boolean {
    return this.shared[IS_WATCHED] === 1;
  }

  reserve(size: number): void {
    if (this.end + size >= this.bytes.length) this.#makeRoom(size);
  }

  commit(end: number): void {
    this.shared[END] = this.end = end;
  }

  /** Adds whole lines, and writes what it can. The caller may reuse `bytes` afterwards. */
  write(bytes: Buffer, end: number): void {
    this.reserve(end);
    this.commit(this.end + bytes.copy(this.bytes, this.end, 0, end));
    this.offer();
  }

  /** Like `drain`, but leaves a failing disk to the timer. */
  offer(): void {
    if (this.state !== 'failing') this.drain();
  }

  /** Writes what the descriptor will take now, and sees to it that the rest follows. */
  readonly drain = (): void => {
    if (this.end === 0) return;
    const wasOpen = this.state === 'open';
    this.#exclusively(this.#writeSome);
    if (this.state === 'closed') this.#discard();
    else if (this.end > 0) this.#retryLater();
    else if (!wasOpen) this.#stopWaiting();
  };

  /** Has the background thread write whatever this one leaves waiting. */
  watch(): void {
    const { destination } = this.#descriptor;
    if (!destination || this.#isEnding) return;
    const lines = { bytes: this.bytes, state: this.shared };
    this.#endJob ??= beginJob({ kind: 'lines', lines, destination });
  }

  /** For a process that is ending. It waits on until the reader has stalled for `patience` ms. */
  *drainBy(deadline: number, patience: number): Steps {
    this.#isEnding = true;
    this.#descriptor.stopYielding?.();
    this.#progress ??= { written: this.written, at: -Infinity };
    for (this.drain(); this.state === 'slow'; this.drain()) {
      if (this.written > this.#progress.written)
        this.#progress = { written: this.written, at: now() };
      if (now() >= Math.max(deadline, this.#progress.at + patience)) return;
      yield;
    }
  }

  drainSync(patience: number): void {
    runToEnd(this.drainBy(now() + patience, patience));
  }

  /** Gives up on what is waiting. */
  abandon(): void {
    const lost = this.#discard();
    if (lost > 0) {
      this.#report('lines_dropped', `${this.#descriptor.name} did not take the last lines`, lost);
    }
  }

  /** A Worker can be ended without notice. The main thread then writes what waits here. */
  #offerLines(): void {
    const { destination } = this.#descriptor;
    if (this.#withdrawOffer || !destination || !isWatchedWorker()) return;
    const lines = { bytes: this.bytes, state: this.shared };
    this.#withdrawOffer = offerToMainThread({ lines, destination } satisfies LinesOffer);
  }

  #exclusively(work: () => void): void {
    if (this.#endJob || this.#withdrawOffer) withLock(this.shared, work);
    else work();
  }

  readonly #writeSome = (): void => {
    if (this.state === 'closed') return;
    const { bytes, end, shared } = this;
    const start = shared[START];
    try {
      while (shared[START] < end)
        shared[START] += this.#descriptor.write(bytes, shared[START], end);
      this.state = 'open';
      shared[IS_HELD] = 0;
    } catch (error) {
      this.#stopped(error as NodeJS.ErrnoException);
    }
    if (shared[START] > start) this.#delay = 0;
    // Moving up early keeps the pages that are ever touched near the size of the backlog.
    if (this.size === 0 || shared[START] > Math.max(this.size, USUAL_BYTES)) this.#moveUp();
  };

  #moveUp(): void {
    const { bytes, shared, size } = this;
    if (size > 0) bytes.copy(bytes, 0, shared[START], this.end);
    this.#earlier += shared[START];
    shared[START] = 0;
    shared[MOVES]++;
    shared[END] = this.end = size;
  }

  #makeRoom(needed: number): void {
    this.#exclusively(() => {
      this.#moveUp();
      const least = this.end + needed + USUAL_BYTES / 4;
      if (least < this.bytes.length) return;
      const larger = allocateLines(Math.max(LARGE_BYTES, least));
      this.bytes.copy(larger.bytes, 0, 0, this.end);
      larger.state[END] = this.end;
      larger.state[IS_HELD] = this.shared[IS_HELD];
      this.shared[MOVES]++;
      this.shared[END] = 0;
      [this.bytes, this.shared] = [larger.bytes, larger.state];
      const wasWatched = this.#endJob !== undefined;
      this.#unwatch();
      if (this.end > 0) this.#offerLines();
      if (wasWatched) this.watch();
    });
  }

  #discard(): number {
    let lines = 0;
    this.#exclusively(() => {
      lines = countLines(this.bytes, this.shared[START], this.end);
      this.commit(this.shared[START]);
      this.#moveUp();
    });
    this.#unwatch();
    this.#stopWaiting();
    if (this.state !== 'closed') this.state = 'open';
    this.#onLost(lines);
    return lines;
  }

  /** The thread may take a last look, so it is left state that never shows a line again. */
  #unwatch(): void {
    if (!this.#endJob && !this.#withdrawOffer) return;
    this.#endJob?.();
    this.#withdrawOffer?.();
    this.#endJob = this.#withdrawOffer = undefined;
    if (this.end === 0) this.shared = allocateLines(0).state;
  }

  #stopped(error: NodeJS.ErrnoException): void {
    const { name } = this.#descriptor;
    this.shared[IS_HELD] = error.code === 'EAGAIN' ? 0 : 1;
    if (error.code === 'EAGAIN' || error.code === 'EBUSY') {
      this.state = 'slow';
      if (this.size > MAX_YIELDED_BYTES) this.#descriptor.stopYielding?.();
      this.#descriptor.setWaiting?.(this.drain);
    } else if (['EPIPE', 'EBADF', 'ECONNRESET', 'ENOTCONN', 'EOF'].includes(error.code!)) {
      this.state = 'closed';
      const problem = `${name} closed (${error.code}); no more lines go to it`;
      this.#report('output_failed', problem, 0, error);
    } else {
      this.state = 'failing';
      this.#descriptor.setWaiting?.(undefined);
      const problem = `cannot write to ${name}, so lines wait in memory: ${messageOf(error)}`;
      this.#report('output_failed', problem, 0, error);
    }
  }

  #stopWaiting(): void {
    cancel(this.#timer);
    this.#timer = undefined;
    this.#descriptor.setWaiting?.(undefined);
  }

  #retryLater(): void {
    const slow = this.state === 'slow';
    if (!isMainThread) this.#offerLines();
    if (slow) this.watch();
    if (this.#timer !== undefined) return;
    this.#delay = Math.min(MAX_SLOW_RETRY_MS, this.#delay * 2 || 1);
    const retry = (): void => {
      this.#timer = undefined;
      this.drain();
    };
    this.#timer = timer(retry, slow ? this.#delay : FAILED_RETRY_MS);
    // As with console.log, the process waits for a slow reader. It does not wait for a full disk.
    if (!slow) this.#timer.unref();
  }
}
