// `pino.destination`, on the writer that logferry's own lines use.
import { EventEmitter } from 'node:events';
import { endings } from '../../endings/endings.js';
import { loggerNamed } from '../../front/pino/records.js';
import { LineWriter, WRITE_AT_BYTES } from '../../outputs/lines/line-writer.js';
import { hasReplacedWrite } from '../../outputs/ndjson/line-output.js';
import { backgroundTimer } from '../../platform/runtime.js';
import { Deadline, runToEnd } from '../../platform/waiting.js';
import { DEFAULT_EXIT_TIMEOUT_MS, type Participant } from '../../record/ending.js';
import { INFO } from '../../record/levels.js';
import type { Report } from '../../record/problems.js';
import { openDescriptor } from './descriptors.js';
import type { DestinationOptions, FileStream } from './types.js';

const { nextTick } = process;

const report: Report = (...problem) =>
  loggerNamed('pino')
    .current()
    .report(...problem);

export class Destination extends EventEmitter implements FileStream {
  readonly writable = true;
  readonly sync: boolean;
  readonly minLength: number;
  readonly fd: number | undefined;
  file: string | undefined;
  destroyed = false;
  private readonly options: DestinationOptions;
  private writer: LineWriter;
  /** Text that no newline has ended yet. */
  private partial = '';
  private isDrainDue = false;
  private isEnded = false;

  constructor(options: DestinationOptions) {
    super();
    const dest = placeOf(options.dest ?? options.fd);
    this.options = options;
    this.sync = options.sync ?? false;
    this.minLength = options.minLength ?? 0;
    this.fd = typeof dest === 'number' ? dest : undefined;
    this.file = typeof dest === 'string' ? dest : undefined;
    this.writer = this.open(dest);
    if (options.periodicFlush) this.flushEvery(options.periodicFlush);
    nextTick(() => this.emit('ready'));
  }

  write(text: string): boolean {
    const all = this.partial + text;
    const end = all.lastIndexOf('\n') + 1 || (all.length > WRITE_AT_BYTES ? -1 : 0);
    this.partial = end < 0 ? '' : all.slice(end);
    const bytes = Buffer.from(end < 0 ? `${all}\n` : all.slice(0, end));
    if (bytes.length > 0) this.writeLine(bytes, 0, bytes.length, INFO);
    endings[this.partial === '' ? 'leave' : 'join'](this.atExit);
    return true;
  }

  writeLine(bytes: Buffer, start: number, end: number, level: number): void {
    const { writer } = this;
    if (this.isEnded) return report('lines_dropped', `${writer.descriptor.name} was ended`, 1);
    const { maxLength } = this.options;
    if (maxLength && writer.size + end - start > maxLength)
      return void this.emit('drop', bytes.toString('utf8', start, end));
    writer.write(level, bytes, start, end);
    if (this.isDrainDue) return;
    nextTick(this.emitDrain);
    this.isDrainDue = true;
  }

  flush(callback?: (error?: Error) => unknown): void {
    if (callback) void this.writer.flush(new Deadline(Infinity)).then(() => nextTick(callback));
    else this.writer.writeOut();
  }

  flushSync(): void {
    this.endPartial();
    runToEnd(this.writer.flushSync(new Deadline(DEFAULT_EXIT_TIMEOUT_MS, ['reader'])));
  }

  reopen(dest: string | number | undefined = this.file): void {
    if (dest === undefined)
      throw new Error('reopen needs a path, since this destination is a file descriptor');
    const next = this.open(placeOf(dest));
    this.flushSync();
    this.writer.close();
    this.writer = next;
    if (typeof dest === 'string') this.file = dest;
    nextTick(() => this.emit('ready'));
  }

  end(): void {
    if (this.isEnded) return;
    this.endPartial();
    this.isEnded = true;
    this.flush(() => {
      this.emit('finish');
      this.destroy();
    });
  }

  destroy(): void {
    if (this.destroyed) return;
    this.isEnded = this.destroyed = true;
    this.writer.close();
    endings.leave(this.atExit);
    nextTick(() => this.emit('close'));
  }

  /** A transport has these for its worker. */
  ref(): void {}
  unref(): void {}

  private open(dest: string | number): LineWriter {
    const { sync, minLength } = this;
    return new LineWriter(openDescriptor(dest, this.options, report), report, {
      sync,
      minLength,
      endings,
    });
  }

  private endPartial(): void {
    if (this.partial !== '') this.write('\n');
  }

  /** Takes part in the exit while there is a partial line. */
  private readonly atExit: Participant = {
    drain: (deadline) => {
      this.endPartial();
      return this.writer.drain(deadline);
    },
  };

  private readonly emitDrain = (): void => {
    this.isDrainDue = false;
    if (this.writer.size === 0 && this.partial === '') this.emit('drain');
  };

  private flushEvery(interval: number): void {
    backgroundTimer(() => {
      if (this.isEnded) return;
      this.writer.writeOut();
      this.flushEvery(interval);
    }, interval);
  }
}

/** As in pino, a string of digits is a file descriptor. */
function placeOf(dest: string | number | undefined): string | number {
  return typeof dest === 'string' && /^\d+$/.test(dest) ? Number(dest) : dest || 1;
}

export function destination(given?: string | number | DestinationOptions | object): FileStream {
  return new Destination(typeof given === 'object' ? given : { dest: given });
}

let stdout: Destination | undefined;

/** Loggers share one, which keeps their lines in order. */
export function standardOutput(): Destination | NodeJS.WriteStream {
  const stream = process.stdout;
  // Test runners and process managers replace `write`, and a Windows console is not a byte stream.
  if (hasReplacedWrite(stream) || (stream.isTTY && process.platform === 'win32')) return stream;
  if (!stdout || stdout.destroyed) stdout = new Destination({});
  return stdout;
}
