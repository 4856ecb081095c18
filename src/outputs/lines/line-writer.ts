import { isMainThread, now } from '../../platform/runtime.js';
import { cancel, timer, type Timer } from '../../platform/timers.js';
import { retryDelay, runOnLoop, type Deadline, type Steps } from '../../platform/waiting.js';
import type { Endings } from '../../record/ending.js';
import { ERROR } from '../../record/levels.js';
import { roomFor } from '../../record/output.js';
import type { Report } from '../../record/problems.js';
import { messageOf } from '../../record/text.js';
import { reportLostWatch } from '../background/failure.js';
import { asOwner } from '../background/lock.js';
import { returnSharedBytes, sharedWords, takeSharedBytes } from '../background/shared-memory.js';
import * as background from '../background/watch.lazy.js';
import { offerToMainThread } from '../workers/channel.js';
import type { Descriptor } from './descriptor.js';
import { countLines } from './newlines.js';
import { END, HAS_GATHERED, IS_HELD, LINE_WORDS, MOVES, START } from './shared-lines.js';
import { ATOMIC_PIPE_WRITE } from './standard-writer.js';

/** Lines held for one output while its reader is slow or its disk is full. */
export const MAX_BACKLOG_BYTES = 64 * 1024 * 1024;
/** Lines gather until the current callback ends or they reach this size. */
export const WRITE_AT_BYTES = 32 * 1024;

const USUAL_BYTES = 256 * 1024;
/** The margin keeps a full backlog from being moved to the front for every line. */
const LARGE_BYTES = MAX_BACKLOG_BYTES * 1.25;
/** Past this, lines stop waiting for the app's own unfinished write. */
const MAX_YIELDED_BYTES = MAX_BACKLOG_BYTES / 8;
/** About as many system calls as cost what the background thread does to start, and to wake. */
const [WRITES_WORTH_A_THREAD, WRITES_WORTH_WAKING] = [4096, 64];
/** Finding out whether a callback writes more lines costs a tick, so only one line in so many asks. */
const LINES_PER_PROBE = 16;
const LONGEST_SLOW_RETRY_MS = 50;
const FAILED_RETRY_MS = 500;
const CLOSED_CODES = ['EPIPE', 'EBADF', 'ECONNRESET', 'ENOTCONN', 'EOF'];
const NO_BYTES = Buffer.alloc(0);

const { nextTick } = process;

export interface WriterOptions {
  /** Each line is written within its call, however many there are. */
  readonly sync?: boolean;
  /** Lines wait until they come to this many bytes, or until they are asked for. */
  readonly minLength?: number;
  /** For a writer that no pipeline drains. It takes part in the exit while it holds lines. */
  readonly endings?: Endings;
}

/**
 * The one way by which a line reaches a descriptor. It writes each within its call, until there are
 * so many that it pays to gather those of one callback, with the background thread standing by in
 * case this one stalls. What the descriptor does not take waits here, and is tried again.
 */
export class LineWriter {
  /** An encoder may write here from `end` on, between `admit` and `commit`. */
  bytes: Buffer = NO_BYTES;
  end = 0;
  dropped = 0;
  /** Why the last write stopped: a slow reader, an error that may pass, or one that will not. */
  state: 'open' | 'slow' | 'failing' | 'closed' = 'open';
  private shared = sharedWords(LINE_WORDS);
  private readonly minLength: number;
  /** A longer line may be cut in two, which only this thread can keep `console.log` out of. */
  private readonly longestGathered: number;
  private watch: background.Watch | undefined = undefined;
  private gathers: boolean;
  private gathered = 0;
  private loneWrites = 0;
  private writesUntilWatch = WRITES_WORTH_A_THREAD;
  private awaitsTick = false;
  private isHolding = false;
  private isClosed = false;
  /** Bytes written before the first in `bytes`. */
  #earlier = 0;
  #withdrawOffer: (() => void) | undefined;
  #isEnding = false;
  /** What had been written when a flush or an ending last saw that grow, and when that was. */
  #progress = { written: 0, at: -Infinity };
  #retry: Timer | undefined;
  #fruitlessTries = 0;

  constructor(
    readonly descriptor: Descriptor,
    private readonly report: Report,
    private readonly options: WriterOptions = {},
  ) {
    // A Worker can be ended without notice, and its background thread with it.
    this.gathers = !options.sync && isMainThread;
    this.minLength = options.minLength ?? 0;
    this.longestGathered = descriptor.setWaiting ? ATOMIC_PIPE_WRITE : WRITE_AT_BYTES;
  }

  /** Bytes waiting. */
  get size(): number {
    return this.end - this.shared[START];
  }

