// `pino.destination`, on the backlog that logferry's own lines use.
import { EventEmitter } from 'node:events';
import { loggerNamed } from '../../front/pino/records.js';
import { Backlog, MAX_BACKLOG_BYTES } from '../../outputs/lines/line-writer.js';
import type { Descriptor } from '../../outputs/lines/descriptor.js';
import { WRITE_AT_BYTES, WRITES_WORTH_A_THREAD } from '../../outputs/ndjson/line-output.js';
import { ATOMIC_PIPE_WRITE } from '../../outputs/lines/standard-writer.js';
import { backgroundTimer, isMainThread } from '../../platform/runtime.js';
import { sleep } from '../../platform/timers.js';
import { ERROR, INFO } from '../../record/levels.js';
import { runToEnd, sideBySide, type Steps } from '../../platform/waiting.js';
import { roomFor } from '../../record/output.js';
import type { Report } from '../../record/problems.js';
import { isExiting, watchExit } from '../../endings/endings.js';
import { DEFAULT_EXIT_TIMEOUT_MS } from '../../setup/settings.js';
import { openDescriptor } from './descriptors.js';
import type { DestinationOptions, FileStream } from './types.js';

const POLL_MS = 2;

const { nextTick } = process;

const report: Report = (...problem) =>
  loggerNamed('pino')
    .current()
    .report(...problem);

/** Those with lines that the process must not end without. */
const holding = new Set<Destination>();
let watchesEndings = false;

function watchEndings(): void {
  watchesEndings = true;
  let patience = 0;
  const drain = (deadline: number): Steps =>
    sideBySide([...holding].map((destination) => destination.drainBy(deadline, patience)));
  watchExit({
    core: { exitDeadline: undefined, drain, flushSync: (deadline) => runToEnd(drain(deadline)) },
    followReaders: (given) => (patience = given),
  });
}

/**
 * Writes each line within its call, until there are so many that it pays to gather those of one
 * callback, with the background thread standing by in case this one stalls.
 */
export class Destination extends EventEmitter implements FileStream {
  readonly writable = true;
  readonly sync: boolean;
  readonly minLength: number;
  readonly fd: number | undefined;
  file: string | undefined;
  destroyed = false;
  private readonly options: DestinationOptions;
  private descriptor: Descriptor;
  private opened: Backlog | undefined = undefined;
  /** Text that no newline has ended yet. */
  private partial = '';
  private gathered = 0;
  private avoidableWrites = 0;
  private isScheduled = false;
  private isEnded = false;

  constructor(options: DestinationOptions) {
    super();
    const dest = placeOf(options.dest ?? options.fd);
    this.options = options;
    this.sync = options.sync ?? false;
    this.minLength = options.minLength ?? 0;
    this.fd = typeof dest === 'number' ? dest : undefined;
    this.file = typeof dest === 'string' ? dest : undefined;
    this.descriptor = openDescriptor(dest, options, report);
    if (options.periodicFlush) this.flushEvery(options.periodicFlush);
    nextTick(() => this.emit('ready'));
  }

  write(text: string): boolean {
    const all = this.partial + text;
    const end = all.lastIndexOf('\n') + 1 || (all.length > WRITE_AT_BYTES ? -1 : 0);
    this.partial = end < 0 ? '' : all.slice(end);
    const bytes = Buffer.from(end < 0 ? `${all}\n` : all.slice(0, end));
    this.writeLine(bytes, 0, bytes.length, INFO);
    return true;
  }

