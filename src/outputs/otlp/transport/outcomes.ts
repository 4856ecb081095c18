// The OTLP rules for reading a reply.
import { firstCharacters, messageOf } from '../../../record/text.js';
import { decode } from '../decode/messages.js';
import type { WireReply, WireResponse } from '../wire/types.js';
import { ACCEPTED, type Failure, type Outcome } from './transport.js';

const RETRYABLE_HTTP = new Set([429, 502, 503, 504]);
const RETRYABLE_GRPC = new Set([1, 4, 10, 11, 14, 15]);
/** About the sender or the address, as is a redirect that was not followed. */
const DENIED_HTTP = new Set([401, 402, 403, 404, 405, 407, 410, 415, 421, 426, 501, 505, 511]);
/** NOT_FOUND, PERMISSION_DENIED, UNIMPLEMENTED and UNAUTHENTICATED. */
const DENIED_GRPC = new Set([5, 7, 12, 16]);
const RESOURCE_EXHAUSTED = 8;
const MAX_SERVER_TEXT = 500;

/** The Collector says "too large" with HTTP 400, and gRPC servers with RESOURCE_EXHAUSTED. */
const SAYS_TOO_LARGE = /request body too large|message.* larger than max|message too large/i;

/** A Collector says this with a status that asks for a retry, though no retry can succeed. */
const SAYS_OVER_QUEUE_SIZE = /element size too large/i;

interface Status {
  message?: string;
  details?: { typeUrl?: string; value?: string }[];
}

interface ExportResponse {
  partialSuccess?: {
    rejectedLogRecords?: string | number;
    rejectedDataPoints?: string | number;
    errorMessage?: string;
  };
}

export function outcomeOf(reply: WireReply, grpc: boolean): Outcome {
  if ('failure' in reply) return { kind: 'retry', message: reply.failure, errorType: reply.code };
  if (reply.body === undefined) {
    if (isDenied(reply.status)) return httpOutcome(reply.status, '');
    return { kind: 'rejected', message: 'the reply was over 4 MiB', errorType: 'reply_too_large' };
  }
  const body = Buffer.from(reply.body.buffer, reply.body.byteOffset, reply.body.length);
  const isJson = header(reply, 'content-type').includes('json');
  const grpcStatus = header(reply, 'grpc-status');
  if (grpc && grpcStatus !== '') {
    return grpcStatus === '0' ? accepted(body, false) : grpcRefusal(Number(grpcStatus), reply);
  }
  if (!grpc && reply.status >= 200 && reply.status < 300) return accepted(body, isJson);
  const isProtobuf = header(reply, 'content-type').includes('protobuf');
  const status = isJson || isProtobuf ? parse<Status>('Status', body, isJson) : undefined;
  const text =
    typeof status?.message === 'string' ? status.message : body.toString('utf8', 0, 2000);
  const delay = retryAfter(header(reply, 'retry-after')) ?? retryInfo(status);
  const outcome = httpOutcome(reply.status, text, delay);
  return reply.note
    ? { ...outcome, message: `${outcome.message} (${shorten(reply.note)})` }
    : outcome;
}

export function httpOutcome(status: number, text: string, delay?: number): Failure {
  const message = describe(`HTTP ${status}`, text);
  return { kind: httpKind(status, message), message, errorType: String(status), delay };
}

export function grpcOutcome(code: number, text: string, delay?: number): Failure {
  const message = describe(`gRPC status ${code}`, text);
  return { kind: grpcKind(code, message, delay), message, errorType: String(code), delay };
}

export function unconvertible(error: unknown): Failure {
  return { kind: 'unconvertible', message: shorten(messageOf(error)), errorType: 'unconvertible' };
}

function httpKind(status: number, message: string): Failure['kind'] {
  if (isDenied(status)) return 'denied';
  if (status === 413 || SAYS_OVER_QUEUE_SIZE.test(message)) return 'too_large';
  if (RETRYABLE_HTTP.has(status)) return 'retry';
  return SAYS_TOO_LARGE.test(message) ? 'too_large' : 'rejected';
}

function grpcKind(code: number, message: string, delay: number | undefined): Failure['kind'] {
  if (DENIED_GRPC.has(code)) return 'denied';
  if (SAYS_OVER_QUEUE_SIZE.test(message)) return 'too_large';
  if (RETRYABLE_GRPC.has(code)) return 'retry';
  if (code === RESOURCE_EXHAUSTED && delay !== undefined) return 'retry';
  return SAYS_TOO_LARGE.test(message) ? 'too_large' : 'rejected';
}

function isDenied(status: number): boolean {
  return DENIED_HTTP.has(status) || (status >= 300 && status < 400);
}

function grpcRefusal(code: number, reply: WireResponse): Outcome {
  const details = Buffer.from(header(reply, 'grpc-status-details-bin'), 'base64');
  const status = parse<Status>('Status', details, false);
  const text = process.getBuiltinModule('node:querystring').unescape(header(reply, 'grpc-message'));
  return grpcOutcome(code, text || (status?.message ?? ''), retryInfo(status));
}

function accepted(body: Buffer, isJson: boolean): Outcome {
  // Too short to hold a count or a message, so the usual reply never loads the decoder.
  if (body.length <= 2) return ACCEPTED;
  const response = parse<ExportResponse>('ExportLogsServiceResponse', body, isJson);
  if (!response) {
    return {
      kind: 'accepted',
      rejected: 0,
      message: 'the reply is not OTLP; is the endpoint right?',
    };
  }
  // The reply to metrics has the same protobuf fields, and another name for the count in JSON.
  const { rejectedLogRecords, rejectedDataPoints, errorMessage } = response.partialSuccess ?? {};
  const rejected = Math.max(0, Math.floor(Number(rejectedLogRecords ?? rejectedDataPoints)) || 0);
  return { kind: 'accepted', rejected, message: shorten(String(errorMessage ?? '')) };
}

function retryAfter(value: string): number | undefined {
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  const date = /[a-z]/i.test(value) ? Date.parse(value) : NaN;
  return Number.isNaN(date) ? undefined : Math.max(0, date - Date.now());
}

function retryInfo(status: Status | undefined): number | undefined {
  const details = Array.isArray(status?.details) ? status.details : [];
  const detail = details.find((any) => String(any?.typeUrl).endsWith('/google.rpc.RetryInfo'));
  if (!detail) return undefined;
  const bytes = Buffer.from(String(detail.value ?? ''), 'base64');
  const info = parse<{ retryDelay?: { seconds?: string; nanos?: number } }>(
    'RetryInfo',
    bytes,
    false,
  );
  return Number(info?.retryDelay?.seconds ?? 0) * 1000 + (info?.retryDelay?.nanos ?? 0) / 1e6;
}

function parse<T>(type: string, body: Buffer, isJson: boolean): T | undefined {
  if (body.length === 0) return undefined;
  try {
    return (
      (isJson ? (JSON.parse(body.toString()) as T | null) : decode<T>(type, body)) ?? undefined
    );
  } catch {
    return undefined;
  }
}

function header({ headers }: WireResponse, name: string): string {
  return String(headers[name] ?? '').trim();
}

function shorten(text: string): string {
  return firstCharacters(text.trim(), MAX_SERVER_TEXT);
}

function describe(status: string, text: string): string {
  return text.trim() === '' ? status : `${status}: ${shorten(text)}`;
}
