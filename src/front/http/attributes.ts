// A request under the names of the HTTP semantic conventions.
import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { REDACTED } from '../../record/values/redaction.js';
import type { Bag } from '../../record/values/special-objects.js';
import type { BodySample } from './bodies.js';
import { cut, isRequestId, MAX_URL_PART, parseTraceparent } from './incoming.js';
import type { Masker } from './secrets.js';
import type { HeaderChoice, RequestSettings } from './settings.js';
import type { RequestSummary } from './types.js';

const MAX_USER_AGENT = 512;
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

export function baseAttributes(
  summary: RequestSummary,
  query: string | undefined,
  peer: string | undefined,
): Bag {
  const { req, outcome, status } = summary;
  const { headers } = req;
  const host = HOST.exec(headers.host ?? String(headers[':authority'] ?? ''));
  // Only the framework knows whether the app trusts its proxy.
  const framework =
    (headers['x-forwarded-for'] ?? headers['x-forwarded-proto'])
      ? (summary.context as Bag)
      : undefined;
  const isSecure =
    framework?.protocol === 'https' || (req.socket as { encrypted?: boolean } | null)?.encrypted;
  const agent = headers['user-agent'];
  return {
    'http.request.method': summary.method,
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
    'network.protocol.version':
      req.httpVersionMajor > 1 ? String(req.httpVersionMajor) : req.httpVersion,
    'user_agent.original': agent && cut(agent, MAX_USER_AGENT),
  };
}

function errorType({ outcome, status }: RequestSummary): string | undefined {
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
      if (masker.isSecret(name)) return REDACTED;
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
