// pino's lines and fields as records, for both the capture and the adapter.
import { NO_BODY, type Bindings, type CoreLogger } from '../../core/call.js';
import { host } from '../../platform/runtime.js';
import { ERROR_KEY } from '../../record/errors.js';
import { exactValue } from '../../record/exact-json.js';
import { quote } from '../../record/json.js';
import { severityOfName, severityOfNumber } from '../../record/severities.js';
import { isBag, type Bag } from '../../record/values/kinds.js';
import type { CurrentLogger } from '../current-logger.js';
import { severity, takeTraceIds, type Severity } from '../foreign.js';
import { NamedLoggers } from '../named-loggers.js';

/** On a logger of the adapter, which sends its own records. */
export const SENDS_ITSELF: unique symbol = Symbol.for('logferry.pino');

const EVENT_NAME_KEY = 'otel.event.name';
const ROOT_NAME = /^(?:,"\w+":(?:\d+|"[^"\\]*"))*?,"name":"([^"\\]*)"/;

const NAME_START = ',"name":"';

interface Root {
  readonly text: string;
  readonly logger: CurrentLogger | undefined;
}

let hostText: string | undefined;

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
 * `start` is where the line goes on after its level and time, of which the record has its own, or 0
 * if that is not known. `bound` is the part that the logger's bindings gave. Returns false if the
 * line is below the level.
 */
export function sendLine(
  line: string,
  start: number,
  bound: string,
  keys: PinoKeys,
  level: Severity,
): boolean {
  // Most lines go on with the same host and name, which need not be parsed again.
  const root = start > 0 ? rootOf(bound) : undefined;
  const isRootKnown = root !== undefined && line.startsWith(root.text, start);
  const from = start + (isRootKnown ? root.text.length : 0);
  const json =
    start > 0 ? `{${line.slice(line.charCodeAt(from) === 0x2c ? from + 1 : from)}` : line;
  const fields = parse(json) ?? { [keys.messageKey]: line.trimEnd() };
  // A call's own `name` is a field like any other, and hides the logger's in the parsed line.
  const isBound =
    typeof fields.name === 'string' && bound.includes(`,"name":${JSON.stringify(fields.name)}`);
  const core = (
    isBound
      ? loggerNamed(take(fields, 'name'))
      : (root?.logger ?? loggerNamed(ROOT_NAME.exec(bound)?.[1]))
  ).current();
  if (!core.enabled(level.level)) return false;
  if (start === 0) fields.level = fields.time = undefined;
  if (!isRootKnown) dropHost(fields);
  sendFields(core, fields, keys, level);
  return true;
}

/** The start of `bound`, if it is the usual one: this process, and then perhaps a name. */
function rootOf(bound: string): Root | undefined {
  if (!bound.startsWith((hostText ??= `,"pid":${host.pid},"hostname":${quote(host.name)}`)))
    return undefined;
  const end = bound.startsWith(NAME_START, hostText.length)
    ? bound.indexOf('"', hostText.length + NAME_START.length)
    : -1;
  const name = end < 0 ? '' : bound.slice(hostText.length + NAME_START.length, end);
  if (name.includes('\\')) return undefined;
  const text = end < 0 ? hostText : bound.slice(0, end + 1);
  return { text, logger: end < 0 ? undefined : loggerNamed(name) };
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
