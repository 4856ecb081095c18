// bunyan's line, plus trace ids. What records share (the logger's head, its bindings, the
// millisecond and the span) is encoded once and copied.
import { host } from '../../platform/runtime.js';
import { toPlainObject, type Fields, type PlainValue } from '../../record/fields.js';
import { quote } from '../../record/json.js';
import type { BoundFields, LogRecord, Scope, TraceIds } from '../../record/record.js';
import type { Packed } from '../../record/shape.js';
import { checkEnd, pack, put, putPacked } from '../bytes.js';
import { lastView, packText, writeAscii, writeMembers, writeString } from './json-bytes.js';
import {
  flagsText,
  hasExtras,
  isCoreKey,
  lineFields,
  messageText,
} from '../../record/line-keys.js';

/** bunyan's `v`: the version of the line format. */
const FORMAT_VERSION = 0;

/** Names, the call site and the core keys, all at their longest and escaped. */
const FIXED_BOUND = 40 * 1024;

const MSG_KEY = packText(',"msg":');
const TIME_KEY = ',"time":"';
const MILLIS_AT = TIME_KEY.length + 'YYYY-MM-DDTHH:mm:ss.'.length;

export function lineBound(record: LogRecord): number {
  // A structured body is JSON within a JSON string, so it is escaped twice.
  return FIXED_BOUND + record.size * (typeof record.body === 'string' ? 2 : 4);
}

/** The end of the line: `time`, `v` and the trace ids. Patched in place as they change. */
const tail = Buffer.alloc(192);
const untracedTail = tail.subarray(0, MILLIS_AT + `000Z","v":${FORMAT_VERSION}`.length);
let tracedTail = untracedTail;
let tailTime = -1;
let tailSecond = -1;
let tailTrace: TraceIds | undefined;

export function writeLine(bytes: Buffer, at: number, record: LogRecord): number {
  let end = putPacked(lastView.of(bytes), at, (record.scope.json ??= encodeHead(record.scope)));
  bytes[end] = 0x30 + record.level / 10;
  bytes[end + 1] = 0x30;
  end = writeFields(bytes, end + 2, record);
  end = writeString(bytes, putPacked(lastView.of(bytes), end, MSG_KEY), messageText(record));
  if (record.time !== tailTime) setTailTime(record.time);
  if (record.trace !== undefined && record.trace !== tailTrace) setTailTrace(record.trace);
  end = put(bytes, end, record.trace === undefined ? untracedTail : tracedTail);
  bytes[end] = 0x7d;
  bytes[end + 1] = 0x0a;
  return checkEnd(bytes, end + 2);
}

function writeFields(bytes: Buffer, at: number, record: LogRecord): number {
  const { bound, fields } = record;
  if (hasExtras(record) || hasCoreKey(fields) || (!bound.json && hasCoreKey(bound.fields))) {
    return writeMembers(bytes, at, lineFields(record));
  }
  return writeMembers(bytes, writeBound(bytes, at, bound), fields);
}

function writeBound(bytes: Buffer, at: number, bound: BoundFields): number {
  if (bound.json !== undefined) return putPacked(lastView.of(bytes), at, bound.json);
  const end = writeMembers(bytes, at, bound.fields);
  if (bound.isWorthCaching()) bound.json = pack(bytes.subarray(at, end));
  return end;
}

function hasCoreKey({ keys, shape }: Fields): boolean {
  return shape === undefined ? keys.some(isCoreKey) : (shape.hasCoreKey ??= keys.some(isCoreKey));
}

function encodeHead(scope: Scope): Packed {
  return packText(
    `{"name":${quote(scope.name)},"hostname":${quote(host.name)},"pid":${host.pid},"level":`,
  );
}

function setTailTime(time: number): void {
  const second = Math.floor(time / 1000);
  if (second !== tailSecond) {
    writeAscii(tail, 0, `${TIME_KEY}${new Date(time).toISOString()}","v":${FORMAT_VERSION}`);
    tailSecond = second;
  }
  const millis = time - second * 1000;
  tail[MILLIS_AT] = 0x30 + Math.floor(millis / 100);
  tail[MILLIS_AT + 1] = 0x30 + (Math.floor(millis / 10) % 10);
  tail[MILLIS_AT + 2] = 0x30 + (millis % 10);
  tailTime = time;
}

function setTailTrace(trace: TraceIds): void {
  const { traceId, spanId, flags } = trace;
  const text = `,"trace_id":"${traceId}","span_id":"${spanId}","trace_flags":"${flagsText(flags)}"`;
  tail.write(text, untracedTail.length, 'latin1');
  if (tailTrace === undefined) tracedTail = tail.subarray(0, untracedTail.length + text.length);
  tailTrace = trace;
}

/** The same line as an object, for object-mode streams. */
export function toLineObject(record: LogRecord): Record<string, PlainValue> {
  const { trace } = record;
  return {
    name: record.scope.name,
    hostname: host.name,
    pid: host.pid,
    level: record.level,
    ...toPlainObject(lineFields(record)),
    msg: messageText(record).toWellFormed(),
    time: new Date(record.time).toISOString(),
    v: FORMAT_VERSION,
    ...(trace && {
      trace_id: trace.traceId,
      span_id: trace.spanId,
      trace_flags: flagsText(trace.flags),
    }),
  };
}
