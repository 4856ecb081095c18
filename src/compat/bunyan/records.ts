// From a call to bunyan's record, and from there to its streams and the pipeline.
import { uncaptured } from '../../front/uncaptured.js';
import { EOL } from 'node:os';
import { inspect } from 'node:util';
import type { LogMethod } from '../../front/bunyan/types.js';
import { callerOf } from '../../front/call-site.js';
import type { CallSite } from '../../record/record.js';
import { timesAt } from '../../core/origin.js';
import { read, type Bag } from '../../record/values/kinds.js';
import { formatted, redacted, type Bridge } from '../shared/bridge.js';
import { assign, isoNow, safeCycles, safeJson } from '../shared/records.js';
import { applySerializers, stdSerializers } from './serializers.js';

export const SHIPPING: unique symbol = Symbol('shipping');

export interface Shipping {
  readonly bridge: Bridge;
  /** A level that the user chose also holds for the pipeline. bunyan's default does not. */
  readonly hasLevel: boolean;
}

/** What a log method needs of its logger. */
interface Owner {
  fields: Bag;
  streams: { level: number; raw: boolean; stream: { write(data: unknown): unknown } }[];
  serializers: Record<string, (value: unknown) => unknown> | null;
  src: boolean;
  _level: number;
  _emit(record: Bag): unknown;
  [SHIPPING]: Shipping;
}

let hasWarnedUnbound = false;

export function logMethod(name: string, level: number): LogMethod {
  return function log(this: Owner | undefined, ...args: unknown[]): boolean | undefined {
    if (!this?._emit) return warnUnbound(log);
    const { bridge, hasLevel } = this[SHIPPING];
    const prints = this._level <= level;
    const ships = (prints || !hasLevel) && bridge.core(true).enabled(level);
    if (args.length === 0) return prints || ships;
    if (!prints && !ships) return undefined;

    const record = recordOf(this, level, args);
    const site = this.src && !record.src ? siteOf(log) : undefined;
    if (site) record.src = site;
    record.v = 0;
    if (ships) {
      const {
        name: _name,
        hostname: _hostname,
        pid: _pid,
        level: _level,
        msg,
        time,
        v: _v,
        ...fields
      } = record;
      if (site) delete fields.src;
      const own = time instanceof Date && time.getTime() > 0 ? time.getTime() : undefined;
      bridge.send(this.streams.length > 0, name, msg, own ? fields : { ...fields, time }, {
        overrides: { site, exactTimes: timesAt(own) },
      });
    }
    if (prints) this._emit(redacted(record));
    return undefined;
  } as LogMethod;
}

function recordOf({ fields: own, serializers }: Owner, level: number, args: unknown[]): Bag {
  const [first] = args;
  const record: Bag = { ...own, level };
  let parts = args.slice(1);
  if (first instanceof Error) {
    const fields: Bag = { err: first };
    applySerializers(fields, { err: serializers?.err ?? stdSerializers.err });
    record.err = fields.err;
    if (parts.length === 0) parts = [read(Object(fields.err), 'message')];
  } else if (typeof first !== 'object' || Array.isArray(first)) {
    parts = args;
  } else if (Buffer.isBuffer(first)) {
    parts.unshift(inspect(first));
  } else if (first !== null) {
    const fields = assign(serializers ? {} : record, first);
    const error = parts.length === 0 ? read(first, 'err') : undefined;
    if (error instanceof Error && Object.keys(first).length === 1) parts = [error.message];
    if (serializers) {
      applySerializers(fields, serializers);
      Object.assign(record, fields);
    }
  }
  record.msg = formatted(parts);
  record.time ||= new Date();
  return record;
}

/** bunyan gives a function's bare name. */
function siteOf(method: Function): CallSite | undefined {
  const site = callerOf(method);
  const func = site?.func?.replace(/^new | \[as .*/g, '').replace(/^\w+\./, '');
  return (
    site &&
    (func && func !== '<anonymous>' ? { ...site, func } : { file: site.file, line: site.line })
  );
}

export function emitRecord(
  { streams }: Pick<Owner, 'streams'>,
  record: Bag,
  noEmit: boolean | undefined,
): string | undefined {
  const line = noEmit || streams.some(({ raw }) => !raw) ? lineOf(record) : undefined;
  if (!noEmit)
    for (const { level, raw, stream } of streams)
      if (level <= (record.level as number)) uncaptured(() => stream.write(raw ? record : line));
  return line;
}

function lineOf(record: Bag): string {
  const { time } = record;
  // A Date makes JSON.stringify leave its fast path.
  if (time instanceof Date && time.getTime() > 0) record.time = isoNow(time.getTime());
  try {
    return JSON.stringify(record) + EOL;
  } catch {
    try {
      return JSON.stringify(record, safeCycles()) + EOL;
    } catch {
      return safeJson(record) + EOL;
    }
  } finally {
    record.time = time;
  }
}

function warnUnbound(method: Function): undefined {
  if (hasWarnedUnbound) return;
  hasWarnedUnbound = true;
  const site = callerOf(method);
  process.stderr.write(
    `bunyan usage error: ${site?.file}:${site?.line}: attempt to log with an unbound log method\n`,
  );
}
