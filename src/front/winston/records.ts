// A winston `info` object, as its logger's formats left it, as a record.
import type { CoreLogger, Origin } from '../../core/call.js';
import { ERROR_KEY } from '../../record/errors.js';
import { severityOfName } from '../../record/severities.js';
import { withoutColour } from '../../record/text.js';
import { isPlainObject, type Bag } from '../../record/values/kinds.js';
import { isReadableError } from '../arguments.js';
import { errorOfStack, severity, takeTraceIds } from '../foreign.js';
import { fill } from '../format.js';

const LEVEL = Symbol.for('level');
const LINE = Symbol.for('message');
const SPLAT = Symbol.for('splat');
const PLACEHOLDER = /%[scdjifoO]/;
const INFO_SEVERITY = 9;

export type Info = Record<string | symbol, unknown>;

type Levels = Record<string, number>;

/** What is known at the call, and lost once formats have run. */
export interface Logged {
  readonly origin: Origin | undefined;
  readonly message: unknown;
  readonly error: Error | undefined;
  /** winston put the error's stack among the fields, where a format may take it out. */
  readonly hadStack: boolean;
  readonly splat: readonly unknown[];
  /** Set if this is winston's own record of a crash. */
  readonly crash: 'exception' | 'rejection' | undefined;
}

export function noteCall(info: Info, origin: Origin | undefined): Logged {
  const splat = Array.isArray(info[SPLAT]) ? [...info[SPLAT]] : [];
  const error = [info, info.message, ...splat].find(isReadableError);
  const hadStack = error !== undefined && Object.prototype.propertyIsEnumerable.call(info, 'stack');
  return { origin, message: info.message, error, hadStack, splat, crash: crashOf(info) };
}

/** An app may have a field called `exception` or `rejection`, but not winston's others with it. */
function crashOf(info: Info): Logged['crash'] {
  if (!info.process || !info.os || !Array.isArray(info.trace)) return undefined;
  if (info.exception === true) return 'exception';
  return info.rejection === true ? 'rejection' : undefined;
}

/** winston keeps the name under a symbol, which `colorize` leaves alone. */
export function levelOf(info: Info): string {
  return withoutColour(String(info[LEVEL] ?? info.level));
}

/** A name of the app's own counts as the next known level below it in the logger's order. */
function severityByRank(name: string, levels: Levels = {}): number {
  const known = Object.entries(levels).flatMap(([other, rank]) => {
    const number = severityOfName(other);
    return number === undefined ? [] : [{ number, isBelow: rank >= levels[name] }];
  });
  const below = known.filter(({ isBelow }) => isBelow).map(({ number }) => number);
  return below.length > 0
    ? Math.max(...below)
    : Math.min(INFO_SEVERITY, ...known.map(({ number }) => number));
}

export function sendInfo(core: CoreLogger, info: Info, logged: Logged, levels?: Levels): void {
  const name = levelOf(info);
  const { level, overrides } = severity(severityOfName(name) ?? severityByRank(name, levels), name);
  if (!core.enabled(level)) return;
  const { level: _level, message: _message, ...fields }: Bag = info;
  const { body, more } = messageOf(info.message ?? logstashMessage(info), logged, core);
  addError(fields, logged, info.message);
  const trace = takeTraceIds(fields);
  core.emit({
    level,
    body,
    fields,
    moreFields: more,
    origin: logged.origin,
    overrides: { ...overrides, trace },
  });
}

/** `format.logstash` leaves the message nowhere but in its line. */
function logstashMessage({ [LINE]: line }: Info): unknown {
  if (typeof line !== 'string' || !line.startsWith('{"@fields":')) return undefined;
  return (JSON.parse(line) as Bag)['@message'];
}

/** Fills the placeholders, unless `format.splat` has. */
function messageOf(
  message: unknown,
  { message: template, splat, error }: Logged,
  core: CoreLogger,
): { body: unknown; more?: object[] } {
  if (typeof message !== 'string') return { body: message === error ? undefined : message };
  const text = withoutColour(message);
  const isUnfilled =
    splat.length > 0 &&
    typeof template === 'string' &&
    PLACEHOLDER.test(template) &&
    text.includes(template);
  if (!isUnfilled) return { body: text };
  const filled = fill(template, [...splat], 0, core);
  return {
    body: text.replace(template, () => filled.text),
    more: splat.slice(filled.next).filter((value): value is object => isFields(value)),
  };
}

function isFields(value: unknown): boolean {
  return typeof value === 'object' && value !== null && isPlainObject(value);
}

/**
 * winston spreads an error over the record, where formats may have hidden parts of it. So those
 * parts come from the record, and the error itself gives only what winston drops.
 */
function addError(fields: Bag, logged: Logged, said: unknown): void {
  const { error } = logged;
  if (fields[ERROR_KEY] !== undefined) return;
  // winston's record of a crash has the error itself, beside its stack.
  if (isReadableError(fields.error) && fields.error.stack === fields.stack) {
    fields.stack = undefined;
    return;
  }
  if (error) liftStack(fields);
  const isLeft = typeof fields.stack === 'string';
  const stack = isLeft ? fields.stack : error?.stack;
  if (typeof stack !== 'string') return;
  const described = errorOfStack(stack);
  if (!error && described.message === undefined) return;
  const isIntact = error !== undefined && stack === error.stack;
  const name = error?.name ?? described.name;
  if (isIntact && logged.hadStack && !isLeft) {
    fields[ERROR_KEY] = { name, message: isReworded(logged, said) ? '' : error.message };
  } else if (isIntact && isReworded(logged, said)) {
    fields[ERROR_KEY] = { name, message: '', stack: framesOf(error) };
  } else {
    fields[ERROR_KEY] = {
      name,
      message: isIntact ? error.message : described.message,
      stack,
      cause: fields.cause ?? (isIntact ? error.cause : undefined),
      errors: isIntact ? (error as AggregateError).errors : undefined,
    };
  }
  fields.stack = fields.cause = undefined;
  if (fields.name === error?.name) fields.name = undefined;
}

/** `format.metadata` moves the stack, with the other fields. */
function liftStack(fields: Bag): void {
  if (fields.stack !== undefined || !isFields(fields.metadata)) return;
  const { stack, ...metadata } = fields.metadata as Bag;
  if (stack !== undefined) Object.assign(fields, { stack, metadata });
}

/** True if the call's message had the error's in it, and the formats have changed that part. */
function isReworded({ error, message }: Logged, said: unknown): boolean {
  const own = error!.message;
  const hadIt = message === error || (typeof message === 'string' && message.includes(own));
  if (!hadIt || typeof said !== 'string') return false;
  return !withoutColour(said).includes(withoutColour(own));
}

/** A stack without the message that it begins with. */
function framesOf({ name, message, stack = '' }: Error): string {
  const at = stack.indexOf(message);
  return at < 0 ? name : name + stack.slice(at + message.length);
}
