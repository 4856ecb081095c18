import { host } from '../platform/runtime.js';
import { Fields } from './fields.js';
import { stringify, toJson } from './json.js';
import { parseLevel } from './levels.js';
import type { PlainRecord } from './plain-record.js';
import { allFields, type LogRecord } from './record.js';

export const EVENT_NAME_KEY = 'otel.event.name';

/** Keys that bunyan's line itself uses. */
export const CORE_KEYS: ReadonlySet<string> = new Set(
  'name hostname pid level msg time v trace_id span_id trace_flags'.split(' '),
);

export function isCoreKey(key: string): boolean {
  return CORE_KEYS.has(key);
}

/** True if the line has optional core keys, which `lineFields` adds. */
export function hasExtras(record: LogRecord): boolean {
  return record.site !== undefined || record.eventName !== undefined || record.droppedCount > 0;
}

/** The keys between `level` and `msg`. */
export function lineFields(record: LogRecord): Fields {
  const { site } = record;
  const extras = eventFields(record);
  if (site) {
    const src = new Fields(['file', 'line'], [site.file, site.line]);
    if (site.func) src.add('func', site.func);
    extras.add('src', src);
  }
  return laidOver(allFields(record), extras, CORE_KEYS);
}

/** `fields`, then the line's `own`. A field named like a key of the line's gains an underscore. */
export function laidOver(fields: Fields, own: Fields, ownKeys: ReadonlySet<string>): Fields {
  fields.keys.forEach((key, i) => {
    if (!ownKeys.has(key) && !own.has(key)) return;
    let free = `_${key}`;
    while (fields.has(free)) free = `_${free}`;
    fields.keys[i] = free;
  });
  return fields.merge(own);
}

export function eventFields({ eventName, droppedCount }: LogRecord): Fields {
  const fields = new Fields();
  if (eventName !== undefined) fields.add(EVENT_NAME_KEY, eventName);
  if (droppedCount > 0) fields.add('dropped_attributes_count', droppedCount);
  return fields;
}

/** Readers of bunyan's format need `msg` to be a string. */
export function messageText({ body }: LogRecord): string {
  if (typeof body === 'string') return body;
  return body === undefined || body === null ? '' : toJson(body);
}

export function flagsText(flags: number): string {
  return flags.toString(16).padStart(2, '0');
}

/** The line of a record that has already left the pipeline, as an object. */
export function lineOfPlain(record: PlainRecord): Record<string, unknown> {
  const { message, traceId, fields } = record;
  const freeKey = (key: string): string =>
    isCoreKey(key) ? `_${key}${`_${key}` in fields ? '_' : ''}` : key;
  return {
    name: record.name,
    hostname: host.name,
    pid: host.pid,
    level: parseLevel(record.level),
    ...Object.fromEntries(Object.entries(fields).map(([key, value]) => [freeKey(key), value])),
    ...(record.eventName && { [EVENT_NAME_KEY]: record.eventName }),
    ...(record.droppedFields > 0 && { dropped_attributes_count: record.droppedFields }),
    ...(record.src && { src: record.src }),
    msg:
      typeof message === 'string'
        ? message
        : message === undefined || message === null
          ? ''
          : stringify(message),
    time: new Date(record.time).toISOString(),
    v: 0,
    ...(traceId && {
      trace_id: traceId,
      span_id: record.spanId,
      trace_flags: flagsText(record.traceFlags!),
    }),
  };
}
