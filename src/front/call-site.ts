import type { CallSite } from '../record/record.js';

/** `at func (file:line:column)` or `at file:line:column`. */
const FRAME = /^\s*at (?:async )?(?:(.+?) \()?(.+):(\d+):(\d+)\)?$/;

/** Where `method` was called from. */
export function callerOf(method: Function): CallSite | undefined {
  const frame = parseFrame(framesBelow(method, 1)[0] ?? '');
  return frame && { file: frame.file, line: frame.line, func: frame.func };
}

/** The stack from the caller of `method` on. It is read as text, where source maps are applied. */
export function framesBelow(method: Function, count: number = Error.stackTraceLimit): string[] {
  const limit = Error.stackTraceLimit;
  const holder: { stack?: unknown } = {};
  // Reflect.set, because the limit is read-only where intrinsics are frozen.
  Reflect.set(Error, 'stackTraceLimit', count);
  try {
    Error.captureStackTrace(holder, method);
    return framesOf(String(holder.stack));
  } catch {
    return [];
  } finally {
    Reflect.set(Error, 'stackTraceLimit', limit);
  }
}

export function framesOf(stack: string): string[] {
  return stack.split('\n').filter((line) => /^\s+at /.test(line));
}

export function parseFrame(frame: string): (CallSite & { column: number }) | undefined {
  const [, func, location, line, column] = FRAME.exec(frame.slice(0, 5000)) ?? [];
  if (location === undefined) return undefined;
  return {
    file: toPath(location).slice(0, 4096),
    line: Number(line),
    column: Number(column),
    func: func?.slice(0, 256),
  };
}

function toPath(location: string): string {
  if (!location.startsWith('file://')) return location;
  try {
    return decodeURIComponent(new URL(location).pathname).replace(/^\/(?=[A-Za-z]:)/, '');
  } catch {
    return location;
  }
}
