import type { Deadline, Steps } from '../../platform/waiting.js';
import type { Pending } from '../../record/ending.js';
import type { Output } from '../../record/output.js';
import type { Report } from '../../record/problems.js';
import type { LogRecord } from '../../record/record.js';
import type { Stats } from '../../record/stats.js';
import type { Descriptor } from '../lines/descriptor.js';
import { LineWriter } from '../lines/line-writer.js';
import { lineBound } from './line-encoder.js';
import { StreamOutput, type LineFormat } from './stream-output.js';

/** A line that may be longer is encoded apart, since its bound is far above its size. */
const MAX_IN_PLACE_BYTES = 128 * 1024;

/** Records as lines to a file, or to the descriptor behind `stream`: stdout or stderr. */
export class LineOutput implements Output {
  private readonly writer: LineWriter;
  private readonly isStdout: boolean;
  /** Tests capture stdout by replacing its `write`, which then gets the lines. */
  private replaced: StreamOutput | undefined = undefined;

  constructor(
    descriptor: Descriptor,
    private readonly format: LineFormat,
    private readonly report: Report,
    private readonly stream?: NodeJS.WriteStream,
  ) {
    this.writer = new LineWriter(descriptor, report);
    this.isStdout = descriptor.name === 'stdout';
  }

  write(record: LogRecord): void {
    const { writer, stream, format } = this;
    const { level } = record;
    if (record.printed && this.isStdout) return;
    if (stream !== undefined && hasReplacedWrite(stream)) {
      writer.writeOut();
      return (this.replaced ??= new StreamOutput(stream, format, this.report)).write(record);
    }
    if (format.prettify !== undefined)
      return writer.write(level, Buffer.from(format.prettify(record)));
    const bound = lineBound(record);
    if (bound > MAX_IN_PLACE_BYTES) {
      const bytes = Buffer.allocUnsafeSlow(bound);
      writer.write(level, bytes, 0, format.encoder.write(bytes, 0, record));
    } else if (writer.admit(level, bound)) {
      writer.commit(level, format.encoder.write(writer.bytes, writer.end, record));
    }
  }

  async flush(deadline: Deadline): Promise<boolean> {
    const flushes = [this.writer.flush(deadline), this.replaced?.flush(deadline) ?? true];
    return (await Promise.all(flushes)).every(Boolean);
  }

  /** Later records are still written, each at once. */
  async shutdown(deadline: Deadline): Promise<boolean> {
    const flushed = await this.flush(deadline);
    this.writer.close();
    return flushed;
  }

  drain(deadline: Deadline): Steps {
    this.replaced?.drain();
    return this.writer.drain(deadline);
  }

  pending(): Pending {
    return this.replaced?.pending() ?? 'nothing';
  }

  addStats(stats: Stats): void {
    stats.linesDropped += this.writer.dropped;
    this.replaced?.addStats(stats);
  }

  reopen(): void {
    this.writer.writeOut();
    this.writer.descriptor.reopen();
  }
}

/** Asked at each write, since the stream's prototype may change too. */
export function hasReplacedWrite(stream: NodeJS.WriteStream): boolean {
  return stream.write !== Object.getPrototypeOf(stream).write && Object.hasOwn(stream, 'write');
}
