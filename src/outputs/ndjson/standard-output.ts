import type { Report } from '../../record/problems.js';
import type { LogRecord } from '../../record/record.js';
import type { Stats } from '../../record/stats.js';
import { DescriptorOutput, type LineFormat } from './line-output.js';
import { StandardStream } from '../lines/descriptor.js';
import { StreamOutput } from './stream-output.js';

/** Lines to stdout or stderr. Tests capture those by replacing `write`, which then gets them. */
export class StandardOutput extends DescriptorOutput {
  private readonly stream: NodeJS.WriteStream;
  private readonly ownWrite: unknown;
  private readonly openReplaced: () => StreamOutput;
  private replaced: StreamOutput | undefined = undefined;

  constructor(name: 'stdout' | 'stderr', format: LineFormat, report: Report) {
    super(new StandardStream(name), format, report);
    this.stream = process[name];
    this.ownWrite = Object.getPrototypeOf(this.stream).write;
    this.openReplaced = () => new StreamOutput(this.stream, format, report);
  }

  override write(record: LogRecord): void {
    if (this.stream.write === this.ownWrite) return super.write(record);
    this.writeOut();
    (this.replaced ??= this.openReplaced()).write(record);
  }

  override async flush(deadline: number): Promise<boolean> {
    const flushes = [super.flush(deadline), this.replaced?.flush(deadline) ?? true];
    return (await Promise.all(flushes)).every(Boolean);
  }

  flushSync(): void {
    this.replaced?.flushSync();
  }

  needsEventLoop(): boolean {
    return this.replaced?.needsEventLoop() ?? false;
  }

  override addStats(stats: Stats): void {
    super.addStats(stats);
    this.replaced?.addStats(stats);
  }
}
