// pino's lines and fields as records, for both the capture and the adapter.
import { NO_BODY, type Bindings, type CoreLogger } from '../../core/call.js';
import { host } from '../../platform/runtime.js';
import { ERROR_KEY } from '../../record/errors.js';
import { exactValue } from '../../record/exact-json.js';
import { severityOfName, severityOfNumber } from '../../record/severities.js';
import { isBag, type Bag } from '../../record/values/special-objects.js';
import type { CurrentLogger } from '../current-logger.js';
import { severity, takeTraceIds, type Severity } from '../foreign.js';
import { NamedLoggers } from '../named-loggers.js';

/** On a logger of the adapter, which sends its own records. */
export const SENDS_ITSELF: unique symbol = Symbol.for('logferry.pino');

const EVENT_NAME_KEY = 'otel.event.name';
const ROOT_NAME = /^(?:,"\w+":(?:\d+|"[^"\\]*"))*?,"name":"([^"\\]*)"/;

export interface PinoKeys {
  readonly messageKey: string;
  readonly errorKey: string;
  readonly nestedKey: string | null | undefined;
}

const loggers = new NamedLoggers({ quiet: true, printed: true, filtered: true });

export function loggerNamed(name: unknown): CurrentLogger {
  return loggers.get(typeof name === 'string' && name !== '' ? name : 'pino');
}

/** A custom level goes by its name if that is a known one, since its numbers may be on any scale. */
export function severityOfPino(level: number, label = String(level)): Severity {
  return severity(severityOfName(label) ?? severityOfNumber(level), label);
}

/**
 * `head` is the start of the line, with its level and time, of which the record has its own.
 * `bound` is the part that the logger's bindings gave. False if it is below the level.
 */
export function sendLine(
  line: string,
  head: string,
  bound: string,
  keys: PinoKeys,
  level: Severity,
): boolean {
  const hasHead = line.startsWith(head);
  const json = hasHead ? `{${line.slice(head.length + (line[head.length] === ',' ? 1 : 0))}` : line;
  const fields = parse(json) ?? { [keys.messageKey]: line.trimEnd() };
  // A call's own `name` is a field like any other, and hides the logger's in the parsed line.
  const isBound =
    typeof fields.name === 'string' && bound.includes(`,"name":${JSON.stringify(fields.name)}`);
  const core = loggerNamed(isBound ? take(fields, 'name') : ROOT_NAME.exec(bound)?.[1]).current();
  if (!core.enabled(level.level)) return false;
  if (!hasHead) fields.level = fields.time = undefined;
  dropHost(fields);
  sendFields(core, fields, keys, level);
  return true;
}

/** Takes out what the record's resource says already. */
export function dropHost(fields: Bag): void {
  if (fields.pid === host.pid) fields.pid = undefined;
  if (fields.hostname === host.name) fields.hostname = undefined;
}

/** True for a top-level key that `sendFields` gives a meaning to. */
export function isSpecialKey(key: string, { messageKey, errorKey }: PinoKeys): boolean {
  return key === messageKey || key === errorKey || key === 'trace_id' || key === EVENT_NAME_KEY;
}

/** `fields` has the message among them, and is changed. */
export function sendFields(
  core: CoreLogger,
  fields: Bag,
  { messageKey, errorKey, nestedKey }: PinoKeys,
  { level, overrides }: Severity,
  bindings?: Bindings,
): void {
  const body = take(fields, messageKey);
  const nested = nestedKey ? fields[nestedKey] : undefined;
  const own = isBag(nested) ? nested : fields;
  if (fields[ERROR_KEY] === undefined && isBag(own[errorKey]))
    fields[ERROR_KEY] = take(own, errorKey);
  const eventName =
    typeof own[EVENT_NAME_KEY] === 'string' ? (take(own, EVENT_NAME_KEY) as string) : undefined;
  const trace = takeTraceIds(own);
  core.emit({
    level,
    body: body === undefined ? NO_BODY : body,
    fields,
    bindings,
    overrides: trace || eventName ? { ...overrides, trace, eventName } : overrides,
  });
}

/** An undefined field is left out of a record, and `delete` would slow the object down. */
function take(fields: Bag, key: string): unknown {
  const value = fields[key];
  if (value !== undefined) fields[key] = undefined;
  return value;
}

function parse(json: string): Bag | undefined {
  try {
    // pino prints a bigint as a number, which a double would round.
    const parsed = exactValue(json);
    return isBag(parsed) ? parsed : undefined;
  } catch {
    return undefined;
  }
}
