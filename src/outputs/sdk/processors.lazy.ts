import { ROOT_CONTEXT } from '../../record/root-context.js';
import type { Pending } from '../../record/ending.js';
import { finishesBy, type Deadline } from '../../platform/waiting.js';
import type { Report } from '../../record/problems.js';
import type { Processors, Question } from '../../record/processors.js';
import type { LogRecord, Scope } from '../../record/record.js';
import type { SdkProcessor } from '../../record/sdk-types.js';
import { messageOf } from '../../record/text.js';
import type { ValueRules } from '../../record/values/snapshot.js';
import { applyChanges } from './changes.js';
import { sdkScope, WritableSdkRecord } from './sdk-objects.js';

/** Runs sdk-logs processors in order, as an SDK provider would, before any output. */
export class ProcessorsOutput implements Processors {
  readonly #processors: readonly SdkProcessor[];
  readonly #report: Report;
  #unflushed = false;
  #closed = false;

  constructor(processors: readonly SdkProcessor[], report: Report) {
    this.#processors = processors;
    this.#report = report;
  }

  enabled(scope: Scope, { context = ROOT_CONTEXT, severityNumber, eventName }: Question): boolean {
    const options = {
      context,
      instrumentationScope: sdkScope(scope),
      severityNumber: severityNumber || undefined,
      eventName,
    };
    return this.#processors.some((processor) => {
      try {
        return processor.enabled?.(options) ?? true;
      } catch (error) {
        this.#failed(error);
        return true;
      }
    });
  }

  process(record: LogRecord, rules: ValueRules): void {
    // Lines are still written after shutdown, so a scrubber is still needed.
    if (this.#closed) this.#report('output_failed', 'logged to a processor after shutdown', 1);
    else this.#unflushed = true;
    const copy = new WritableSdkRecord(record);
    for (const processor of this.#processors) {
      try {
        processor.onEmit(copy, record.context ?? ROOT_CONTEXT);
      } catch (error) {
        const problem = 'a processor failed, and the record went on as that one left it';
        this.#report('output_failed', `${problem}: ${messageOf(error)}`, 0, error);
      }
    }
    applyChanges(record, copy, rules);
  }

  /** They have had the record already. */
  write(): void {}

  async flush(deadline: Deadline): Promise<boolean> {
    return this.#closed || this.#each(deadline, (processor) => processor.forceFlush());
  }

  async shutdown(deadline: Deadline): Promise<boolean> {
    this.#closed = true;
    return this.#each(deadline, (processor) => processor.shutdown());
  }

  drain(): void {
    if (!this.#unflushed) return;
    this.#unflushed = false;
    this.#report(
      'records_unsent',
      'the process is ending at once, so processors cannot deliver what they may still hold; ' +
        'await shutdown() first',
    );
  }

  pending(): Pending {
    return this.#unflushed ? 'needs-loop' : 'nothing';
  }

  async #each(deadline: Deadline, work: (processor: SdkProcessor) => unknown): Promise<boolean> {
    this.#unflushed = false;
    const results = this.#processors.map((processor) =>
      finishesBy(
        deadline,
        () => work(processor),
        (error) => this.#failed(error),
      ),
    );
    return (await Promise.all(results)).every(Boolean);
  }

  #failed(error: unknown): void {
    this.#report('output_failed', `a processor failed: ${messageOf(error)}`, 0, error);
  }
}
