import { within } from '../../../platform/waiting.js';
import { toSdkRecords } from '../decode/json.js';
import type { SdkExporter, SdkRecord } from '../../../record/sdk-types.js';
import { messageOf } from '../../../record/text.js';
import { sdkLeaf } from '../../sdk/sdk-objects.js';
import { decodeRequest } from '../decode/messages.js';
import { grpcOutcome, httpOutcome, unconvertible } from './outcomes.js';
import { ACCEPTED, type Failure, type Outcome, type Transport } from './transport.js';

/** Puts an sdk-logs exporter behind the queue. Batches wait as protobuf, and are decoded for it. */
export class SdkExporterTransport implements Transport {
  readonly name = 'otlp.exporter';
  readonly metricAttributes = { 'otel.component.type': 'logferry_sdk_log_exporter' };
  readonly runsUserCode = true;
  readonly #exporter: SdkExporter;
  readonly #timeout: number;
  /** Calls that timed out and still run. The exporter is not called again until they end. */
  readonly #overdue = new Set<Promise<Outcome>>();
  /** The next attempt at such a batch takes that call's result, so a late success is no duplicate. */
  readonly #lateResults = new WeakMap<Buffer, Promise<Outcome>>();

  constructor(exporter: SdkExporter, timeout: number) {
    this.#exporter = exporter;
    this.#timeout = timeout;
  }

  async send(batch: Buffer): Promise<Outcome> {
    let call = this.#lateResults.get(batch);
    this.#lateResults.delete(batch);
    try {
      if (!call && this.#overdue.size > 0) await within(this.#timeout, Promise.all(this.#overdue));
      return await within(this.#timeout, (call ??= this.#export(batch)));
    } catch (error) {
      if (call) this.#keep(batch, call);
      const message = call ? messageOf(error) : 'an earlier call has still not answered';
      return { kind: 'retry', message, errorType: 'timeout' };
    }
  }

  async flush(): Promise<void> {
    await this.#exporter.forceFlush?.();
  }

  blocking(): never {
    throw new Error('otlp.exporter needs the event loop; await shutdown() first');
  }

  abort(): void {}

  async shutdown(): Promise<void> {
    await this.#exporter.shutdown();
  }

  /** Never rejects. */
  async #export(batch: Buffer): Promise<Outcome> {
    let records: SdkRecord[];
    try {
      records = toSdkRecords(decodeRequest(batch), sdkLeaf);
    } catch (error) {
      return unconvertible(error);
    }
    try {
      const { code, error } = await new Promise<{ code: number; error?: Error }>((done, threw) => {
        // An exporter written as an async function throws by rejecting.
        Promise.resolve(this.#exporter.export(records, done)).catch(threw);
      });
      return code === 0 ? ACCEPTED : failure(error ?? 'the export failed', 'retry');
    } catch (error) {
      return failure(error, 'threw');
    }
  }

  #keep(batch: Buffer, call: Promise<Outcome>): void {
    this.#lateResults.set(batch, call);
    if (!this.#overdue.has(call)) void call.then(() => this.#overdue.delete(call));
    this.#overdue.add(call);
  }
}

/** The stock exporters put the HTTP or gRPC status in `code`. Any other failure may pass. */
function failure(error: unknown, otherwise: Failure['kind']): Failure {
  const { code, data } = Object(error) as { code?: unknown; data?: unknown };
  const message = typeof data === 'string' && data !== '' ? data : messageOf(error);
  if (typeof code === 'number' && code >= 300) return httpOutcome(code, message);
  if (typeof code === 'number' && code >= 1 && code <= 16) return grpcOutcome(code, message);
  return { kind: otherwise, message, errorType: typeof code === 'string' ? code : '_OTHER' };
}
