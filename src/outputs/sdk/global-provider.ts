import { ROOT_CONTEXT } from '../../record/root-context.js';
import type { ApiLoggerProvider } from '../../record/logs-api.js';
import type { Output } from '../../record/output.js';
import type { LogRecord } from '../../record/record.js';
import { PRINTED_KEY } from '../../record/trace.js';
import * as sdk from './sdk-objects.lazy.js';

/** Until `start` runs, records also go to the provider of any other SDK. */
export class GlobalProviderOutput implements Output {
  readonly #find: () => ApiLoggerProvider | undefined;

  readonly #alsoPrinted: boolean;

  constructor(find: () => ApiLoggerProvider | undefined, alsoPrinted: boolean) {
    this.#find = find;
    this.#alsoPrinted = alsoPrinted;
  }

  isIdle(): boolean {
    return this.#find() === undefined;
  }

  write(record: LogRecord): void {
    const provider = this.#find();
    if (!provider) return;
    const { hrTime, severityNumber, severityText, eventName, body, attributes } =
      new sdk.WritableSdkRecord(record);
    provider.getLogger(record.scope.name).emit({
      timestamp: hrTime,
      severityNumber,
      severityText,
      eventName,
      body,
      attributes,
      context: (record.context ?? ROOT_CONTEXT).setValue(PRINTED_KEY, this.#alsoPrinted),
    });
  }

  /** The provider is its owner's to flush. */
  async flush(): Promise<boolean> {
    return true;
  }

  async shutdown(): Promise<boolean> {
    return true;
  }
}
