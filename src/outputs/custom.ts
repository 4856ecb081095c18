import { now } from '../platform/runtime.js';
import type { Level } from '../record/levels.js';
import { finishesBy, type Output, type Report } from '../record/output.js';
import { toPlainRecord, type PlainRecord } from '../record/plain-record.js';
import type { LogRecord } from '../record/record.js';
import { messageOf } from '../record/text.js';

export interface OutputLevels {
  /** This output's minimum, in place of the pipeline's `level`. */
  level?: Level;
  /** This output's minimums by logger-name pattern. */
  levels?: Record<string, Level>;
}

/** An output of your own, for `start({ outputs })`. */
export interface CustomOutput extends OutputLevels {
  /** Called during the log call, with a record that is yours to keep. */
  write(record: PlainRecord): unknown;
  flush?(): unknown;
  shutdown?(): unknown;
}

export class CustomOutputAdapter implements Output {
  readonly #output: CustomOutput;
  readonly #report: Report;
  #unflushed = false;
  #closed = false;

  constructor(output: CustomOutput, report: Report) {
    this.#output = output;
    this.#report = report;
  }

  write(record: LogRecord): void {
    if (this.#closed) return this.#report('output_failed', 'logged to an output after shutdown', 1);
    this.#unflushed = this.#output.flush !== undefined;
    const result = this.#output.write(toPlainRecord(record));
    if (result instanceof Promise) result.catch((error) => this.#failed(error, 1));
  }

  async flush(deadline: number): Promise<boolean> {
    if (this.#closed) return true;
    this.#unflushed = false;
    return this.#run(deadline, () => this.#output.flush?.());
  }

  async shutdown(deadline: number): Promise<boolean> {
    const flushed = await this.flush(deadline);
    this.#closed = this.#output.shutdown !== undefined;
    return (await this.#run(deadline, () => this.#output.shutdown?.())) && flushed;
  }

  /** What the output's `flush` does before its first await still gets done. */
  flushSync(deadline: number): void {
    if (this.#unflushed) void this.flush(deadline);
  }

  needsEventLoop(): boolean {
    return this.#unflushed;
  }

  #run(deadline: number, work: () => unknown): Promise<boolean> {
    return finishesBy(deadline - now(), work, (error) => this.#failed(error, 0));
  }

  #failed(error: unknown, lost: number): void {
    this.#report('output_failed', `an output failed: ${messageOf(error)}`, lost, error);
  }
}
