// One log call: its arguments become fields and a message, and those a record and a line.
import { uncaptured } from '../../front/uncaptured.js';
import { tracingChannel } from 'node:diagnostics_channel';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { NO_BODY } from '../../core/call.js';
import { isSpecialKey, sendFields, sendLine } from '../../front/pino/records.js';
import { ERROR_KEY } from '../../record/errors.js';
import type { Bag } from '../../record/values/kinds.js';
import type { Bound } from './bound.js';
import { Destination } from './destination.js';
import { interpolate } from './format.js';
import { writer } from './line-writer.js';
import { stdSerializers } from './serializers.js';
import type { Settings } from './settings.js';
import { asJsonSym, needsMetadataGsym, writeSym } from './symbols.js';
import type { Logger } from './types.js';

export const SETTINGS: unique symbol = Symbol('settings');
export const BOUND: unique symbol = Symbol('bound');

/** What a call needs of its logger. */
export interface Caller {
  [SETTINGS]: Settings;
  [BOUND]: Bound;
  [writeSym]: typeof write;
  [asJsonSym]: typeof asJson;
}

const channel = tracingChannel('pino_asJson');
const { hasOwnProperty } = Object.prototype;
const { write: plainWrite } = Destination.prototype;

export function log(logger: Caller, level: number, args: unknown[]): void {
  const first = args[0];
  // A lone null is the message. An undefined holds the place of the fields.
  const hasFields = typeof first === 'object' && (first !== null || args.length > 1);
  const at = hasFields || first === undefined ? 1 : 0;
  const template = prefixed(args[at], logger[SETTINGS].msgPrefix);
  const message = args.length > at + 1 ? fill(logger, template, args, at + 1) : template;
  logger[writeSym](hasFields && first ? fieldsOf(first as Bag) : undefined, message, level);
}

function prefixed(message: unknown, prefix: string | undefined): unknown {
  return prefix === undefined || (message ?? undefined) === undefined ? message : prefix + message;
}

/** A request or a response in the place of the fields is logged as `req` or `res`. */
function fieldsOf(given: Bag): Bag {
  if (isRequest(given)) return { req: stdSerializers.req(given) };
  return isResponse(given) ? { res: stdSerializers.res(given) } : given;
}

function isRequest(value: Bag): value is Bag & IncomingMessage {
  return Boolean(value.socket && value.headers && value.method);
}

function isResponse(value: Bag): value is Bag & ServerResponse {
  return typeof value.setHeader === 'function';
}

function fill(logger: Caller, template: unknown, args: unknown[], first: number): unknown {
  const { redaction, stringify } = logger[SETTINGS];
  const core = logger[BOUND].logger.current();
  const toJson = (value: unknown): string | undefined =>
    stringify(core.redact(redaction ? redaction.object(value) : value));
  if (typeof template === 'string') return interpolate(template, args, first, toJson);
  // pino leaves out the first value here, and ends with a space.
  const isObject = typeof template === 'object' && template !== null;
  return isObject
    ? [template, ...args.slice(first + 1), undefined].map(toJson).join(' ')
    : template;
}

export function write(
  this: Caller,
  given: Bag | null | undefined,
  said: unknown,
  level: number,
): void {
  const settings = this[SETTINGS];
  const { stream } = settings;
  const time = settings.time();
  const own = given instanceof Error ? { [settings.errorKey]: given } : (given ?? {});
  const message = said === undefined ? impliedMessage(own, settings) : said;
  const fields = settings.mixin ? withMixin(this, own, level) : own;

  const { streamWrite } = settings.hooks;
  let line: string;
  if (streamWrite || this[asJsonSym] !== asJson) {
    // Others have a say in the line, perhaps to hide something, so the record is made from it.
    line = this[asJsonSym](fields, message, level, time);
    if (streamWrite) line = streamWrite(line);
    const { head, severity } = settings.starts[level];
    const start = line.startsWith(head + time) ? head.length + time.length : 0;
    sendLine(line, start, this[BOUND].text, settings, severity);
  } else if (
    stream.write === plainWrite &&
    !stream[needsMetadataGsym] &&
    !channel.end.hasSubscribers
  ) {
    return void render(this, fields, message, level, time, true, stream as unknown as Destination);
  } else {
    line = traced(this, [fields, message, level, time], true);
  }
  if (stream[needsMetadataGsym] === true) {
    const lastTime = time.slice(time.indexOf(':') + 1);
    Object.assign(stream, {
      lastLevel: level,
      lastObj: fields,
      lastMsg: message,
      lastTime,
      lastLogger: this,
    });
  }
  uncaptured(() => stream.write(line));
}