  writeLine(bytes: Buffer, start: number, end: number, level: number): void {
    if (this.isEnded) return report('lines_dropped', `${this.descriptor.name} was ended`, 1);
    const backlog = (this.opened ??= new Backlog(this.descriptor, report, () => {}));
    const length = end - start;
    const { maxLength } = this.options;
    if (maxLength && backlog.size + length > maxLength)
      return void this.emit('drop', bytes.toString('utf8', start, end));
    if (backlog.state !== 'open' && !this.admits(backlog, level)) return;
    backlog.reserve(length);
    backlog.commit(backlog.end + bytes.copy(backlog.bytes, backlog.end, start, end));
    this.gathered += length;
    if (!this.isScheduled) this.schedule();
    else if (
      ++this.avoidableWrites === WRITES_WORTH_A_THREAD &&
      !this.sync &&
      this.minLength === 0 &&
      isMainThread
    )
      backlog.watch();
    // A pipe may cut a long line in two, and only this thread can keep other writers out of it.
    const isUrgent = this.sync || level >= ERROR || length > ATOMIC_PIPE_WRITE;
    const mayWait = !isUrgent && (backlog.isWatched || backlog.state !== 'open');
    if (this.gathered >= (this.minLength || (mayWait ? WRITE_AT_BYTES : 0))) this.writeOut();
  }

  flush(callback?: (error?: Error) => unknown): void {
    this.writeOut();
    if (callback) void this.written().then(() => nextTick(callback));
  }

  flushSync(): void {
    if (this.partial !== '') this.write('\n');
    this.gathered = 0;
    this.opened?.drainSync(DEFAULT_EXIT_TIMEOUT_MS);
  }

  /** The process is ending. */
  *drainBy(deadline: number, patience: number): Steps {
    if (this.partial !== '') this.write('\n');
    if (this.opened) yield* this.opened.drainBy(deadline, patience);
    this.opened?.abandon();
  }

  flushForExit(): void {
    this.flushSync();
    this.opened?.abandon();
  }

  reopen(dest: string | number | undefined = this.file): void {
    if (dest === undefined)
      throw new Error('reopen needs a path, since this destination is a file descriptor');
    const next = openDescriptor(placeOf(dest), this.options, report);
    this.flushForExit();
    this.release();
    this.descriptor = next;
    if (typeof dest === 'string') this.file = dest;
    nextTick(() => this.emit('ready'));
  }

  end(): void {
    if (this.isEnded) return;
    if (this.partial !== '') this.write('\n');
    this.isEnded = true;
    this.flush(() => {
      this.emit('finish');
      this.destroy();
    });
  }

  destroy(): void {
    if (this.destroyed) return;
    this.isEnded = this.destroyed = true;
    this.release();
    nextTick(() => this.emit('close'));
  }

  /** A transport has these for its worker. */
  ref(): void {}
  unref(): void {}

  private release(): void {
    this.opened?.abandon();
    this.opened = undefined;
    this.avoidableWrites = 0;
    this.descriptor.close();
    holding.delete(this);
  }

  private admits(backlog: Backlog, level: number): boolean {
    if (backlog.state === 'closed') return false;
    const room = roomFor(level, MAX_BACKLOG_BYTES);
    if (backlog.size >= room) backlog.offer();
    if (backlog.size < room) return true;
    report(
      'lines_dropped',
      `${this.descriptor.name} is not keeping up, and its backlog is full`,
      1,
    );
    return false;
  }

  private schedule(): void {
    if (!watchesEndings) watchEndings();
    holding.add(this);
    // No tick comes any more, and our last look at exit may be over.
    if (isExiting()) return this.flushSync();
    this.isScheduled = true;
    nextTick(this.onTick);
  }

  private readonly onTick = (): void => {
    this.isScheduled = false;
    if (this.minLength === 0) this.writeOut();
    if (this.opened?.size || this.partial !== '') return;
    holding.delete(this);
    this.emit('drain');
  };

  private writeOut(): void {
    this.gathered = 0;
    this.opened?.offer();
  }

  private async written(): Promise<void> {
    while (this.opened?.state === 'slow') await sleep(POLL_MS);
  }

  private flushEvery(interval: number): void {
    backgroundTimer(() => {
      this.writeOut();
      if (!this.isEnded) this.flushEvery(interval);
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
  if (Object.hasOwn(stream, 'write') || (stream.isTTY && process.platform === 'win32'))
    return stream;
  if (!stdout || stdout.destroyed) stdout = new Destination({});
  return stdout;
}
