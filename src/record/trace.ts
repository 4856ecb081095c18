// The span that is active at a call.
import type { Context, Span, SpanContext } from '@opentelemetry/api';
import { apiGlobals } from './api-globals.js';
import type { TraceIds } from './record.js';

export { apiGlobals };

const SPAN_KEY = Symbol.for('OpenTelemetry Context Key SPAN');

/** Set on the context of a record that is already on stdout. */
export const PRINTED_KEY = Symbol.for('logferry.printed');

/** The value of each lower-case hex digit, by its character code. Any other has -1. */
const HEX_VALUES = Int8Array.from({ length: 128 }, (_, code) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(code)),
);

export function activeContext(): Context | undefined {
  return apiGlobals()?.context?.active();
}

export function spanOf(context: Context | undefined): Span | undefined {
  return (context?.getValue(SPAN_KEY) as Span | undefined) || undefined;
}

export function traceOf(context: Context | undefined): TraceIds | undefined {
  const span = spanOf(context);
  return span ? toTraceIds(span.spanContext()) : undefined;
}

/** Ids that were found valid, by the end of the span's. Many requests log in turn. */
const checked: (TraceIds | undefined)[] = Array.from({ length: 256 });

/** Undefined unless the ids are valid. The span's may be empty. */
export function toTraceIds({ traceId, spanId, traceFlags }: SpanContext): TraceIds | undefined {
  if (typeof traceId !== 'string' || typeof spanId !== 'string') return undefined;
  if (traceId.length !== 32 || (spanId.length !== 16 && spanId !== '')) return undefined;
  const flags = traceFlags & 0xff;
  const slot = (spanId.charCodeAt(14) * 23 + spanId.charCodeAt(15)) & 0xff;
  const known = checked[slot];
  if (
    known !== undefined &&
    known.spanId === spanId &&
    known.traceId === traceId &&
    known.flags === flags
  )
    return known;
  const words = toWords(traceId, spanId);
  if (words !== undefined) return (checked[slot] = { traceId, spanId, flags, words });
  const [trace, span] = [traceId.toLowerCase(), spanId.toLowerCase()];
  const isSame = trace === traceId && span === spanId;
  return isSame ? undefined : toTraceIds({ traceId: trace, spanId: span, traceFlags });
}

/** Encoders write from these, since reading a string's characters is the slow part of copying it. */
export function wordsOf(trace: TraceIds): number[] {
  return (trace.words ??= toWords(trace.traceId, trace.spanId)!);
}

/** Every digit of the id being read, or-ed together: negative after a bad one, and 0 if all were. */
let digits = 0;

/** Undefined unless the ids are lower-case hex, and not all zero. */
function toWords(traceId: string, spanId: string): number[] | undefined {
  digits = 0;
  const words = [
    wordAt(traceId, 0),
    wordAt(traceId, 8),
    wordAt(traceId, 16),
    wordAt(traceId, 24),
    0,
    0,
  ];
  if (digits <= 0) return undefined;
  if (spanId.length === 0) return words;
  digits = 0;
  words[4] = wordAt(spanId, 0);
  words[5] = wordAt(spanId, 8);
  return digits > 0 ? words : undefined;
}

function wordAt(hex: string, at: number): number {
  let seen = 0;
  let word = 0;
  for (let i = at; i < at + 8; i++) {
    const code = hex.charCodeAt(i);
    const digit = HEX_VALUES[code & 0x7f] | -(code >> 7);
    seen |= digit;
    word = (word << 4) | digit;
  }
  digits |= seen;
  return word;
}
