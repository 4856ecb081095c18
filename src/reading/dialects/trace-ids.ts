import { flagsText } from '../../record/line-keys.js';
import { isBag, type Bag } from '../../record/values/kinds.js';
import type { Dialect } from './dialect.js';
import type { Unread } from './unread.js';

const GOOGLE = 'logging.googleapis.com/';
const TRACE_KEYS = `trace_id traceId traceID TraceId traceid trace-id trace.id otelTraceID @tr
  X-B3-TraceId ${GOOGLE}trace`.split(/\s+/);
const SPAN_KEYS = `span_id spanId spanID SpanId spanid span-id span.id otelSpanID @sp X-B3-SpanId
  ${GOOGLE}spanId`.split(/\s+/);
const FLAG_KEYS = `trace_flags traceFlags otelTraceSampled traceSampled
  ${GOOGLE}trace_sampled`.split(/\s+/);

/** Ids in another system's spelling. They stay as fields too, to be looked up there. */
const SPELLINGS: Record<string, (text: string, left: Unread) => (string | undefined)[]> = {
  traceparent: (text) => text.split('-').slice(1),
  xray_trace_id: fromXray,
  'AWS-XRAY-TRACE-ID': fromXray,
  'dd.trace_id': (text, left) => [
    fromDecimal(text, 32),
    fromDecimal(textOf(left.get('dd.span_id')), 16),
  ],
};

export const ID_KEYS = new Set([...TRACE_KEYS, ...Object.keys(SPELLINGS), 'trace', 'dd']);

export function isTraceId(value: unknown): value is string {
  return typeof value === 'string' && /^(?!0{32})[\da-f]{32}$/i.test(value);
}

export function isSpanId(value: unknown): value is string {
  return typeof value === 'string' && /^(?!0{16})[\da-f]{16}$/i.test(value);
}

/** A quick test, for the lines that need no other reading. */
export function hasOtherTraceKey(source: Bag): boolean {
  if (typeof source.trace_id === 'string' && source.trace_id.length === 32) return false;
  for (const key in source) if (ID_KEYS.has(key)) return true;
  return false;
}

/** The line's `trace_id`, `span_id` and `trace_flags`. What is no valid id stays a field. */
export function takeTraceIds(left: Unread, dialect: Partial<Dialect>): Bag | undefined {
  const contexts = (dialect.contexts ?? []).filter((context) => isBag(left.get(context)));
  const keys = (own: readonly string[] = [], usual: string[]): string[] =>
    own.concat(usual, ...contexts.map((context) => usual.map((key) => `${context}.${key}`)));
  const traceId = left.take(keys(dialect.trace, TRACE_KEYS), readTraceId, 'trace_id');
  if (traceId) {
    return {
      trace_id: traceId,
      span_id: left.take(keys(dialect.span, SPAN_KEYS), readSpanId, 'span_id'),
      trace_flags: left.take(keys([], FLAG_KEYS), readFlags, 'trace_flags'),
    };
  }
  for (const [key, read] of Object.entries(SPELLINGS)) {
    const text = textOf(left.get(key));
    const [trace, span, flags] = text ? read(text, left) : [];
    if (isTraceId(trace))
      return {
        trace_id: trace.toLowerCase(),
        span_id: readSpanId(span),
        trace_flags: readFlags(flags),
      };
  }
  return undefined;
}

/** An id of 64 bits, as Zipkin and Jaeger have, is padded, as OpenTelemetry's propagators do. */
function readTraceId(value: unknown): string | undefined {
  if (typeof value !== 'string') return undefined;
  const text = value.replace(/^(?:0x|projects\/[^/]*\/traces\/)/, '').toLowerCase();
  const id = isSpanId(text) ? text.padStart(32, '0') : (fromXray(text)[0] ?? text);
  return isTraceId(id) ? id : undefined;
}

function readSpanId(value: unknown): string | undefined {
  const id = typeof value === 'string' ? value.replace(/^0x/, '').toLowerCase() : undefined;
  return isSpanId(id) ? id : undefined;
}

function readFlags(value: unknown): string | undefined {
  if (typeof value === 'boolean') return flagsText(Number(value));
  return /^[\da-f]{1,2}$/i.test(textOf(value)) ? textOf(value).padStart(2, '0') : undefined;
}

function fromXray(text: string): (string | undefined)[] {
  return [/^(?:Root=)?1-([\da-f]{8})-([\da-f]{24})\b/i.exec(text)?.slice(1).join('')];
}

function fromDecimal(text: string, digits: number): string {
  return /^\d{1,20}$/.test(text) ? BigInt(text).toString(16).padStart(digits, '0') : text;
}

function textOf(value: unknown): string {
  return value === undefined || typeof value === 'object' ? '' : String(value);
}
