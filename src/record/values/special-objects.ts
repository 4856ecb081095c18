// What to log in place of objects whose own enumerable properties say too little or too much.
// Kinds go by tag or by shape, because `instanceof` fails across realms (vm contexts, Jest).
import { messageOf } from '../text.js';

export type Bag = Record<string, unknown>;

export function tagOf(value: object): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function isError(value: unknown): value is Error {
  if (typeof value !== 'object' || value === null) return false;
  return value instanceof Error || tagOf(value) === 'Error' || tagOf(value) === 'DOMException';
}

export function isPlainObject(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

export function throwsMarker(thrown: unknown): string {
  return `[Throws: ${messageOf(thrown)}]`;
}

export function read(source: object, key: string | number): unknown {
  try {
    return (source as Bag)[key];
  } catch (thrown) {
    return throwsMarker(thrown);
  }
}

/** Name, message and stack, then own fields, then the cause and any aggregated errors. */
export function describeError(error: Error): Bag {
  const {
    name,
    message,
    stack,
    toJSON,
    code,
    cause,
    errors,
    error: inner,
    suppressed,
  } = partsOf(error);
  const described: Bag = { name: name === 'Error' ? classNameOf(error) : name, message, stack };
  // An error with `toJSON` has chosen which of its fields to show.
  const chosen = typeof toJSON === 'function' ? attempt(error, toJSON) : undefined;
  const own = typeof chosen === 'object' && chosen !== null ? chosen : error;
  for (const key of Object.keys(own)) {
    if (key === '__proto__')
      Object.defineProperty(described, key, { value: read(own, key), enumerable: true });
    else if (!Object.hasOwn(described, key) || described[key] === undefined)
      described[key] = read(own, key);
  }
  // Usually not enumerable. The last two belong to SuppressedError.
  if (code !== undefined) described.code ??= code;
  if (cause !== undefined) described.cause ??= cause;
  if (errors !== undefined) described.errors ??= errors;
  if (inner !== undefined) described.error ??= inner;
  if (suppressed !== undefined) described.suppressed ??= suppressed;
  // verror and restify errors give their cause through a method.
  if (typeof described.cause === 'function') described.cause = attempt(error, described.cause);
  return described;
}

const ERROR_PARTS = [
  'name',
  'message',
  'stack',
  'toJSON',
  'code',
  'cause',
  'errors',
  'error',
  'suppressed',
];

/** By name, which is several times faster than by key, unless a getter throws. */
function partsOf(error: Error): Bag {
  try {
    const {
      name,
      message,
      stack,
      toJSON,
      code,
      cause,
      errors,
      error: inner,
      suppressed,
    } = error as unknown as Bag;
    return { name, message, stack, toJSON, code, cause, errors, error: inner, suppressed };
  } catch {
    return Object.fromEntries(ERROR_PARTS.map((key) => [key, read(error, key)]));
  }
}

/** A subclass that never set `name` is better known by its class than as "Error". */
function classNameOf(error: Error): unknown {
  if (Object.getPrototypeOf(error) === Error.prototype || Object.hasOwn(error, 'name'))
    return 'Error';
  return read(Object(read(error, 'constructor')) as object, 'name') || 'Error';
}

function attempt(target: object, method: Function): unknown {
  try {
    return method.call(target);
  } catch (thrown) {
    return throwsMarker(thrown);
  }
}

/**
 * Node's requests and responses reach the socket, the server and every other connection, and they
 * repeat their headers as raw text that redaction by key cannot see.
 */
export function describeHttpMessage(value: object): Bag | undefined {
  const message = value as Bag;
  if ('rawHeaders' in message && 'httpVersion' in message) {
    const socket = message.socket as Bag | null | undefined;
    return {
      method: message.method ?? undefined,
      url: message.originalUrl ?? (message.url || undefined),
      statusCode: message.statusCode ?? undefined,
      headers: message.headers,
      remoteAddress: socket?.remoteAddress,
      remotePort: socket?.remotePort,
    };
  }
  if ('headersSent' in message && typeof message.getHeaders === 'function') {
    const { method, host, path, statusCode } = message;
    return { method, host, url: path, statusCode, headers: message.getHeaders() };
  }
  return undefined;
}

/** Their `toJSON` would lose something: an error's stack, a buffer's type, an invalid date. */
export function hasOwnRule(value: object): boolean {
  return isError(value) || ArrayBuffer.isView(value) || tagOf(value) === 'Date';
}

/** The fields of a first argument that is not a plain object. */
export function topLevelOf(source: object): Bag {
  const { toJSON } = source as Bag;
  if (typeof toJSON === 'function') {
    const json: unknown = toJSON.call(source);
    const isBag = typeof json === 'object' && json !== null && tagOf(json) === 'Object';
    return isBag ? (json as Bag) : { value: json };
  }
  const http = describeHttpMessage(source);
  if (http) return http.statusCode === undefined ? { req: http } : { res: http };
  return source as Bag;
}

export function isBag(value: unknown): value is Bag {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
