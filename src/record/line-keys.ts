import { host } from '../platform/runtime.js';
import { Fields } from './fields.js';
import { stringify, toJson } from './json.js';
import { parseLevel } from './levels.js';
import type { PlainRecord } from './plain-record.js';
import { allFields, type LogRecord } from './record.js';

/** Keys that the line itself uses. A switch is quicker here than a Set. */
export function isCoreKey(key: string): boolean {
  switch (key) {
    case 'name':
    case 'hostname':
    case 'pid':
    case 'level':
    case 'msg':
    case 'time':
    case 'v':
    case 'trace_id':
    case 'span_id':
    case 'trace_flags':
      return true;
    default:
      return false;
  }
}

/** True if the line has optional core keys, which `lineFields` adds. */
export function hasExtras(record: LogRecord): boolean {
  return record.site !== undefined || record.eventName !== undefined || record.droppedCount > 0;
}

/** The keys between `level` and `msg`. A field named like a core key gains an underscore. */
export function lineFields(record: LogRecord): Fields {
  const extras = extrasOf(record);
  const fields = allFields(record);
  fields.keys.forEach((key, i) => {
    if (!isCoreKey(key) && !extras.has(key)) return;
    let free = `_${key}`;
    while (fields.has(free)) free = `_${free}`;
    fields.keys[i] = free;
  });
  return fields.merge(extras);
}

function extrasOf({ site, eventName, droppedCount }: LogRecord): Fields {
  const extras = new Fields();
  if (eventName !== undefined) extras.add('otel.event.name', eventName);
  if (droppedCount > 0) extras.add('dropped_attributes_count', droppedCount);
  if (site) {
    const src = new Fields(['file', 'line'], [site.file, site.line]);
    if (site.func) src.add('func', site.func);
    extras.add('src', src);
  }
  return extras;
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
    ...(record.eventName && { 'otel.event.name': record.eventName }),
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
