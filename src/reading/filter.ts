import { stringify } from '../record/json.js';
import { FREE_TAGS_KEY, SUBTAGS_KEY, TAG_KEY } from '../record/tags.js';
import { TOPIC_KEY } from '../record/topics.js';
import { isBag, type Bag } from '../record/values/kinds.js';
import { isTraceId } from './dialects/trace-ids.js';
import type { Line } from './entry.js';

/** A record matches if it meets all that is given. */
export interface Filter {
  /** The minimum, on bunyan's scale. */
  level?: number;
  /** Epoch milliseconds. `since` is inclusive, and `until` is not. */
  since?: number;
  until?: number;
  trace?: string;
  request?: string;
  service?: string;
  logger?: string;
  /** A main tag, a subtag or a free tag. */
  tag?: string;
  topic?: string;
  /** Only the completion records of requests. */
  isRequest?: boolean;
  /** Text anywhere in the record, in any letter case. */
  search?: string;
  /** Values by dotted path. A list matches if it holds the value; of several values, any will do. */
  where?: Record<string, unknown>;
}

export function matches(line: Line, filter: Filter): boolean {
  const { level, since, until, trace, request, service, logger, tag, topic, search, where } =
    filter;
  if (filter.isRequest && (line['url.path'] === undefined || line.duration_ms === undefined))
    return false;
  if (level !== undefined && line.level < level) return false;
  if (since !== undefined || until !== undefined) {
    const time = Date.parse(line.time!);
    if (!(time >= (since ?? -Infinity) && time < (until ?? Infinity))) return false;
  }
  if (
    trace !== undefined &&
    (typeof line.trace_id !== 'string' || line.trace_id.toLowerCase() !== trace)
  )
    return false;
  if (
    !holds(line.req_id, request) ||
    !holds(line.service, service) ||
    !holds(line.name, logger) ||
    !holds(line[TOPIC_KEY], topic)
  )
    return false;
  if (tag !== undefined && !holds(tagsOf(line), tag)) return false;
  if (
    where &&
    !Object.entries(where).every(([path, wanted]) =>
      [wanted].flat().some((one) => holds(valueAt(line, path), one)),
    )
  )
    return false;
  return (
    search === undefined ||
    stringify(line).toLowerCase().includes(JSON.stringify(search.toLowerCase()).slice(1, -1))
  );
}

export function tagsOf(line: Bag): unknown[] {
  return [line[TAG_KEY], line[SUBTAGS_KEY], line[FREE_TAGS_KEY]]
    .flat()
    .filter((tag) => tag !== undefined);
}

function holds(value: unknown, wanted: unknown): boolean {
  if (wanted === undefined) return true;
  if (Array.isArray(value)) return value.some((item) => holds(item, wanted));
  return (
    value === wanted ||
    (value !== undefined && typeof value !== 'object' && String(value) === String(wanted))
  );
}

/** Keys may themselves hold dots, as OpenTelemetry's do. */
export function valueAt(value: unknown, path: string): unknown {
  if (!isBag(value) && !Array.isArray(value)) return undefined;
  const bag = value as Bag;
  if (Object.hasOwn(bag, path)) return bag[path];
  for (let dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
    const key = path.slice(0, dot);
    const found = Object.hasOwn(bag, key) ? valueAt(bag[key], path.slice(dot + 1)) : undefined;
    if (found !== undefined) return found;
  }
  return undefined;
}

/**
 * Text or a pattern that every matching line holds, so that a reader can pass over the rest
 * without parsing it. Only plain ASCII, which no JSON writer escapes.
 */
export function needleOf({
  trace,
  request,
  search,
  tag,
  topic,
  service,
  logger,
  isRequest,
}: Filter): string | RegExp | undefined {
  if (isTraceId(trace)) return spellingsOf(trace);
  const isPlain = (text: string | undefined): text is string =>
    text !== undefined && /^[\w .@-]+$/.test(text);
  const exact = [trace, request].find(isPlain);
  if (exact) return exact;
  if (isPlain(search)) return new RegExp(search.replaceAll('.', '\\.'), 'gi');
  return [tag, topic, isRequest ? 'url.path' : undefined, logger, service].find(isPlain);
}

/** X-Ray's and UUIDs' have no dash among the last 12 digits. Datadog gives a 64-bit id in decimal. */
function spellingsOf(trace: string): RegExp {
  const decimal = trace.startsWith('0'.repeat(16)) ? `|trace_id\\W+${BigInt(`0x${trace}`)}\\b` : '';
  return new RegExp(trace.slice(-12) + decimal, 'gi');
}
