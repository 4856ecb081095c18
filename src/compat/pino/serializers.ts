// pino's standard serializers. Each result keeps what it was made from as `raw`, which is not logged.
// `pino-std-serializers` is not built in: it writes a mark on the caller's error, and so throws at a
// frozen one.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Bag } from '../../record/values/kinds.js';
import type { Bindings, SerializedError, SerializedRequest, SerializedResponse } from './types.js';

type ErrorLike = Error & Bag;

/** Made by `err`, so that a second pass leaves it as it is. */
const serializedErrors = new WeakSet<object>();

function withRaw<T>(serialized: object, raw: unknown): T {
  return Object.defineProperty(serialized, 'raw', { value: raw, writable: true }) as T;
}

function isErrorLike(value: unknown): value is ErrorLike {
  return typeof (value as Error | null | undefined)?.message === 'string';
}

/** VError gives its cause through a method. */
function causeOf(error: ErrorLike): ErrorLike | undefined {
  const cause: unknown = typeof error.cause === 'function' ? error.cause() : error.cause;
  return isErrorLike(cause) ? cause : undefined;
}

/** The message and the stack, each followed by those of the causes. */
function withCauses(error: ErrorLike): { message: string; stack: string } {
  let [message, stack] = [error.message, error.stack || ''];
  const seen = new Set([error]);
  for (let at = error, cause = causeOf(at); cause; at = cause, cause = causeOf(at)) {
    // A VError's message has its cause's already.
    if (typeof at.cause !== 'function') message += `: ${cause.message}`;
    stack += `\ncaused by: ${cause.stack || ''}`;
    if (seen.has(cause))
      return { message: `${message}: ...`, stack: `${stack}\ncauses have become circular...` };
    seen.add(cause);
  }
  return { message, stack };
}

function describe(error: unknown, nestsCause: boolean, ancestors: readonly unknown[]): unknown {
  if (!isErrorLike(error) || serializedErrors.has(error)) return error;
  const within = [...ancestors, error];
  const nested = (inner: unknown): unknown =>
    within.includes(inner) ? undefined : describe(inner, nestsCause, within);
  const type = typeof error.constructor === 'function' ? error.constructor.name : error.name;
  const { message, stack } = nestsCause ? error : withCauses(error);
  const result: Bag = { type, message, stack };
  if (Array.isArray(error.errors)) result.aggregateErrors = error.errors.map(nested);
  if (nestsCause && isErrorLike(error.cause)) result.cause = nested(error.cause);
  for (const key in error) {
    const value = error[key];
    const isToldAlready = result[key] !== undefined || (key === 'cause' && isErrorLike(value));
    if (!isToldAlready && key !== 'raw') result[key] = isErrorLike(value) ? nested(value) : value;
  }
  serializedErrors.add(result);
  return withRaw(result, error);
}

function err(error: Error): SerializedError {
  return describe(error, false, []) as SerializedError;
}

function errWithCause(error: Error): SerializedError {
  return describe(error, true, []) as SerializedError;
}

/** Also takes the requests of Express, Fastify and hapi. */
function req(request: IncomingMessage): SerializedRequest {
  const { id, info, socket, method, originalUrl, path, url, query, params, headers, raw } =
    request as Bindings;
  const peer = info ?? socket;
  const serialized = {
    id: typeof id === 'function' ? id.call(request) : id || info?.id,
    method,
    url: originalUrl || (typeof path === 'string' ? path : url?.path || url),
    query: query || undefined,
    params: params || undefined,
    headers,
    remoteAddress: peer?.remoteAddress,
    remotePort: peer?.remotePort,
  };
  return withRaw(serialized, raw ?? request);
}

function res(response: ServerResponse): SerializedResponse {
  const statusCode = response.headersSent ? response.statusCode : null;
  return withRaw({ statusCode, headers: response.getHeaders?.() }, response);
}

/** Lets a custom serializer start from the standard one's result. */
function wrapping<From, To>(standard: (value: From) => To) {
  return (custom: (serialized: To) => Bindings): ((value: From) => Bindings) =>
    (custom as unknown) === standard
      ? (standard as (value: From) => Bindings)
      : (value) => custom(standard(value));
}

export const stdSerializers = {
  err,
  errWithCause,
  req,
  res,
  mapHttpRequest: (request: IncomingMessage): { req: SerializedRequest } => ({ req: req(request) }),
  mapHttpResponse: (response: ServerResponse): { res: SerializedResponse } => ({
    res: res(response),
  }),
  wrapErrorSerializer: wrapping(err),
  wrapRequestSerializer: wrapping(req),
  wrapResponseSerializer: wrapping(res),
};
