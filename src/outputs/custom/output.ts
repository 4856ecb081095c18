import type { OutputLevels } from '../../options/types.js';
import type { Pending } from '../../record/ending.js';
import { finishesBy, type Deadline } from '../../platform/waiting.js';
import type { Output } from '../../record/output.js';
import type { Report } from '../../record/problems.js';
import { toPlainRecord, type PlainRecord } from '../../record/plain-record.js';
import type { LogRecord } from '../../record/record.js';
import { messageOf } from '../../record/text.js';

/** An output of your own, for `start({ outputs })`. */
export interface CustomOutput extends OutputLevels {
  /** Called during the log call, with a record that is yours to keep. */
  write(record: PlainRecord): unknown;
  /** Resolving to `false` says that records were not delivered. `timeout` is the time left, in ms. */
  flush?(options: { timeout: number }): unknown;
  shutdown?(options: { timeout: number }): unknown;
}

/** A method by which our own stores learn of the pipeline that they serve. */
export const JOINS_PIPELINE: unique symbol = Symbol.for('logferry.output.joins');

export interface PipelineLink {
  readonly report: Report;
  readonly service: string;
}

export class CustomOutputAdapter implements Output {
  readonly #output: CustomOutput;
  readonly #report: Report;
  #unflushed = false;
  #closed = false;

  constructor(output: CustomOutput, link: PipelineLink) {
    this.#output = output;
    this.#report = link.report;
    (output as { [JOINS_PIPELINE]?(link: PipelineLink): void })[JOINS_PIPELINE]?.(link);
  }

  write(record: LogRecord): void {
    if (this.#closed) return this.#report('output_failed', 'logged to an output after shutdown', 1);
    this.#unflushed = this.#output.flush !== undefined;
    const result = this.#output.write(toPlainRecord(record));
    if (result instanceof Promise) result.catch((error) => this.#failed(error, 1));
  }

  async flush(deadline: Deadline): Promise<boolean> {
    if (this.#closed) return true;
    this.#unflushed = false;
    return this.#run(deadline, (options) => this.#output.flush?.(options));
  }

  async shutdown(deadline: Deadline): Promise<boolean> {
    const flushed = await this.flush(deadline);
    this.#closed = this.#output.shutdown !== undefined;
    return (await this.#run(deadline, (options) => this.#output.shutdown?.(options))) && flushed;
  }

  /** What the output's `flush` does before its first await still gets done. */
  drain(deadline: Deadline): void {
    if (this.#unflushed) void this.flush(deadline);
  }

  pending(): Pending {
    return this.#unflushed ? 'needs-loop' : 'nothing';
  }

  async #run(
    deadline: Deadline,
    work: (options: { timeout: number }) => unknown,
  ): Promise<boolean> {
    const timeout = deadline.left();
    let result: unknown;
    const finished = await finishesBy(
      deadline,
      async () => (result = await work({ timeout })),
      (error) => this.#failed(error, 0),
    );
    return finished && result !== false;
  }

  #failed(error: unknown, lost: number): void {
    this.#report('output_failed', `an output failed: ${messageOf(error)}`, lost, error);
  }
}
