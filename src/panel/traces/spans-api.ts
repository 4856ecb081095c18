import type { ServerResponse } from 'node:http';
import { isTraceId } from '../../reading/dialects/trace-ids.js';
import { isBag } from '../../record/values/kinds.js';
import type { Source } from '../../stores/backend.js';
import { exactValue } from '../../record/exact-json.js';
import { HttpError, reply } from '../http.js';
import type { Span } from './span.js';

const MAX_SPANS = 50_000;
const MAX_BYTES = 64 * 1024 * 1024;

type Texts = Map<string, { start: string; text: string }>;

/** Undefined for a line that a crash cut short, or one of a later version. */
export function readSpan(text: string): Span | undefined {
  try {
    const span = exactValue<Span>(text);
    return span.v === 1 && isTraceId(span.trace_id) && isBag(span.status) ? span : undefined;
  } catch {
    return undefined;
  }
}

/** A trace's spans by their start. One that was sent twice, as after a lost answer, comes once. */
export async function replySpans(
  sources: Source[],
  query: URLSearchParams,
  res: ServerResponse,
): Promise<void> {
  const trace = query.get('trace')?.toLowerCase() ?? '';
  if (!/^[\da-f]{32}$/.test(trace)) throw new HttpError(400, 'trace must be 32 hex digits');
  const found: Texts = new Map();
  const isWhole = await collect(sources, trace, found);
  const spans = [...found.values()]
    .toReversed()
    .toSorted(({ start: a }, { start: b }) => Number(a > b) - Number(a < b))
    .map(({ text }) => text);
  // The stored lines go out as they are.
  const body = `{"spans":[${spans.join()}]${isWhole ? '' : ',"isPartial":true'}}`;
  reply(res, 200, 'application/json; charset=utf-8', body);
}

/** Newest first, because a parent ends after its children and matters more. False at a limit. */
async function collect(sources: Source[], trace: string, found: Texts): Promise<boolean> {
  let bytes = 0;
  for (const source of sources) {
    for await (const { items } of source.read({ reverse: true, filter: { trace } })) {
      for (const { text } of items) {
        const span = readSpan(text);
        if (span?.trace_id !== trace || found.has(span.span_id)) continue;
        if (found.size === MAX_SPANS || (bytes += text.length) > MAX_BYTES) return false;
        const start = String(span.start_time_unix_nano).padStart(20, '0');
        found.set(span.span_id, { start, text });
      }
    }
  }
  return true;
}
