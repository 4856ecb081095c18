import { sleep } from '../../platform/timers.js';
import type { Deadline } from '../../platform/waiting.js';
import type { Pending } from '../../record/ending.js';
import { roomFor, type Output } from '../../record/output.js';
import type { Report } from '../../record/problems.js';
import type { LogRecord } from '../../record/record.js';
import type { Stats } from '../../record/stats.js';
import { messageOf } from '../../record/text.js';
import { MAX_BACKLOG_BYTES } from '../lines/line-writer.js';
import { lineBound, type LineEncoder } from './line-encoder.js';
import type { LineStream } from './types.js';

/** What an object-mode stream may hold, since its length counts objects and not bytes. */
const MAX_BACKLOG_OBJECTS = 200_000;
const POLL_MS = 2;

let scratch: Buffer | undefined;

export interface LineFormat {
  readonly encoder: LineEncoder;
  /** Formats a record for people. Undefined means ndjson. */
  readonly prettify: ((record: LogRecord) => string) | undefined;
}

/** One `write` per record to a stream of the user's, which stays theirs to end. */
export class StreamOutput implements Output {
  dropped = 0;
  readonly #stream: LineStream;
  readonly #format: LineFormat;
  readonly #report: Report;

  constructor(stream: LineStream, format: LineFormat, report: Report) {
    this.#stream = stream;
    this.#format = format;
    this.#report = report;
    stream.on?.('error', this.#onError);
  }

  write(record: LogRecord): void {
    const stream = this.#stream;
    if (record.printed && stream === process.stdout) return;
    const capacity = stream.writableObjectMode ? MAX_BACKLOG_OBJECTS : MAX_BACKLOG_BYTES;
    if (stream.writable === false) return this.#drop('an ndjson stream has closed');
    if (this.#queued() >= roomFor(record.level, capacity)) {
      return this.#drop('an ndjson stream is not keeping up, and its backlog is full');
    }
    const { encoder, prettify } = this.#format;
    if (prettify) stream.write(prettify(record));
    else
      stream.write(stream.writableObjectMode ? encoder.toObject(record) : toLine(record, encoder));
  }

  async flush(deadline: Deadline): Promise<boolean> {
    while (this.pending() !== 'nothing' && deadline.left() > 0) await sleep(POLL_MS);
    return this.#queued() === 0 && !this.#stream.errored;
  }

  shutdown(deadline: Deadline): Promise<boolean> {
    return this.flush(deadline);
  }

  drain(): void {
    if (this.pending() === 'nothing') return;
    const problem = 'the process is ending while an ndjson stream still holds lines';
    this.#report('lines_dropped', `${problem}; for a file, use ndjson.path`);
  }

  pending(): Pending {
    return this.#queued() > 0 && !this.#stream.destroyed ? 'needs-loop' : 'nothing';
  }

  addStats(stats: Stats): void {
    stats.linesDropped += this.dropped;
  }

  #queued(): number {
    return this.#stream.writableLength ?? 0;
  }

  #drop(reason: string): void {
    this.dropped++;
    this.#report('lines_dropped', reason, 1);
  }

  readonly #onError = (error: unknown): void => {
    this.#report('output_failed', `an ndjson stream failed: ${messageOf(error)}`, 0, error);
  };
}

export function toLine(record: LogRecord, encoder: LineEncoder): string {
  const bound = lineBound(record);
  scratch ??= Buffer.allocUnsafeSlow(128 * 1024);
  const bytes = bound < scratch.length ? scratch : Buffer.allocUnsafeSlow(bound);
  return bytes.toString('utf8', 0, encoder.write(bytes, 0, record));
}