  /** Makes room for `size` bytes, or counts and reports the `lines` in them as dropped. */
  admit(level: number, size: number, lines = 1): boolean {
    if (this.state !== 'open' && !this.#hasRoom(level, lines)) return false;
    if (this.end + size >= this.bytes.length) this.#makeRoom(size);
    return true;
  }

  /** The bytes up to `end` are whole lines. They are written now, or very soon. */
  commit(level: number, end: number): void {
    const length = end - this.end;
    this.shared[END] = this.end = end;
    this.gathered += length;
    if (this.minLength > 0)
      return this.gathered >= this.minLength ? this.writeOut() : this.#hold(true);
    if (this.state === 'open' && !(this.gathers && this.watch?.isOn)) {
      this.writeOut();
      if (!this.gathers) return;
      if (this.awaitsTick && --this.writesUntilWatch <= 0) this.#askForWatch();
      if (++this.loneWrites % LINES_PER_PROBE !== 0) return;
    } else if (this.#isUrgent(level, length)) {
      this.writeOut();
    } else if (!this.isHolding) {
      this.#hold(true);
    }
    if (this.awaitsTick) return void (this.shared[HAS_GATHERED] = 1);
    // Not setImmediate: that would wake an ending loop again, for ever if `beforeExit` logs.
    // Not a microtask: an async loop would pay a system call for every `await`.
    nextTick(this.#onTick);
    this.awaitsTick = true;
  }

  /** `admit` and `commit`, for lines that are bytes already. */
  write(level: number, bytes: Buffer, start = 0, end: number = bytes.length, lines = 1): void {
    if (this.admit(level, end - start, lines))
      this.commit(level, this.end + bytes.copy(this.bytes, this.end, start, end));
  }

  /** Writes what the descriptor will take now, but leaves a failing disk to the timer. */
  writeOut(): void {
    this.gathered = 0;
    if (this.state !== 'failing') this.#tryWriting();
    if (this.isClosed && this.end === 0) this.#release();
  }

  async flush(deadline: Deadline): Promise<boolean> {
    const goal = this.#written + this.size;
    await runOnLoop(this.#writeUpTo(goal, deadline));
    return this.#written >= goal;
  }

  /** For a thread that will not yield: waits for a slow reader until the deadline. */
  *flushSync(deadline: Deadline): Steps {
    this.descriptor.stopYielding?.();
    yield* this.#writeUpTo(Infinity, deadline);
  }

  /** The process is ending. */
  *drain(deadline: Deadline): Steps {
    this.#isEnding = true;
    yield* this.flushSync(deadline);
    this.#abandon();
  }

  /** Gives up on what cannot be written now. A later line opens the descriptor for itself alone. */
  close(): void {
    this.isClosed = this.#isEnding = true;
    this.gathers = false;
    this.#tryWriting();
    this.#abandon();
    this.#release();
  }

  get #written(): number {
    return this.#earlier + this.shared[START];
  }

  *#writeUpTo(goal: number, deadline: Deadline): Steps {
    this.gathered = 0;
    this.#progress.written = this.#written;
    for (this.#tryWriting(); this.state === 'slow' && this.#written < goal; this.#tryWriting()) {
      if (this.#written > this.#progress.written)
        this.#progress = { written: this.#written, at: now() };
      if (deadline.leftFor('reader', this.#progress.at) === 0) return;
      yield;
    }
  }

  #hasRoom(level: number, lines: number): boolean {
    const room = this.state === 'closed' ? 0 : roomFor(level, MAX_BACKLOG_BYTES);
    // In a long burst no timer runs, so look now and then whether the reader has caught up.
    if (this.size >= room && this.dropped % 256 === 0) this.writeOut();
    if (this.size < room) return true;
    this.dropped += lines;
    const problem = `${this.descriptor.name} is not keeping up, and its backlog is full`;
    // A closed pipe was reported once, and from then on its lines are only counted.
    if (room > 0) this.report('lines_dropped', problem, lines);
    return false;
  }

  #isUrgent(level: number, length: number): boolean {
    if (this.gathered >= WRITE_AT_BYTES || length > this.longestGathered || level >= ERROR)
      return true;
    // Trying to write is what holds the background thread back from another writer's line.
    return this.state === 'open' ? this.descriptor.isBusy?.() === true : this.options.sync === true;
  }

  readonly #onTick = (): void => {
    this.awaitsTick = false;
    if (this.gathered > 0) this.writeOut();
  };

  #hold(isHolding: boolean): void {
    if (isHolding === this.isHolding) return;
    this.isHolding = isHolding;
    this.options.endings?.[isHolding ? 'join' : 'leave'](this);
  }