/** An error lends its message to a call that has none. */
function impliedMessage(fields: Bag, { messageKey, errorKey }: Settings): unknown {
  return fields[messageKey] === undefined ? (fields[errorKey] as Error | null)?.message : undefined;
}

function withMixin(logger: Caller, fields: Bag, level: number): Bag {
  const { mixin, mixinMergeStrategy: merge } = logger[SETTINGS];
  const added = mixin!(fields, level, logger as unknown as Logger<string>);
  return (merge?.(fields, added) ?? Object.assign(added, fields)) as Bag;
}

type LineParts = [fields: Bag, message: unknown, level: number, time: string];

/** The line alone. Libraries wrap this to add fields. */
export function asJson(this: Caller, ...parts: LineParts): string {
  return traced(this, parts, false);
}

function traced(logger: Caller, parts: LineParts, sends: boolean): string {
  const makeLine = (): string => render(logger, ...parts, sends, undefined);
  return channel.start.hasSubscribers || channel.end.hasSubscribers
    ? channel.traceSync(makeLine, { instance: logger, arguments: parts })
    : makeLine();
}

/** Returns the line, unless there is a destination to take its bytes. */
function render(
  logger: Caller,
  given: Bag,
  said: unknown,
  level: number,
  time: string,
  sends: boolean,
  destination: Destination | undefined,
): string {
  const settings = logger[SETTINGS];
  const bound = logger[BOUND];
  const { serializers, redaction, messageKey, errorKey, nestedKey, stringify } = settings;
  const source = settings.formatters.log ? ((settings.formatters.log(given) as Bag) ?? {}) : given;

  // The caller's object serves as it is, unless something in it has to change.
  let fields = source.constructor === Object ? source : { ...source };
  let isSpecial = Boolean(nestedKey);
  for (const key in source) {
    if (!hasOwnProperty.call(source, key)) continue;
    if (key !== ERROR_KEY && isSpecialKey(key, settings)) isSpecial = true;
    const raw = source[key];
    const serializer = serializers[key] ?? (key === errorKey ? serializers.err : undefined);
    let value = serializer && raw !== undefined ? serializer(raw) : raw;
    if (typeof value === 'function') value = undefined;
    if (redaction) value = redaction.field(key, value);
    if (value === raw) continue;
    if (fields === source) fields = { ...source };
    fields[key] = value;
  }
  let message =
    said !== undefined && serializers[messageKey] ? serializers[messageKey](said) : said;
  if (redaction) message = redaction.field(messageKey, message);
  if (typeof message === 'function') message = undefined;

  const { head, severity } = settings.starts[level];
  const core = bound.logger.current();
  if (sends && core.enabled(severity.level)) {
    const { bindings } = bound;
    if (isSpecial) {
      const all = !nestedKey
        ? { ...fields }
        : isEmpty(fields)
          ? {}
          : { [nestedKey]: { ...fields } };
      if (message !== undefined) all[messageKey] = message;
      sendFields(core, all, settings, severity, bindings);
    } else {
      const body = message === undefined ? NO_BODY : message;
      core.emit({ level: severity.level, body, fields, bindings, overrides: severity.overrides });
    }
  }

  const start = writer.end;
  try {
    writer.raw(head);
    writer.raw(time);
    writer.raw(bound.textFor(core));
    if (nestedKey) writeNested(nestedKey, core.redact(fields), settings);
    else writer.fields(core.redact(fields), stringify);
    writer.field(messageKey, core.redact(message), stringify);
    writer.raw(settings.end);
    if (!destination) return writer.textFrom(start);
    destination.writeLine(writer.bytes, start, writer.end, severity.level);
    return '';
  } finally {
    writer.cut(start);
  }
}

function writeNested(key: string, fields: Bag, { stringify }: Settings): void {
  const start = writer.end;
  writer.key(key);
  const first = writer.end;
  writer.fields(fields, stringify);
  if (writer.end === first) writer.end = start;
  else writer.enclose(first, 0x7b);
}

function isEmpty(fields: Bag): boolean {
  return Object.values(fields).every((value) => value === undefined);
}
