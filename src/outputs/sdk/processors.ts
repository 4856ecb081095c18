import { ROOT_CONTEXT } from '@opentelemetry/api';
import { now } from '../../platform/runtime.js';
import { finishesBy, type Output, type Report } from '../../record/output.js';
import type { LogRecord } from '../../record/record.js';
import type { SdkProcessor } from '../../record/sdk-types.js';
import { messageOf } from '../../record/text.js';
import { WritableSdkRecord } from './sdk-objects.js';

/** Runs sdk-logs processors in order, as an SDK provider would. */
export class ProcessorsOutput implements Output {
  readonly #processors: readonly SdkProcessor[];
  readonly #report: Report;
  #unflushed = false;
  #closed = false;

  constructor(processors: readonly SdkProcessor[], report: Report) {
    this.#processors = processors;
    this.#report = report;
  }

  write(record: LogRecord): void {
    if (this.#closed)
      return this.#report('output_failed', 'logged to a processor after shutdown', 1);
    const context = record.context ?? ROOT_CONTEXT;
    const shared = new WritableSdkRecord(record);
    const { instrumentationScope, severityNumber, eventName } = shared;
    const options = { context, instrumentationScope, severityNumber, eventName };
    // The SDK's rule: if any processor wants the record, all of them get it.
    if (!this.#processors.some((processor) => processor.enabled?.(options) ?? true)) return;
    this.#unflushed = true;
    for (const processor of this.#processors) {
      try {
        processor.onEmit(shared, context);
      } catch (error) {
        this.#failed(error, 1);
      }
    }
  }

  async flush(deadline: number): Promise<boolean> {
    return this.#closed || this.#each(deadline, (processor) => processor.forceFlush());
  }

  async shutdown(deadline: number): Promise<boolean> {
    this.#closed = true;
    return this.#each(deadline, (processor) => processor.shutdown());
  }

  flushSync(): void {
    if (!this.#unflushed) return;
    this.#unflushed = false;
    this.#report(
      'records_unsent',
      'the process is ending at once, so processors cannot deliver what they may still hold; ' +
        'await shutdown() first',
    );
  }

  needsEventLoop(): boolean {
    return this.#unflushed;
  }

  async #each(deadline: number, work: (processor: SdkProcessor) => unknown): Promise<boolean> {
    this.#unflushed = false;
    const results = this.#processors.map((processor) =>
      finishesBy(
        deadline - now(),
        () => work(processor),
        (error) => this.#failed(error, 0),
      ),
    );
    return (await Promise.all(results)).every(Boolean);
  }

  #failed(error: unknown, lost: number): void {
    this.#report('output_failed', `a processor failed: ${messageOf(error)}`, lost, error);
  }
}