  /** Writes what the descriptor will take now, and sees to it that the rest follows. */
  readonly #tryWriting = (): void => {
    if (this.end === 0) return;
    const wasOpen = this.state === 'open';
    this.#exclusively(this.#writeSome);
    if (this.state === 'closed') this.#discard();
    else if (this.end > 0) this.#retryLater();
    else if (!wasOpen || this.isHolding) this.#stopWaiting();
  };

  readonly #writeSome = (): void => {
    if (this.state === 'closed') return;
    const { bytes, end, shared } = this;
    const start = shared[START];
    try {
      while (shared[START] < end) shared[START] += this.descriptor.write(bytes, shared[START], end);
      this.state = 'open';
      shared[IS_HELD] = 0;
    } catch (error) {
      this.#stopped(error as NodeJS.ErrnoException);
    }
    if (shared[START] > start) this.#fruitlessTries = 0;
    // Moving up early keeps the pages that are ever touched near the size of the backlog.
    if (this.size === 0 || shared[START] > Math.max(this.size, USUAL_BYTES)) this.#moveUp();
  };

  #stopped(error: NodeJS.ErrnoException): void {
    const { descriptor } = this;
    const { code = '' } = error;
    this.shared[IS_HELD] = code === 'EAGAIN' ? 0 : 1;
    if (code === 'EAGAIN' || code === 'EBUSY') {
      this.state = 'slow';
      if (this.size > MAX_YIELDED_BYTES) descriptor.stopYielding?.();
      return descriptor.setWaiting?.(this.#tryWriting);
    }
    this.state = CLOSED_CODES.includes(code) ? 'closed' : 'failing';
    descriptor.setWaiting?.(undefined);
    const problem =
      this.state === 'closed'
        ? `${descriptor.name} closed (${code}); no more lines go to it`
        : `cannot write to ${descriptor.name}, so lines wait in memory: ${messageOf(error)}`;
    this.report('output_failed', problem, 0, error);
  }

  #retryLater(): void {
    const isSlow = this.state === 'slow';
    this.#offerLines();
    if (isSlow) this.#askForWatch();
    if (this.#retry === undefined) {
      const retry = (): void => {
        this.#retry = undefined;
        this.#tryWriting();
      };
      const delay = retryDelay(++this.#fruitlessTries, 1, LONGEST_SLOW_RETRY_MS);
      // As with console.log, the process waits for a slow reader. It does not wait for a full disk.
      this.#retry = isSlow ? timer(retry, delay) : timer(retry, FAILED_RETRY_MS).unref();
    }
    this.#hold(true);
  }

  #stopWaiting(): void {
    cancel(this.#retry);
    this.#retry = undefined;
    this.descriptor.setWaiting?.(undefined);
    this.#hold(false);
  }

  #askForWatch(): void {
    const { destination } = this.descriptor;
    this.writesUntilWatch = WRITES_WORTH_WAKING;
    if (!destination || this.#isEnding) return;
    const lines = { bytes: this.bytes, state: this.shared };
    try {
      this.watch ??= new background.Watch({ kind: 'lines', lines, destination }, this.report);
    } catch (error) {
      // Its code is read only now, which fails while descriptors have run out.
      this.writesUntilWatch = WRITES_WORTH_A_THREAD;
      return reportLostWatch(this.report, error);
    }
    this.watch.ask();
  }

  /** A Worker can be ended without notice. The main thread then writes what waits here. */
  #offerLines(): void {
    const { destination } = this.descriptor;
    if (isMainThread || !destination) return;
    const lines = { bytes: this.bytes, state: this.shared };
    this.#withdrawOffer ??= offerToMainThread({ lines, destination });
  }

  #exclusively(work: () => void): void {
    if (this.watch || this.#withdrawOffer) asOwner(this.shared, work);
    else work();
  }

  #moveUp(): void {
    const { bytes, shared, size } = this;
    if (size > 0) bytes.copy(bytes, 0, shared[START], this.end);
    this.#earlier += shared[START];
    shared[START] = 0;
    shared[MOVES]++;
    shared[END] = this.end = size;
  }

  #makeRoom(needed: number): void {
    const { bytes, watch } = this;
    this.#exclusively(() => {
      this.#moveUp();
      const least = this.end + needed + USUAL_BYTES / 4;
      if (least < bytes.length) return;
      this.#moveTo(
        takeSharedBytes(least < USUAL_BYTES ? USUAL_BYTES : Math.max(LARGE_BYTES, least)),
      );
    });
    if (this.bytes === bytes || this.end === 0) return;
    this.#offerLines();
    if (watch) this.#askForWatch();
  }

  /** Other threads may look at the old memory once more, so its words stay empty for good. */
  #moveTo(bytes: Buffer): void {
    const [old, shared] = [this.bytes, sharedWords(LINE_WORDS)];
    shared[END] = old.copy(bytes, 0, 0, this.end);
    shared[IS_HELD] = this.shared[IS_HELD];
    this.shared[MOVES]++;
    this.shared[END] = 0;
    this.bytes = bytes;
    this.shared = shared;
    this.#withdrawOffer?.();
    this.watch = this.#withdrawOffer = undefined;
    returnSharedBytes(old);
  }

  #release(): void {
    if (this.bytes !== NO_BYTES) this.#moveTo(NO_BYTES);
    this.descriptor.close();
  }

  #abandon(): void {
    const lost = this.#discard();
    if (lost > 0)
      this.report('lines_dropped', `${this.descriptor.name} did not take the last lines`, lost);
  }

  #discard(): number {
    let lines = 0;
    this.#exclusively(() => {
      lines = countLines(this.bytes, this.shared[START], this.end);
      this.end = this.shared[START];
      this.#moveUp();
    });
    this.#stopWaiting();
    if (this.state !== 'closed') this.state = 'open';
    this.dropped += lines;
    return lines;
  }
}
