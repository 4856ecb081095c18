import { sleepSync } from '../../../platform/runtime.js';
import { timer } from '../../../platform/timers.js';
import type { Report } from '../../../record/problems.js';
import { FATAL } from '../../../record/levels.js';
import { LineWriter } from '../../lines/line-writer.js';
import { StandardStream } from '../../lines/descriptor.js';
import { toOtlpJson } from '../encode/json-request.js';
import { unconvertible } from './outcomes.js';
import { ACCEPTED, type BlockingTransport, type Outcome, type Transport } from './transport.js';

const POLL_MS = 2;
const CLOSED: Outcome = { kind: 'rejected', message: 'it has closed', errorType: 'EPIPE' };

/** OTLP's file format: one JSON request on each line. Batches wait in the queue for a slow reader. */
export class StdoutTransport implements Transport {
  readonly name = 'stdout';
  readonly metricAttributes = { 'otel.component.type': 'otlp_stdout_log_exporter' };
  readonly runsUserCode = false;
  readonly #writer: LineWriter;
  /** The batch whose line is partly written. A second attempt finishes that line. */
  #current: Buffer | undefined;

  constructor(report: Report) {
    this.#writer = new LineWriter(new StandardStream('stdout'), report, { sync: true });
  }

  async send(batch: Buffer): Promise<Outcome> {
    for (let outcome = this.#begin(batch) ?? this.#poll(); ; outcome = this.#poll()) {
      if (outcome) return outcome;
      await new Promise<void>((resolve) => timer(resolve, POLL_MS).unref());
    }
  }

  blocking(): BlockingTransport {
    let waiting: ((outcome: Outcome) => void) | undefined;
    return {
      post: (batch, done): void => {
        const failure = this.#begin(batch);
        if (failure) done(failure);
        else waiting = done;
      },
      wait: (timeout): void => {
        const outcome = waiting && this.#poll();
        if (!outcome) return sleepSync(Math.min(timeout, POLL_MS));
        waiting!(outcome);
        waiting = undefined;
      },
    };
  }

  abort(): void {}

  async shutdown(): Promise<void> {
    if (this.#writer.size === 0) this.#writer.close();
  }

  #begin(batch: Buffer): Outcome | undefined {
    if (batch === this.#current) return undefined;
    let line: Buffer;
    try {
      line = Buffer.concat([toOtlpJson(batch), Buffer.from('\n')]);
    } catch (error) {
      return unconvertible(error);
    }
    this.#current = batch;
    this.#writer.write(FATAL, line);
    return undefined;
  }

  #poll(): Outcome | undefined {
    this.#writer.writeOut();
    if (this.#writer.size > 0) return undefined;
    this.#current = undefined;
    return this.#writer.state === 'closed' ? CLOSED : ACCEPTED;
  }
}
