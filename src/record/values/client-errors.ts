// The errors of HTTP clients carry the client's whole state, credentials included, and often hide
// the one thing wanted: what the server said. They are known by shape, so that none is imported.
import * as masking from '../masking/url-password.lazy.js';
import { isBag, isPlainObject, tagOf, type Bag } from './kinds.js';

/** Bytes kept of a server's answer. */
export const MAX_ANSWER_BYTES = 4096;

/** Of an answer in bytes, this many are read. */
const MAX_DECODED_BYTES = 4 * MAX_ANSWER_BYTES;

/** A value that is cut to `MAX_ANSWER_BYTES`, after its secrets have been found. */
export class Answer {
  constructor(readonly body: unknown) {}
}

/** The fields that `describeExchange` stands in for. */
export const CLIENT_KEYS: ReadonlySet<string> = new Set([
  'config',
  'options',
  'request',
  'response',
  'data',
  'input',
  'timings',
  'isAxiosError',
]);

/** Undefined unless the error is a client's: axios, got, ky, superagent, or one made like them. */
export function describeExchange(error: Bag): Bag | undefined {
  try {
    const { config, options, request, response } = error;
    if (!(config ?? options ?? request ?? response)) return undefined;
    const reply = isBag(response) ? response : {};
    const sent = requestOf(error, reply);
    if (sent === undefined) return undefined;
    const body = error.data ?? reply.data ?? reply._data ?? bodyOf(reply);
    return {
      method: typeof sent.method === 'string' ? sent.method.toUpperCase() : undefined,
      url: sent.url ? masking.maskUrlPassword(String(sent.url)) : undefined,
      status: reply.statusCode ?? reply.status,
      responseBody: body === undefined || body === '' ? undefined : new Answer(readable(body)),
    };
  } catch {
    // A getter threw. The error is logged like any other, which marks that one field.
    return undefined;
  }
}

function requestOf(error: Bag, reply: Bag): Bag | undefined {
  const { config, options, request } = error;
  if (isBag(config) && (error.isAxiosError === true || ('response' in error && isRequest(config))))
    return { method: config.method, url: urlSent(request) ?? joinUrl(config) };
  if (isBag(request) && tagOf(request) === 'Request') return request;
  if (isRequest(options) && !isPlainObject(options)) return options;
  if (isRequest(reply.request) && 'req' in reply) return reply.request;
  if (tagOf(reply) !== 'Response') return undefined;
  return { method: isBag(options) ? options.method : undefined, url: reply.url };
}

function isRequest(value: unknown): value is Bag {
  return isBag(value) && typeof value.method === 'string' && Boolean(value.url);
}

/** axios keeps the base, the path and the query apart. What it made of them is on its request. */
function urlSent(request: unknown): unknown {
  if (!isBag(request)) return undefined;
  const reply = request.res as Bag | null | undefined;
  return reply?.responseUrl ?? request._currentUrl ?? (request.responseURL || request.url);
}

function joinUrl({ baseURL, url = '' }: Bag): unknown {
  if (typeof baseURL !== 'string' || String(url).includes('://')) return url;
  return `${baseURL.replace(/\/$/, '')}/${String(url).replace(/^\//, '')}`;
}

/** A fetch response's body is a stream, which only its owner may read. */
function bodyOf(reply: Bag): unknown {
  if (tagOf(reply) === 'Response') return undefined;
  return typeof reply.text === 'string' ? reply.text : reply.body;
}

/** Bytes become text, so that people can read them and secrets are found in them. */
function readable(body: unknown): unknown {
  const bytes = tagOf(Object(body)) === 'ArrayBuffer' ? new Uint8Array(body as ArrayBuffer) : body;
  if (tagOf(Object(bytes)) !== 'Uint8Array') return body;
  return new TextDecoder().decode((bytes as Uint8Array).subarray(0, MAX_DECODED_BYTES));
}
