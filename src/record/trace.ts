// Reads the OpenTelemetry API's global slot directly. That works whichever 1.x copy registered it,
// whereas a 1.10 copy ignores a context manager that 1.9 registered.
import type {
  Context,
  ContextManager,
  LoggerProvider,
  MeterProvider,
  Span,
  SpanContext,
} from '@opentelemetry/api';
import type { TraceIds } from './record.js';

interface ApiGlobals {
  readonly version: string;
  context?: ContextManager;
  logs?: LoggerProvider;
  metrics?: MeterProvider;
}

const API = Symbol.for('opentelemetry.js.api.1');
const SPAN_KEY = Symbol.for('OpenTelemetry Context Key SPAN');

/** Set on the context of a record that is already on stdout. */
export const PRINTED_KEY = Symbol.for('logferry.printed');

const TRACE_ID = /^(?!0{32})[0-9a-f]{32}$/i;
const SPAN_ID = /^(?!0{16})[0-9a-f]{16}$/i;

export function apiGlobals(): ApiGlobals | undefined {
  return (globalThis as { [API]?: ApiGlobals })[API];
}

export function activeContext(): Context | undefined {
  return apiGlobals()?.context?.active();
}

export function traceOf(context: Context | undefined): TraceIds | undefined {
  const span = context?.getValue(SPAN_KEY) as Span | undefined;
  return span ? toTraceIds(span.spanContext()) : undefined;
}

let last: SpanContext | undefined;
let lastIds: TraceIds | undefined;

/** Gives the same object while the span stays the same, so that encoders can reuse their bytes. */
export function toTraceIds(span: SpanContext): TraceIds | undefined {
  if (span !== last) {
    const { traceId, spanId, traceFlags } = span;
    lastIds =
      TRACE_ID.test(traceId) && SPAN_ID.test(spanId)
        ? { traceId: traceId.toLowerCase(), spanId: spanId.toLowerCase(), flags: traceFlags & 0xff }
        : undefined;
    last = span;
  }
  return lastIds;
}
