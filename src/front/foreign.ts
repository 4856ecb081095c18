// What the records of other logging libraries have in common.
import type { Overrides } from '../core/call.js';
import { levelOfSeverity, nameOfLevel, severityOfLevel } from '../record/levels.js';
import type { TraceIds } from '../record/record.js';
import { toTraceIds } from '../record/trace.js';
import type { Bag } from '../record/values/kinds.js';

const FIRST_FRAME = /\n\s+at /;
const STACK_HEAD = /^([\w$.]*(?:Error|Exception)\w*)(?: \[\w+\])?(?:: |$)/;

export interface Severity {
  readonly level: number;
  readonly overrides: Overrides | undefined;
}

/** A level of another library, which keeps its name. */
export function severity(severityNumber: number, severityText: string): Severity {
  const level = levelOfSeverity(severityNumber);
  const isOurs = severityNumber === severityOfLevel(level) && severityText === nameOfLevel(level);
  return { level, overrides: isOurs ? undefined : { severityNumber, severityText } };
}

export function isStack(value: unknown): value is string {
  return typeof value === 'string' && FIRST_FRAME.test(value);
}

/** An error of which only the stack is left. */
export function errorOfStack(stack: string): { name?: string; message?: string; stack: string } {
  if (!isStack(stack)) return { stack };
  const head = stack.slice(0, stack.search(FIRST_FRAME));
  const named = STACK_HEAD.exec(head.slice(0, 256));
  return { name: named?.[1], message: head.slice(named?.[0].length), stack };
}

/** Takes out the ids that the official instrumentations add as fields. */
export function takeTraceIds(fields: Bag): TraceIds | undefined {
  const { trace_id: traceId, span_id: spanId, trace_flags: flags } = fields;
  if (typeof traceId !== 'string' || typeof spanId !== 'string') return undefined;
  const ids = toTraceIds({ traceId, spanId, traceFlags: parseInt(String(flags), 16) || 0 });
  if (ids) fields.trace_id = fields.span_id = fields.trace_flags = undefined;
  return ids;
}
