import {
  closeSync,
  constants,
  fstatSync,
  mkdirSync,
  openSync,
  readSync,
  statSync,
  writeSync,
  type Stats,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { withFileLock } from '../../platform/file-lock.js';
import { now } from '../../platform/runtime.js';
import type { Report } from '../../record/problems.js';
import { messageOf } from '../../record/text.js';
import type { Descriptor } from './descriptor.js';
import { endOfFirstLine, endOfLines } from './newlines.js';
import { periodOf, shiftFiles, type Rotation } from './rotation.js';
import type { Destination } from './shared-lines.js';

/** How often a write first checks that the path still leads to the open file. */
const CHECK_INTERVAL_MS = 100;
/** The same for a file that rotates, which other processes may be filling and rotating too. */
const ROTATING_CHECK_INTERVAL_MS = 1;
const ROTATION_RETRY_MS = 10_000;

const { O_APPEND, O_CREAT, O_NONBLOCK, O_WRONLY } = constants;

/** An appended file that rotates, and follows its path when something else moves or deletes it. */
export class LogFile implements Descriptor {
  readonly name: string;
  readonly destination: Destination;
  readonly #rotation: Rotation | undefined;
  readonly #report: Report;
  #fd: number | undefined;
  #opened!: Stats;
  #size = 0;
  #period = 0;
  #checkedAt = 0;
  #mayRotateAt = 0;
  /** A full disk cut the last line short, and its rest belongs in the same file. */
  #midLine = false;

  constructor(path: string, rotation: Rotation | undefined, report: Report) {
    this.name = resolve(path);
    this.destination = { path: this.name, rotation };
    this.#rotation = rotation;
    this.#report = report;
    this.#open();
    this.#endTornLine();
  }

  write(bytes: Buffer, start: number, end: number): number {
    const interval = this.#rotation ? ROTATING_CHECK_INTERVAL_MS : CHECK_INTERVAL_MS;
    if (now() - this.#checkedAt >= interval && !this.#midLine) this.#follow();
    if (this.#fd === undefined) this.#open();
    const stop = this.#rotation ? this.#makeRoom(this.#rotation, bytes, start, end) : end;
    const written = writeSync(this.#fd!, bytes, start, stop - start);
    this.#size += written;
    this.#midLine = start + written < stop;
    return written;
  }

  reopen(): void {
    this.close();
    this.#open();
  }

  close(): void {
    const fd = this.#fd;
    this.#fd = undefined;
    if (fd !== undefined) closeSync(fd);
  }

  #open(): void {
    mkdirSync(dirname(this.name), { recursive: true });
    // Non-blocking, in case the path is a named pipe.
    this.#fd = openSync(this.name, O_WRONLY | O_APPEND | O_CREAT | (O_NONBLOCK ?? 0));
    this.#opened = fstatSync(this.#fd);
    this.#size = this.#opened.size;
    const lastWrite = this.#size > 0 ? this.#opened.mtimeMs : Date.now();
    this.#period = periodOf(lastWrite, this.#rotation?.period);
    this.#checkedAt = now();
  }

  /** A crash may have left half a line, which would spoil the first new one too. */
  #endTornLine(): void {
    if (this.#size === 0 || !this.#opened.isFile()) return;
    const last = Buffer.alloc(1);
    let reader: number | undefined;
    try {
      reader = openSync(this.name, 'r');
      readSync(reader, last, 0, 1, this.#size - 1);
      if (last[0] !== 0x0a) this.#size += writeSync(this.#fd!, '\n');
    } catch {
      // Write-only or full. Appending is still worth trying.
    } finally {
      if (reader !== undefined) closeSync(reader);
    }
  }

  /** Closes the file if the path has moved on, and says whether it had. */
  #follow(): boolean {
    this.#checkedAt = now();
    const stats = statSync(this.name, { throwIfNoEntry: false });
    const moved = stats?.ino !== this.#opened.ino || stats.dev !== this.#opened.dev;
    if (moved) this.close();
    else this.#size = stats.size;
    return moved;
  }

  /** Rotates if that is due, and returns where the lines that fit in this file end. */
  #makeRoom(rotation: Rotation, bytes: Buffer, start: number, end: number): number {
    if (!this.#opened.isFile() || now() < this.#mayRotateAt) return end;
    const fitting = (): number => endOfLines(bytes, start, end, rotation.size - this.#size);
    const period = periodOf(Date.now(), rotation.period);
    if (this.#size > 0 && !this.#midLine && (period > this.#period || fitting() === start)) {
      try {
        // Another process on the same file may have rotated it already.
        const shift = (): unknown => this.#follow() || shiftFiles(this.name, rotation.count);
        // Or it is doing so now, and then this file is as good a place as the next.
        const lock = join(dirname(this.name), `.${basename(this.name)}.lock`);
        if (!withFileLock(lock, 0, shift)) return end;
        this.reopen();
      } catch (error) {
        this.#mayRotateAt = now() + ROTATION_RETRY_MS;
        this.#report('output_failed', `cannot rotate ${this.name}: ${messageOf(error)}`, 0, error);
        if (this.#fd === undefined) throw error;
        return end;
      }
    }
    if (!this.#midLine) this.#period = Math.max(period, this.#period);
    const stop = fitting();
    return stop === start ? endOfFirstLine(bytes, start) : stop;
  }
}
