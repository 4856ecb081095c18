// A request under the names of the HTTP semantic conventions.
import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { splitList } from '../../options/environment.js';
import { variable } from '../../platform/runtime.js';
import { REDACTED } from '../../record/values/redact-option.js';
import type { Bag } from '../../record/values/kinds.js';
import type { BodySample } from './bodies.js';
import type { RequestHead } from './incoming.js';
import { cut, isRequestId, MAX_URL_PART, parseTraceparent } from './incoming.js';
import type { Masker } from './secrets.js';
import type { HeaderChoice, RequestSettings, Summary } from './settings.js';

const MAX_USER_AGENT = 512;
const MAX_METHOD = 64;
const METHODS = 'CONNECT,DELETE,GET,HEAD,OPTIONS,PATCH,POST,PUT,QUERY,TRACE';
const HOST = /^(?:\[([0-9a-f:.]{2,45})\]|([\w.-]{1,253}))(?::(\d{1,5}))?$/i;
const URL_HEADERS = new Set([
  'referer',
  'location',
  'content-location',
  ':path',
  'x-original-url',
  'x-original-uri',
  'x-forwarded-uri',
]);

let knownMethods: ReadonlySet<string> | undefined;

/** A client chooses the method, and back ends make a series of each one. */
function readKnownMethods(): Set<string> {
  return new Set(splitList(variable('OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS')?.trim() || METHODS));
}

export function baseAttributes(
  summary: Summary,
  query: string | undefined,
  peer: string | undefined,
  req: RequestHead = summary.req as RequestHead,
): Bag {
  const { method, outcome, status } = summary;
  const { headers } = req;
  const host = HOST.exec(headers.host ?? String(headers[':authority'] ?? ''));
  // Only the framework knows whether the app trusts its proxy.
  const framework =
    (headers['x-forwarded-for'] ?? headers['x-forwarded-proto'])
      ? (summary.context as Bag)
      : undefined;
  const isSecure = framework?.protocol === 'https' || req.socket?.encrypted;
  const agent = headers['user-agent'];
  const isKnown = (knownMethods ??= readKnownMethods()).has(method);
  return {
    'http.request.method': isKnown ? method : '_OTHER',
    'http.request.method_original': isKnown ? undefined : cut(method, MAX_METHOD),
    'url.path': summary.path,
    'url.query': query,
    'url.scheme': isSecure ? 'https' : 'http',
    'http.route': summary.route,
    'http.response.status_code': status,
    duration_ms: outcome === 'started' ? undefined : summary.duration,
    'error.type': errorType(summary),
    'server.address': host ? (host[1] ?? host[2]) : undefined,
    'server.port': host?.[3] ? Number(host[3]) : undefined,
    'client.address': typeof framework?.ip === 'string' ? cut(framework.ip, 64) : peer,
    'network.protocol.version': req.httpVersion === '2.0' ? '2' : req.httpVersion,
    'user_agent.original': agent && cut(agent, MAX_USER_AGENT),
  };
}

function errorType({ outcome, status }: Summary): string | undefined {
  if (outcome === 'started') return undefined;
  if (outcome !== 'finished') return outcome;
  return status! >= 500 ? String(status) : undefined;
}

export function addHeaders(
  attributes: Bag,
  side: 'request' | 'response',
  headers: IncomingMessage['headers'] | OutgoingHttpHeaders,
  chosen: NonNullable<HeaderChoice>,
  settings: RequestSettings,
  masker: Masker,
): void {
  for (const name of chosen === true ? Object.keys(headers) : chosen) {
    if (!Object.hasOwn(headers, name) || headers[name] === undefined) continue;
    attributes[`http.${side}.header.${name}`] = [headers[name]].flat().map((given) => {
      const value = String(given);
      const isInvalid =
        name === 'traceparent'
          ? !parseTraceparent(value)
          : name === settings.idHeader && !isRequestId(value);
      if (isInvalid) return '[Invalid]';
      if (masker.isSecret(name, value)) return REDACTED;
      return URL_HEADERS.has(name)
        ? masker.url(cut(value, MAX_URL_PART))
        : cut(value, MAX_URL_PART);
    });
  }
}

export function addBody(
  attributes: Bag,
  side: 'request' | 'response',
  sample: BodySample,
  headers: IncomingMessage['headers'] | OutgoingHttpHeaders,
  masker: Masker,
): void {
  if (sample.size === 0) return;
  attributes[`http.${side}.body.size`] = sample.size;
  attributes[`http.${side}.body.content`] = sample.content(
    headers['content-type'],
    headers['content-encoding'],
    masker,
  );
  if (sample.size > sample.maxBytes) attributes[`http.${side}.body.truncated`] = true;
}
