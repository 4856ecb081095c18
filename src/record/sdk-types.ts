// The parts of `@opentelemetry/sdk-logs` that logferry meets, as structural types. Its processors
// and exporters fit them, and users who have neither need not install it.
import type { Context, HrTime, SpanContext } from '@opentelemetry/api';

export interface SdkScope {
  readonly name: string;
  readonly version?: string;
  readonly schemaUrl?: string;
  readonly attributes?: object;
}

export interface SdkResource {
  readonly attributes: Record<string, unknown>;
  readonly schemaUrl?: string;
  readonly asyncAttributesPending?: boolean;
  waitForAsyncAttributes?(): Promise<void>;
}

export interface SdkRecord {
  readonly hrTime: HrTime;
  readonly hrTimeObserved: HrTime;
  readonly spanContext?: SpanContext;
  readonly severityText?: string;
  readonly severityNumber?: number;
  readonly body?: unknown;
  readonly eventName?: string;
  readonly resource: SdkResource;
  readonly instrumentationScope: SdkScope;
  readonly attributes: Record<string, unknown>;
  readonly droppedAttributesCount: number;
}

export interface SdkEnabledOptions {
  context: Context;
  instrumentationScope: SdkScope;
  severityNumber?: number;
  eventName?: string;
}

/** An sdk-logs `LogRecordProcessor`. */
export interface SdkProcessor {
  onEmit(record: SdkRecord, context?: Context): void;
  forceFlush(options?: { timeoutMillis?: number }): Promise<void>;
  shutdown(): Promise<void>;
  enabled?(options: SdkEnabledOptions): boolean;
}

/** An sdk-logs `LogRecordExporter`. */
export interface SdkExporter {
  export(records: SdkRecord[], done: (result: { code: number; error?: Error }) => void): void;
  shutdown(): Promise<void>;
  forceFlush?(): Promise<void>;
}

export class SettledResource implements SdkResource {
  readonly asyncAttributesPending = false;

  constructor(
    readonly attributes: Record<string, unknown>,
    readonly schemaUrl: string | undefined,
  ) {}

  getRawAttributes(): [string, unknown][] {
    return Object.entries(this.attributes);
  }

  merge(other: SdkResource | null): SettledResource {
    const attributes = { ...this.attributes, ...other?.attributes };
    return new SettledResource(attributes, this.schemaUrl ?? other?.schemaUrl);
  }
}
