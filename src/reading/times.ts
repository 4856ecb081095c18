import type { HrTime } from '@opentelemetry/api';
import { millisOf, toHrTime } from '../record/time.js';

const ISO =
  /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:[.,](\d+))?)?)?(?: ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?))?$/i;
const DURATION = /^(\d+(?:\.\d+)?) ?(ms|s|m|h|d|w)?$/i;
const UNIT_MS: Record<string, number> = {
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
  w: 604_800_000,
};

/** Below each bound, an epoch is in the unit with that many nanoseconds. The bounds are in 5138. */
const EPOCH_UNITS = [
  [1e11, 1e9],
  [1e14, 1e6],
  [1e17, 1e3],
  [1e20, 1],
];

/** ISO text (local time if it names no zone), or epoch seconds, milli-, micro- or nanoseconds. */
export function readTime(given: unknown): HrTime | undefined {
  const text = typeof given === 'string' ? given.trim() : undefined;
  if (typeof given === 'number' || typeof given === 'bigint') return fromEpoch(given);
  if (text === undefined) return given instanceof Date ? readTime(given.toJSON()) : undefined;
  if (/^\d{1,20}(?:\.\d+)?$/.test(text))
    return fromEpoch(text.includes('.') ? Number(text) : BigInt(text));
  const match = ISO.exec(text);
  const millis = match
    ? Date.parse(text.replace(',', '.').replace(/(:\d\d(?:\.\d+)? ?[+-]\d\d)$/, '$1:00'))
    : NaN;
  if (Number.isNaN(millis)) return undefined;
  return [Math.floor(millis / 1000), Number((match![1] ?? '').slice(0, 9).padEnd(9, '0'))];
}

function fromEpoch(epoch: number | bigint): HrTime | undefined {
  const unit = epoch >= 0 ? EPOCH_UNITS.find(([bound]) => epoch < bound)?.[1] : undefined;
  if (unit === undefined) return undefined;
  // A double this large is off by some nanoseconds, which must not turn into a millisecond.
  if (typeof epoch === 'number') return toHrTime(Math.round((epoch * unit) / 1e3) / 1e3);
  const nanos = epoch * BigInt(unit);
  return [Number(nanos / 1_000_000_000n), Number(nanos % 1_000_000_000n)];
}

/** Milliseconds, or a number with one of ms, s, m, h, d and w. */
export function readDuration(text: string): number | undefined {
  const [, amount, unit = 'ms'] = DURATION.exec(text.trim()) ?? [];
  return amount === undefined ? undefined : Number(amount) * UNIT_MS[unit.toLowerCase()];
}

/** A time as `readTime` takes it, or an age such as `15m`, in epoch milliseconds. */
export function readMoment(text: string): number | undefined {
  const [exact, age] = [readTime(text), readDuration(text)];
  return exact ? millisOf(exact) : age === undefined ? undefined : Date.now() - age;
}
