// What to log in place of objects whose own enumerable properties say too little or too much.
import { CLIENT_KEYS, describeExchange } from './client-errors.js';
import { describeHidden, describeSocket } from './hidden-state.js';
import { isError, read, tagOf, throwsMarker, type Bag } from './kinds.js';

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
  const exchange = describeExchange(error as unknown as Bag);
  if (exchange) Object.assign(described, exchange);
  // An error with `toJSON` has chosen which of its fields to show.
  const chosen = typeof toJSON === 'function' && !exchange ? attempt(error, toJSON) : undefined;
  const own = typeof chosen === 'object' && chosen !== null ? chosen : error;
  for (const key of Object.keys(own)) {
    if (exchange && CLIENT_KEYS.has(key)) continue;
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
  if (described.stderr !== undefined) decodeOutput(described);
  return described;
}

/** A child process's output is read by people, and searched for secrets, only as text. */
function decodeOutput(error: Bag): void {
  error.stdout = asText(error.stdout);
  error.stderr = asText(error.stderr);
  if (Array.isArray(error.output)) error.output = error.output.map(asText);
}

function asText(value: unknown): unknown {
  if (!ArrayBuffer.isView(value)) return value;
  try {
    // As a stream, since a limit on the output may have cut the last character in two.
    return new TextDecoder('utf-8', { fatal: true }).decode(value as Uint8Array, { stream: true });
  } catch {
    return value;
  }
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
function describeHttpMessage(value: object): Bag | undefined {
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

/** The kinds that list their entries as a Map does. */
export const MAP_TAGS: ReadonlySet<string> = new Set([
  'Map',
  'Headers',
  'FormData',
  'URLSearchParams',
]);

/** The primitive or the bytes that an object stands for, if it is of such a kind. */
export function leafOf(value: object, tag: string): unknown {
  switch (tag) {
    case 'RegExp':
      return String(value);
    case 'String':
    case 'Number':
    case 'Boolean':
    case 'BigInt':
    case 'Symbol':
      return value.valueOf();
    case 'ArrayBuffer':
    case 'SharedArrayBuffer':
      return new Uint8Array(value as ArrayBuffer);
    case 'Uint8Array':
    case 'DataView': {
      const { buffer, byteOffset, byteLength } = value as DataView;
      return new Uint8Array(buffer, byteOffset, byteLength);
    }
    case 'Promise':
    case 'WeakMap':
    case 'WeakSet':
    case 'WeakRef':
      return `[${tag}]`;
    default:
      return undefined;
  }
}

/** Undefined for an instance whose own properties are the thing to log. */
export function describeInstance(value: object, tag: string): Bag | string | undefined {
  return describeHttpMessage(value) ?? describeSocket(value) ?? describeHidden(value, tag);
}

/** Their `toJSON` would lose something: an error's stack, an invalid date, or what they are. */
export function hasOwnRule(value: object): boolean {
  if (isError(value) || ArrayBuffer.isView(value)) return true;
  const tag = tagOf(value);
  return tag === 'Date' || tag === 'URL';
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
  const described = describeInstance(source, tagOf(source)) ?? (source as Bag);
  return typeof described === 'string' ? { value: described } : described;
}
