import assert from 'node:assert';
import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Writable } from 'node:stream';
import { MAX_DELAY_MS } from '../../options/section.js';
import { Interval, type Unit } from '../../outputs/counters/intervals.js';
import { LogFile } from '../../outputs/lines/log-file.js';
import { shiftFiles } from '../../outputs/lines/rotation.js';
import { backgroundTimer } from '../../platform/runtime.js';
import { exitListeners } from '../../endings/exit-listeners.js';

const WRITE_AT_LENGTH = 32 * 1024;

/** Appends by the end of the turn, and at exit. As in bunyan, a failure is an `error` event. */
export class FileStream extends Writable {
  /** @internal */
  protected file: LogFile | undefined;
  #text = '';
  #isEnding = false;

  constructor(readonly path: string) {
    super({ decodeStrings: false });
    this.guarded(() => {
      // bunyan makes no folders.
      statSync(dirname(resolve(path)));
      this.file = new LogFile(path, undefined, () => {});
      exitListeners().add(this.#onExit);
      process.nextTick(() => this.emit('open'));
    });
  }

  override _write(chunk: string | Buffer, _encoding: string, done: () => void): void {
    if (this.#text === '') process.nextTick(this.writeOut);
    this.#text += String(chunk);
    if (this.#text.length >= WRITE_AT_LENGTH || this.#isEnding) this.writeOut();
    done();
  }

  override _final(done: () => void): void {
    this.writeOut();
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (!error) this.writeOut();
    exitListeners().remove(this.#onExit);
    this.file?.close();
    done(error);
  }

  reopen(): void {
    this.writeOut();
    this.guarded(() => this.file!.reopen());
  }

  destroySoon(): void {
    this.end();
  }

  /** @internal */
  protected readonly writeOut = (): void => {
    const bytes = Buffer.from(this.#text);
    this.#text = '';
    this.guarded(() => {
      for (let at = 0; at < bytes.length;) at += this.file!.write(bytes, at, bytes.length);
    });
  };

  /** @internal */
  protected guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.destroy(error as Error);
    }
  }

  readonly #onExit = (isLast: boolean): void => {
    this.#isEnding = isLast;
    this.writeOut();
  };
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
    this.writeOut();
    this.guarded(() => {
      shiftFiles(this.path, this.count, 0);
      this.file!.reopen();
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
