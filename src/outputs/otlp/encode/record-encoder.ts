// One OTLP LogRecord. What records share (bindings, the millisecond and the span) is encoded once
// and copied.
import type { HrTime } from '@opentelemetry/api';
import { hasOnlyFields, toAttributes } from '../../../record/attributes.js';
import type { BoundFields, LogRecord, TraceIds } from '../../../record/record.js';
import { checkEnd, copyOut, put } from '../../bytes.js';
import {
  lastView,
  moveContent,
  writeKeyValues,
  writeString,
  writeValue,
  writeVarint,
} from './proto-bytes.js';

const LOG_RECORD = 0x12;
const TIME = 0x09;
const SEVERITY_NUMBER = 0x10;
const SEVERITY_TEXT = 0x1a;
const BODY = 0x2a;
const ATTRIBUTE = 0x32;
const DROPPED_COUNT = 0x38;
const FLAGS = 0x45;
const TRACE_ID = 0x4a;
const SPAN_ID = 0x52;
const OBSERVED_TIME = 0x59;
const EVENT_NAME = 0x62;

/** Times, ids, names and the call site, all at their longest. */
const FIXED_BOUND = 16 * 1024;

export function recordBound(record: LogRecord): number {
  return FIXED_BOUND + record.size;
}

/** Flags, trace id, span id and observed time, patched in place as they change. */
const tail = Buffer.alloc(42);
const [FLAGS_AT, TRACE_ID_AT, SPAN_ID_AT, OBSERVED_AT] = [1, 7, 25, 34];
tail.set([FLAGS], 0);
tail.set([TRACE_ID, 16], TRACE_ID_AT - 2);
tail.set([SPAN_ID, 8], SPAN_ID_AT - 2);
tail.set([OBSERVED_TIME], OBSERVED_AT - 1);
const tailView = new DataView(tail.buffer, tail.byteOffset);
const untracedTail = tail.subarray(OBSERVED_AT - 1);
let tailTime = -1;
let tailTrace: TraceIds | undefined;

/** Writes the record as an element of `ScopeLogs.log_records`. */
export function writeRecord(bytes: Buffer, at: number, record: LogRecord): number {
  // Most records need two bytes for their length.
  const start = at + 3;
  const { exactTimes, trace } = record;
  if (record.time !== tailTime) setTailTime(record.time);
  if (trace !== undefined && trace !== tailTrace) setTailTrace(trace);

  bytes[start] = TIME;
  const view = lastView.of(bytes);
  view.setInt32(start + 1, tailView.getInt32(OBSERVED_AT, true), true);
  view.setInt32(start + 5, tailView.getInt32(OBSERVED_AT + 4, true), true);
  let end = start + 9;
  if (record.severityNumber !== 0) {
    bytes[end++] = SEVERITY_NUMBER;
    bytes[end++] = record.severityNumber;
  }
  if (record.severityText !== '') end = writeString(bytes, end, SEVERITY_TEXT, record.severityText);
  if (record.body !== undefined) end = writeValue(bytes, end, BODY, record.body);
  end = hasOnlyFields(record)
    ? writeKeyValues(bytes, writeBound(bytes, end, record.bound), ATTRIBUTE, record.fields)
    : writeKeyValues(bytes, end, ATTRIBUTE, toAttributes(record));
  if (record.droppedCount > 0) {
    bytes[end] = DROPPED_COUNT;
    end = writeVarint(bytes, end + 1, record.droppedCount);
  }
  end = put(bytes, end, trace === undefined ? untracedTail : tail);
  if (exactTimes !== undefined) {
    writeTime(bytes, start + 1, exactTimes.time);
    writeTime(bytes, end - 8, exactTimes.observed);
  }
  if (record.eventName !== undefined) end = writeString(bytes, end, EVENT_NAME, record.eventName);

  bytes[at] = LOG_RECORD;
  const length = end - start;
  if (length < 0x80 || length >= 0x4000) return checkEnd(bytes, moveContent(bytes, at, start, end));
  bytes[at + 1] = length | 0x80;
  bytes[at + 2] = length >> 7;
  return checkEnd(bytes, end);
}

function writeBound(bytes: Buffer, at: number, bound: BoundFields): number {
  if (bound.protobuf !== undefined) return put(bytes, at, bound.protobuf);
  const end = writeKeyValues(bytes, at, ATTRIBUTE, bound.fields);
  if (bound.isWorthCaching()) bound.protobuf = copyOut(bytes, at, end);
  return end;
}

function writeTime(bytes: Buffer, at: number, [seconds, nanos]: HrTime): void {
  bytes.writeBigUInt64LE(BigInt(seconds) * 1_000_000_000n + BigInt(nanos), at);
}

function setTailTime(time: number): void {
  tail.writeBigUInt64LE(BigInt(time) * 1_000_000n, OBSERVED_AT);
  tailTime = time;
}

function setTailTrace(trace: TraceIds): void {
  tail[FLAGS_AT] = trace.flags;
  tail.write(trace.traceId, TRACE_ID_AT, 'hex');
  tail.write(trace.spanId, SPAN_ID_AT, 'hex');
  tailTrace = trace;
}
