// Which field is a record's error, and what is said of it.
import { Fields, type Value } from './fields.js';
import { toJson } from './json.js';

export const ERROR_KEY = 'err';

/** In order of preference. */
export const LONG_ERROR_KEYS: readonly string[] = [ERROR_KEY, 'error', 'exception'];
const ERROR_KEYS = [...LONG_ERROR_KEYS, 'e', 'ex'];

const MAX_LISTED_MEMBERS = 3;

export function isErrorKey(key: string): boolean {
  return ERROR_KEYS.includes(key);
}

/** Goes by shape, so that what a serializer or another logger made of an error counts too. */
export function asError(value: Value | undefined): Fields | undefined {
  if (!(value instanceof Fields)) return undefined;
  const isText = (key: string): boolean => typeof value.get(key) === 'string';
  return isText('stack') || (isText('message') && (isText('name') || isText('type')))
    ? value
    : undefined;
}

/** The key of the record's error, among `fields` laid over `below`. */
export function errorKeyOf(fields: Fields, below?: Fields): string | undefined {
  if (!mayNameError(fields) && !(below && mayNameError(below))) return undefined;
  for (const key of ERROR_KEYS) {
    const own = fields.get(key);
    const error = asError(own === undefined ? below?.get(key) : own);
    // An `e` with a type and a message may as well be an event.
    if (error && (key.length > 2 || error.has('stack'))) return key;
  }
  return undefined;
}

/** One pass, since every child and most records have none: each of the keys starts with an `e`. */
function mayNameError({ keys }: Fields): boolean {
  for (let i = 0; i < keys.length; i++) if (keys[i].charCodeAt(0) === 0x65) return true;
  return false;
}

export function errorIn(fields: Fields, below?: Fields): Fields | undefined {
  const key = errorKeyOf(fields, below);
  return key === undefined ? undefined : ((fields.get(key) ?? below?.get(key)) as Fields);
}

/** For a call with no message: its error's, its `message` field, or what stands in for an error. */
export function messageIn(fields: Fields): string {
  const error = errorIn(fields);
  if (error) return summaryOf(error);
  const standIns = LONG_ERROR_KEYS.map((key) => {
    const value = fields.get(key);
    return value instanceof Fields ? value.get('message') : value;
  });
  return [fields.get('message'), ...standIns].find((text) => typeof text === 'string') ?? '';
}

/** An error's message. One with none, such as a failed connection's, is known by what it holds. */
function summaryOf(error: Fields): string {
  const message = textAt(error, 'message');
  if (message) return message;
  const held = [error.get('errors') ?? error.get('cause') ?? []].flat() as Value[];
  const distinct = [...new Set(held.map(briefly))].filter(Boolean);
  const more = distinct.length - MAX_LISTED_MEMBERS;
  const members =
    distinct.slice(0, MAX_LISTED_MEMBERS).join('; ') + (more > 0 ? `; and ${more} more` : '');
  const code = textAt(error, 'code');
  const parts = members.includes(code) ? [members] : [code, members];
  return parts.filter(Boolean).join(': ') || typeOf(error);
}

/** The stack, then that of each cause. Undefined if the causes add nothing to it. */
export function stackWithCauses(error: Fields): string | undefined {
  // ECS has a name of its own for the stack.
  if (!error.has('cause'))
    return error.has('stack') ? undefined : textAt(error, 'stack_trace') || undefined;
  const own = stackOf(error);
  let stack = own;
  let cause = error.get('cause');
  while (cause !== undefined && cause !== null) {
    const inner = asError(cause);
    const text = inner ? stackOf(inner) : briefly(cause);
    // Some libraries and serializers have put the causes into the stack already.
    if (!(inner?.has('stack') && own.includes(text))) stack = withCause(stack, text);
    cause = inner?.get('cause');
  }
  return stack === own ? undefined : stack;
}

export function withCause(stack: string, cause: string): string {
  return `${stack}\nCaused by: ${cause}`;
}

/** A copy, since the error's field keeps its own stack. */
export function withStack(error: Fields, stack: string): Fields {
  const copy = new Fields(
    error.shape ? error.keys : [...error.keys],
    [...error.values],
    error.shape,
  );
  copy.set('stack', stack);
  return copy;
}

function stackOf(error: Fields): string {
  return (
    textAt(error, 'stack') || [typeOf(error), textAt(error, 'message')].filter(Boolean).join(': ')
  );
}

function briefly(value: Value): string {
  const error = asError(value);
  return error ? summaryOf(error) : typeof value === 'string' ? value : toJson(value);
}

function typeOf(error: Fields): string {
  return textAt(error, 'name') || textAt(error, 'type');
}

function textAt(error: Fields, key: string): string {
  const value = error.get(key);
  return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
}
