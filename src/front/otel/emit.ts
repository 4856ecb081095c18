// What the logs API and the SDK's records have in common.
import type { HrTime, LogRecord as ApiRecord, SpanContext } from '@opentelemetry/api';
import { NO_BODY, type CoreLogger } from '../../core/call.js';
import { currentOrigin } from '../../core/origin.js';
import { ERROR_KEY } from '../../record/errors.js';
import { levelOfSeverity, toSeverity } from '../../record/levels.js';
import { FREE_TAGS_KEY, MAX_TAGS, NO_TAG, SUBTAGS_KEY, TAG_KEY } from '../../record/tags.js';
import { messageOf } from '../../record/text.js';
import { exactTimesOf, toHrTime, validTime } from '../../record/time.js';
import { isTopic, TOPIC_KEY } from '../../record/topics.js';
import { toTraceIds } from '../../record/trace.js';
import type { Bag } from '../../record/values/kinds.js';

/** Epoch nanoseconds from 1973 on. As milliseconds, they would be far past what OTLP holds. */
const LEAST_NANOS = 1e17;

export interface OtelRecord extends ApiRecord {
  spanContext?: SpanContext;
  droppedAttributesCount?: number;
}

export function emitRecord(core: CoreLogger, record: OtelRecord): void {
  try {
    const severityNumber = toSeverity(record.severityNumber);
    const level = levelOfSeverity(severityNumber);
    if (severityNumber === 0 ? core.minimum === Infinity : !core.enabled(level)) return;
    const { body, attributes, exception, severityText, eventName, spanContext } = record;
    const fields = typeof attributes === 'object' && attributes !== null ? attributes : undefined;
    if (fields) countLabels(core, level, fields as Bag);
    core.emit({
      level,
      body: body === undefined ? NO_BODY : body,
      fields,
      moreFields:
        exception === undefined || exception === null ? undefined : [toFields(exception, fields)],
      origin: currentOrigin(record.context ?? undefined),
      overrides: {
        severityNumber,
        severityText: typeof severityText === 'string' ? severityText : '',
        eventName: typeof eventName === 'string' ? eventName : undefined,
        exactTimes: exactTimesOf(toTime(record.timestamp), toTime(record.observedTimestamp)),
        trace: spanContext && toTraceIds(spanContext),
        droppedCount: record.droppedAttributesCount,
      },
    });
  } catch (error) {
    core.report('log_call_failed', `emit failed: ${messageOf(error)}`, 1, error);
  }
}

/** Tag and topic records come this way when the pipeline is another SDK's processor. */
export function countLabels(core: CoreLogger, level: number, attributes: Bag): void {
  const { [TOPIC_KEY]: topic, [TAG_KEY]: tag, [FREE_TAGS_KEY]: free } = attributes;
  if (topic === undefined && tag === undefined && free === undefined) return;
  const texts = (list: unknown): string[] =>
    Array.isArray(list) ? list.slice(0, MAX_TAGS).filter((item) => typeof item === 'string') : [];
  const time = Date.now();
  if (isTopic(topic)) core.count('topic', level, topic, '', time);
  for (const name of texts(free)) core.count('tag', level, name, NO_TAG, time);
  if (typeof tag !== 'string') return;
  const subtags = texts(attributes[SUBTAGS_KEY]);
  for (const subtag of subtags.length > 0 ? subtags : [NO_TAG])
    core.count('tag', level, tag, subtag, time);
}

/** The exception becomes `err`, like any logged error, unless an attribute has that name. */
function toFields(exception: unknown, attributes: object | undefined): object {
  const taken = (key: string): boolean =>
    attributes !== undefined && Object.hasOwn(attributes, key);
  const { message, stack, name, type, code } = Object(exception) as Record<string, unknown>;
  const standard = Object.entries({
    'exception.type': typeof exception === 'object' ? textOf(name ?? type ?? code) : undefined,
    'exception.message': typeof exception === 'object' ? textOf(message) : String(exception),
    'exception.stacktrace': textOf(stack),
  }).filter(([key, value]) => value !== undefined && !taken(key));
  if (typeof exception !== 'object') return Object.fromEntries(standard);
  if (!taken(ERROR_KEY) && typeof stack === 'string') return { [ERROR_KEY]: exception };
  const key = taken(ERROR_KEY) ? 'exception' : ERROR_KEY;
  return { ...Object.fromEntries(standard), [key]: exception };
}

/** The `exception.*` attributes are strings. Anything more than a number stays with the exception. */
function textOf(value: unknown): string | undefined {
  return ['string', 'number', 'bigint'].includes(typeof value) ? String(value) : undefined;
}

/** Undefined, which means now, for a time that OTLP cannot hold. */
function toTime(input: unknown): HrTime | undefined {
  if (input === undefined || input === null) return undefined;
  if (Array.isArray(input)) return validTime(input);
  const time = Number(input);
  if (time >= LEAST_NANOS && time < Infinity) {
    const nanos = BigInt(input as number | bigint);
    return validTime([Number(nanos / 1_000_000_000n), Number(nanos % 1_000_000_000n)]);
  }
  // The API also takes a reading of `performance.now()`. One of those cannot be in the future.
  const age = typeof input === 'number' && time > 0 ? performance.now() - time : -1;
  return validTime(toHrTime(age >= 0 ? Date.now() - age : time));
}
