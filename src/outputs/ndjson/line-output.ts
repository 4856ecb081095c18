import { isMainThread, now } from '../../platform/runtime.js';
import { sleep } from '../../platform/timers.js';
import { ERROR } from '../../record/levels.js';
import type { Steps } from '../../platform/waiting.js';
import { roomFor, type Output } from '../../record/output.js';
import type { Report } from '../../record/problems.js';
import type { LogRecord } from '../../record/record.js';
import type { Stats } from '../../record/stats.js';
import { Backlog, MAX_BACKLOG_BYTES } from '../lines/line-writer.js';
import type { Descriptor } from '../lines/descriptor.js';
import { lineBound, type LineEncoder } from './line-encoder.js';
import { ATOMIC_PIPE_WRITE } from '../lines/standard-writer.js';

/** Lines gather until the current callback ends or they reach this size. */
export const WRITE_AT_BYTES = 32 * 1024;
/** A line that may be longer is encoded apart, since its bound is far above its size. */
const MAX_IN_PLACE_BYTES = 128 * 1024;
/** About as many system calls as cost what the background thread does to start. */
export const WRITES_WORTH_A_THREAD = 4096;
/** Finding out whether a callback writes more lines costs a tick, so only one line in so many asks. */
const LINES_PER_LOOK = 16;
const POLL_MS = 2;

const { nextTick } = process;

/** Formats a record for people. Undefined means ndjson. */
export type Prettifier = ((record: LogRecord) => string) | undefined;

export interface LineFormat {
  readonly encoder: LineEncoder;
  readonly prettify: Prettifier;
}

/**
 * Lines to stdout, stderr or a file. Each is written within its call, until there are so many that
 * it pays to gather them, with the background thread standing by in case this one stalls.
 */
export class DescriptorOutput implements Output {
  dropped = 0;
  private readonly descriptor: Descriptor;
  private readonly encoder: LineEncoder;
  private readonly prettify: Prettifier;
  private readonly report: Report;
  private readonly backlog: Backlog;
  private readonly isStdout: boolean;
  private readonly fullMessage: string;
  /** A longer line may be cut in two, which only this thread can keep `console.log` out of. */
  private readonly longestGathered: number;
  private gathered = 0;
  private avoidableWrites = 0;
  private loneWrites = 0;
  private scheduled = false;
  private shutDown = false;
  private readerPatience = 0;

  constructor(descriptor: Descriptor, { encoder, prettify }: LineFormat, report: Report) {
    this.descriptor = descriptor;
    this.encoder = encoder;
    this.prettify = prettify;
    this.report = report;
    this.backlog = new Backlog(descriptor, report, (lines) => (this.dropped += lines));
    this.isStdout = descriptor.name === 'stdout';
    this.fullMessage = `${descriptor.name} is not keeping up, and its backlog is full`;
    this.longestGathered = descriptor.setWaiting ? ATOMIC_PIPE_WRITE : WRITE_AT_BYTES;
  }

  write(record: LogRecord): void {
    const { backlog } = this;
    if (record.printed && this.isStdout) return;
    if (backlog.state !== 'open' && !this.admits(record)) {
      this.dropped++;
      return;
    }
    const bound = lineBound(record);
    if (this.prettify !== undefined || bound > MAX_IN_PLACE_BYTES) return this.writeApart(record);
    backlog.reserve(bound);
    const start = backlog.end;
    backlog.commit(this.encoder.write(backlog.bytes, start, record));
    const length = backlog.end - start;
    this.gathered += length;
    // A Worker can be ended without notice, and its background thread with it.
    const mayWait = (backlog.isWatched && isMainThread) || backlog.state !== 'open';
    if (!mayWait) {
      this.writeOut();
      if (this.scheduled && ++this.avoidableWrites === WRITES_WORTH_A_THREAD && isMainThread)
        backlog.watch();
      if (++this.loneWrites % LINES_PER_LOOK !== 0) return;
    } else if (
      this.gathered >= WRITE_AT_BYTES ||
      length > this.longestGathered ||
      record.level >= ERROR ||
      // Trying to write is what holds the background thread back from another writer's line.
      (backlog.state === 'open' && this.descriptor.isBusy?.())
    ) {
      this.writeOut();
    }
    if (!this.scheduled) {
      this.scheduled = true;
      // Not setImmediate: that would wake an ending loop again, for ever if `beforeExit` logs.
      // Not a microtask: an async loop would pay a system call for every `await`.
      nextTick(this.onTick);
    }
  }

  async flush(deadline: number): Promise<boolean> {
    const { backlog } = this;
    const goal = backlog.written + backlog.size;
    backlog.drain();
    while (backlog.written < goal && backlog.state === 'slow' && now() < deadline) {
      await sleep(POLL_MS);
      backlog.drain();
    }
    return backlog.written >= goal;
  }

  /** Later records are still written, each at once. */
  async shutdown(deadline: number): Promise<boolean> {
    const flushed = await this.flush(deadline);
    this.backlog.drain();
    this.backlog.abandon();
    this.descriptor.close();
    this.shutDown = true;
    this.avoidableWrites = Infinity;
    return flushed;
  }

  followReader(patience: number): void {
    this.readerPatience = patience;
  }

  *drain(deadline: number): Steps {
    yield* this.backlog.drainBy(deadline, this.readerPatience);
    this.backlog.abandon();
  }

  addStats(stats: Stats): void {
    stats.linesDropped += this.dropped;
  }

  reopen(): void {
    this.writeOut();
    this.descriptor.reopen();
  }

  private writeApart(record: LogRecord): void {
    const { prettify } = this;
    const bytes = prettify
      ? Buffer.from(prettify(record))
      : Buffer.allocUnsafeSlow(lineBound(record));
    this.backlog.write(bytes, prettify ? bytes.length : this.encoder.write(bytes, 0, record));
    if (this.shutDown) this.descriptor.close();
  }

  private admits(record: LogRecord): boolean {
    const { backlog } = this;
    if (backlog.state === 'closed') return false;
    const room = roomFor(record.level, MAX_BACKLOG_BYTES);
    if (backlog.size < room) return true;
    // In a long burst no timer runs, so look now whether the reader has caught up.
    if (this.dropped % 256 === 0) backlog.offer();
    if (backlog.size < room) return true;
    this.report('lines_dropped', this.fullMessage, 1);
    return false;
  }

  private readonly onTick = (): void => {
    this.scheduled = false;
    if (this.gathered > 0) this.writeOut();
  };

  protected writeOut(): void {
    this.gathered = 0;
    this.backlog.offer();
    if (this.shutDown) this.descriptor.close();
  }
}
