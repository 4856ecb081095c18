// How a record's fields become OpenTelemetry attributes.
import { Fields, type Value } from './fields.js';
import { allFields, type LogRecord } from './record.js';

export const ERROR_KEY = 'err';

/** At most: `exception.type`, `.message` and `.stacktrace` beside `err`, and three `code.*`. */
export const ERROR_ATTRIBUTES = 3;
export const SITE_ATTRIBUTES = 3;

/** Goes by shape, so that what a serializer or another logger made of an error counts too. */
export function asError(value: Value | undefined): Fields | undefined {
  if (!(value instanceof Fields)) return undefined;
  const isText = (key: string): boolean => typeof value.get(key) === 'string';
  return isText('stack') || (isText('message') && (isText('name') || isText('type')))
    ? value
    : undefined;
}

/** True if the attributes are just the record's fields. */
export function hasOnlyFields(record: LogRecord): boolean {
  return record.error === undefined && record.site === undefined;
}

export function toAttributes(record: LogRecord): Fields {
  const attributes = allFields(record);
  if (record.error) addException(attributes, record.error);
  if (record.site) {
    const { file, line, func } = record.site;
    offer(attributes, 'code.file.path', file);
    offer(attributes, 'code.line.number', line);
    if (func) offer(attributes, 'code.function.name', func);
  }
  return attributes;
}

/** Moves type, message and stack to `exception.*`. Causes and own fields stay under `err`. */
function addException(attributes: Fields, error: Fields): void {
  const typeKey = error.has('name') ? 'name' : 'type';
  const rest = new Fields();
  error.keys.forEach((key, i) => {
    const value = error.values[i];
    const target =
      key === typeKey
        ? 'exception.type'
        : key === 'message'
          ? 'exception.message'
          : key === 'stack' && 'exception.stacktrace';
    const moved = target && typeof value === 'string' && offer(attributes, target, value);
    if (!moved) rest.add(key, value);
  });
  const index = attributes.keys.indexOf(ERROR_KEY);
  if (rest.keys.length > 0) {
    attributes.values[index] = rest;
  } else {
    attributes.keys.splice(index, 1);
    attributes.values.splice(index, 1);
  }
}

/** An attribute that the caller set is never overwritten. */
function offer(attributes: Fields, key: string, value: Value): boolean {
  if (attributes.has(key)) return false;
  attributes.add(key, value);
  return true;
}
