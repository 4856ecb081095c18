import type { CallSite } from '../record/record.js';

/** `at func (file:line:column)` or `at file:line:column`. */
const FRAME = /^\s*at (?:async )?(?:(.+?) \()?(.+):(\d+):\d+\)?$/m;

/**
 * Where `method` was called from. It reads the stack as text, since that is where source maps
 * are applied.
 */
export function callerOf(method: Function): CallSite | undefined {
  const limit = Error.stackTraceLimit;
  const holder: { stack?: unknown } = {};
  // Reflect.set, because the limit is read-only where intrinsics are frozen.
  Reflect.set(Error, 'stackTraceLimit', 1);
  try {
    Error.captureStackTrace(holder, method);
    const frame = FRAME.exec(String(holder.stack));
    if (!frame) return undefined;
    const [, func, location, line] = frame;
    return { file: toPath(location).slice(0, 4096), line: Number(line), func: func?.slice(0, 256) };
  } catch {
    return undefined;
  } finally {
    Reflect.set(Error, 'stackTraceLimit', limit);
  }
}

function toPath(location: string): string {
  if (!location.startsWith('file://')) return location;
  return decodeURIComponent(new URL(location).pathname).replace(/^\/(?=[A-Za-z]:)/, '');
}
