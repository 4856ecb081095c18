import type { HrTime } from '@opentelemetry/api';
import type { SdkExporter, SdkRecord } from '../../../record/sdk-types.js';
import { messageOf } from '../../../record/text.js';
import { sdkLeaf, SettledResource } from '../../sdk/sdk-objects.js';
import { decodeRequest, type AnyValue, type KeyValue } from '../encode/messages.js';
import { grpcOutcome, httpOutcome } from './outcomes.js';
import { within } from './time-limit.js';
import { ACCEPTED, type Outcome, type Transport } from './transport.js';

/** Puts an sdk-logs exporter behind the queue. Batches wait as protobuf, and are decoded for it. */
export class SdkExporterTransport implements Transport {
  readonly name = 'otlp.exporter';
  readonly metricAttributes = { 'otel.component.type': 'logferry_sdk_log_exporter' };
  readonly runsUserCode = true;
  readonly #exporter: SdkExporter;
  readonly #timeout: number;

  constructor(exporter: SdkExporter, timeout: number) {
    this.#exporter = exporter;
    this.#timeout = timeout;
  }

  async send(batch: Buffer): Promise<Outcome> {
    const records = toSdkRecords(batch);
    try {
      const exported = new Promise<{ code: number; error?: Error }>((resolve) => {
        this.#exporter.export(records, resolve);
      });
      const { code, error } = await within(this.#timeout, exported);
      return code === 0 ? ACCEPTED : failure(error ?? 'the export failed');
    } catch (error) {
      return failure(error);
    }
  }

  blocking(): never {
    throw new Error('otlp.exporter needs the event loop; await shutdown() first');
  }

  abort(): void {}

  async shutdown(): Promise<void> {
    await this.#exporter.shutdown();
  }
}

/** The stock exporters put the HTTP or gRPC status in `code`. Any other failure may pass. */
function failure(error: unknown): Outcome {
  const { code, data } = Object(error) as { code?: unknown; data?: unknown };
  const message = typeof data === 'string' && data !== '' ? data : messageOf(error);
  if (typeof code === 'number' && code >= 300) return httpOutcome(code, message);
  if (typeof code === 'number' && code >= 1 && code <= 16) return grpcOutcome(code, message);
  return { kind: 'retry', message, errorType: typeof code === 'string' ? code : '_OTHER' };
}

function toSdkRecords(batch: Buffer): SdkRecord[] {
  // Exporters group by identity, and a batch repeats its resource and its scopes.
  const shared = new Map<string, unknown>();
  const once = <T>(source: unknown, create: () => T): T => {
    const key = JSON.stringify(source);
    if (!shared.has(key)) shared.set(key, create());
    return shared.get(key) as T;
  };
  return decodeRequest(batch).resourceLogs.flatMap(({ scopeLogs, ...head }) => {
    const resource = once(
      head,
      () => new SettledResource(toObject(head.resource?.attributes), head.schemaUrl),
    );
    return scopeLogs.flatMap(({ scope = {}, schemaUrl, logRecords }) => {
      const instrumentationScope = once([scope, schemaUrl], () => ({
        name: scope.name ?? '',
        version: scope.version,
        schemaUrl,
        ...(scope.attributes && { attributes: toObject(scope.attributes) }),
      }));
      return logRecords.map(({ traceId, spanId, ...record }): SdkRecord => ({
        hrTime: toHrTime(record.timeUnixNano),
        hrTimeObserved: toHrTime(record.observedTimeUnixNano),
        spanContext:
          traceId && spanId ? { traceId, spanId, traceFlags: record.flags ?? 0 } : undefined,
        severityNumber: record.severityNumber,
        severityText: record.severityText,
        eventName: record.eventName,
        body: record.body && toValue(record.body),
        attributes: toObject(record.attributes),
        droppedAttributesCount: record.droppedAttributesCount ?? 0,
        resource,
        instrumentationScope,
      }));
    });
  });
}

function toHrTime(nanos = '0'): HrTime {
  return [Number(nanos.slice(0, -9)), Number(nanos.slice(-9))];
}

function toObject(pairs: KeyValue[] = []): Record<string, unknown> {
  return Object.fromEntries(pairs.map(({ key, value }) => [key, toValue(value)]));
}

function toValue(value: AnyValue = {}): unknown {
  if (value.intValue !== undefined) return sdkLeaf(BigInt(value.intValue));
  if (value.doubleValue !== undefined) return Number(value.doubleValue);
  if (value.arrayValue) return (value.arrayValue.values ?? []).map((item) => toValue(item));
  if (value.kvlistValue) return toObject(value.kvlistValue.values);
  if (value.bytesValue !== undefined)
    return new Uint8Array(Buffer.from(value.bytesValue, 'base64'));
  return value.stringValue ?? value.boolValue ?? null;
}
