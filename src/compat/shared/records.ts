// Shapes and JSON as the older loggers have them.
import type { IncomingMessage } from 'node:http';
import { withCause } from '../../record/errors.js';
import { jsonOf } from '../../record/values/copy.js';
import { read, type Bag } from '../../record/values/kinds.js';

export interface Sink {
  // oxlint-disable-next-line no-explicit-any -- a line, a Buffer or a record, by the kind of stream
  write(data: any): unknown;
  writableObjectMode?: boolean;
}

/** Streams of the `readable-stream` package, such as through2's, lack the public property. */
export function takesObjects(stream: Sink): boolean {
  return stream.writableObjectMode ?? Object(stream)._writableState?.objectMode === true;
}

/** A replacer that gives `[Circular]` for any object that it has seen before. */
export function safeCycles(): (key: string, value: unknown) => unknown {
  const seen = new Set<unknown>();
  return (_key, value) => {
    if (typeof value === 'bigint')
      return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
    if (typeof value !== 'object' || value === null) return value;
    return seen.has(value) ? '[Circular]' : (seen.add(value), value);
  };
}

/** `JSON.stringify`, but it never throws: what that cannot do falls to the value rules. */
export function safeJson(value: unknown, indent?: number): string {
  try {
    return JSON.stringify(value, undefined, indent);
  } catch {
    const json = jsonOf(value)!;
    return indent ? JSON.stringify(JSON.parse(json), undefined, indent) : json;
  }
}

/** `Object.assign`, but a getter that throws gives a marker. */
export function assign(target: Bag, source: object | null | undefined): Bag {
  if (source === null || source === undefined) return target;
  for (const key of Object.keys(source)) if (key !== '__proto__') target[key] = read(source, key);
  return target;
}

/** With the stacks of causes that are given by a method, as verror does. */
export function fullStack(error: { stack?: string; cause?: unknown }): string {
  const stacks: string[] = [];
  for (let next: typeof error | undefined = error; next && stacks.length < 32;) {
    stacks.push(next.stack || String(next));
    next = typeof next.cause === 'function' ? next.cause() : undefined;
  }
  return stacks.reduce(withCause);
}

export function requestFields(req: IncomingMessage & { originalUrl?: string }): Bag {
  const { method, headers } = req;
  const { remoteAddress, remotePort } = req.socket ?? req.connection;
  return { method, url: req.originalUrl || req.url, headers, remoteAddress, remotePort };
}

let [lastTime, lastText] = [0, ''];

/** Formatting a date costs as much as the rest of a line, and the millisecond seldom changes. */
export function isoNow(time: number = Date.now()): string {
  if (time !== lastTime) [lastTime, lastText] = [time, new Date(time).toISOString()];
  return lastText;
}
