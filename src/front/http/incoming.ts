// What a client sends is checked before it is used.
import type { IncomingHttpHeaders } from 'node:http';
import type { TraceIds } from '../../record/record.js';
import { toTraceIds } from '../../record/trace.js';

const REQUEST_ID = /^[\w.:@=+/|;-]{1,128}$/;
const TRACEPARENT =
  /^(?!ff)([0-9a-f]{2})-([0-9a-f]{32})-([0-9a-f]{16})-([0-9a-f]{2})(-[\x21-\x7e]{0,200})?$/;

export const MAX_URL_PART = 2048;

/** The part of Node's `IncomingMessage` that any request can give. */
export interface RequestHead {
  readonly method?: string;
  readonly url?: string;
  /** Express's `url`, before a router cut it. */
  readonly originalUrl?: string;
  readonly headers: IncomingHttpHeaders;
  readonly httpVersion?: string;
  readonly socket: { readonly remoteAddress?: string; readonly encrypted?: boolean } | null;
}

export function isRequestId(value: unknown): value is string {
  return typeof value === 'string' && REQUEST_ID.test(value);
}

export function parseTraceparent(header: unknown): TraceIds | undefined {
  const match = typeof header === 'string' && TRACEPARENT.exec(header);
  if (!match) return undefined;
  const [, version, traceId, spanId, flags, more] = match;
  // Only later versions may have further fields.
  return version === '00' && more
    ? undefined
    : toTraceIds({ traceId, spanId, traceFlags: parseInt(flags, 16) });
}

/** A request to a proxy names a whole URL, which may hold a password. */
export function splitTarget(target: string): { path: string; query: string } {
  const local = target.startsWith('/') ? target : target.replace(/^[a-z]+:\/\/[^/?]*/i, '');
  const end = local.search(/[?#]/);
  if (end < 0) return { path: cut(local || '/', MAX_URL_PART), query: '' };
  return {
    path: cut(local.slice(0, end) || '/', MAX_URL_PART),
    query: cut(local.slice(end + 1), MAX_URL_PART),
  };
}

export function cut(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}…[Truncated]` : text;
}
