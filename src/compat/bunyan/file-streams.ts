import assert from 'node:assert';
import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Writable } from 'node:stream';
import { endings } from '../../endings/endings.js';
import { MAX_DELAY_MS } from '../../options/section.js';
import { Interval, type Unit } from '../../outputs/counters/intervals.js';
import { LineWriter } from '../../outputs/lines/line-writer.js';
import { LogFile } from '../../outputs/lines/log-file.js';
import { shiftFiles } from '../../outputs/lines/rotation.js';
import { backgroundTimer } from '../../platform/runtime.js';
import { INFO } from '../../record/levels.js';

/** As in bunyan, a failure is an `error` event. */
export class FileStream extends Writable {
  /** @internal */
  protected writer: LineWriter | undefined;

  constructor(readonly path: string) {
    super({ decodeStrings: false });
    this.guarded(() => {
      // bunyan makes no folders.
      statSync(dirname(resolve(path)));
      const fail = (_code: string, message: string, _lost?: number, cause?: unknown): void =>
        process.nextTick(() => this.destroy((cause as Error) ?? new Error(message)));
      this.writer = new LineWriter(new LogFile(path, undefined, fail), fail, { endings });
      process.nextTick(() => this.emit('open'));
    });
  }

  override _write(chunk: string | Buffer, _encoding: string, done: () => void): void {
    this.writer!.write(INFO, Buffer.from(chunk));
    done();
  }

  override _final(done: () => void): void {
    this.writer!.writeOut();
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.writer?.close();
    done(error);
  }

  reopen(): void {
    this.guarded(() => {
      this.writer!.writeOut();
      this.writer!.descriptor.reopen();
    });
  }

  destroySoon(): void {
    this.end();
  }

  /** @internal */
  protected guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.destroy(error as Error);
    }
  }
}

const PERIOD_NAMES: Record<string, string> = {
  hourly: '1h',
  daily: '1d',
  weekly: '1w',
  monthly: '1m',
  yearly: '1y',
};
const UNITS: Record<string, [Unit, number]> = {
  h: ['hours', 1],
  d: ['days', 1],
  w: ['days', 7],
  m: ['months', 1],
  y: ['years', 1],
};

export interface RotatingFileOptions {
  path: string;
  period?: string;
  count?: number;
}

/** Backups run from `path.0`, the newest. */
export class RotatingFileStream extends FileStream {
  readonly count: number;
  readonly #next: (time: number, units: number) => number;
  readonly #units: number;
  #rotatesAt: number;
  #timer: NodeJS.Timeout | undefined;

  constructor({ path, period = '1d', count = 10 }: RotatingFileOptions) {
    assert(
      typeof count === 'number',
      `rotating-file stream "count" is not a number: ${JSON.stringify(count)}`,
    );
    assert(count >= 0, `rotating-file stream "count" is not >= 0: ${count}`);
    const [, amount, letter] =
      /^([1-9]\d*)([hdwmy]|ms)$/.exec(PERIOD_NAMES[period] ?? period) ?? [];
    if (!amount) throw new Error(`invalid period: "${period}"`);
    const writtenAt = statSync(path, { throwIfNoEntry: false })?.mtimeMs;
    super(path);
    const unit = letter === 'ms' ? undefined : new Interval(...UNITS[letter]);
    this.count = count;
    this.#units = Number(amount);
    this.#next = (time, units) =>
      unit
        ? Array.from({ length: units }).reduce((at: number) => unit.windowAt(at).end, time)
        : time + this.#units;
    this.#rotatesAt = this.#next(Date.now(), 1);
    if (unit && writtenAt !== undefined && writtenAt < unit.windowAt(Date.now()).start)
      this.rotate();
    this.#wait();
  }

  rotate(): void {
    this.guarded(() => {
      this.writer!.writeOut();
      shiftFiles(this.path, this.count, 0);
      this.writer!.descriptor.reopen();
    });
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    clearTimeout(this.#timer);
    super._destroy(error, done);
  }

  #wait(): void {
    if (Date.now() >= this.#rotatesAt) {
      this.rotate();
      this.#rotatesAt = this.#next(Date.now(), this.#units);
    }
    if (!this.destroyed)
      this.#timer = backgroundTimer(
        () => this.#wait(),
        Math.min(this.#rotatesAt - Date.now(), MAX_DELAY_MS),
      );
  }
}
