import type { HrTime } from '@opentelemetry/api';
import { millisOf, toHrTime } from '../record/time.js';
import { isBag } from '../record/values/kinds.js';
import { dateAtStart, type Stamp } from './dates.js';

/** As `toISOString` writes a time, which most loggers do. */
const ISO = /^2\d{3}-(?:0[1-9]|1[0-2])-(?!00)[0-3]\dT(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d\.\d{3}Z$/;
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

/** A date as `dateAtStart` takes it, or epoch seconds, milli-, micro- or nanoseconds. */
export function readTime(given: unknown): HrTime | undefined {
  return readStamp(given)?.time;
}

/** `zone` is for a date that names none. */
export function readStamp(given: unknown, zone?: string): Stamp | undefined {
  if (typeof given === 'number' || typeof given === 'bigint') {
    const time = fromEpoch(given);
    return time && { time, isEpoch: true };
  }
  if (given instanceof Date) return readStamp(given.toJSON());
  if (isBag(given)) {
    // PHP's DateTime, MongoDB's extended JSON, protobuf's Timestamp and Java's Instant.
    const { date = given.$date, timezone, seconds = given.epochSecond } = given;
    if (date !== undefined)
      return readStamp(date, typeof timezone === 'string' ? timezone : undefined);
    const fraction = given.nanos ?? given.nanoOfSecond ?? 0;
    const nanos = typeof fraction === 'object' ? NaN : Number(fraction);
    const isValid = typeof seconds !== 'object' && /^\d{1,11}$/.test(String(seconds));
    return isValid && nanos >= 0 && nanos < 1e9
      ? { time: [Number(seconds), Math.floor(nanos)] }
      : undefined;
  }
  if (typeof given !== 'string') return undefined;
  const usual = ISO.test(given) ? fromIso(given) : undefined;
  if (usual) return usual;
  const text = given.trim().replace(/^\[(.*)\]$/, '$1');
  if (/^\d{1,20}(?:\.\d+)?$/.test(text))
    return readStamp(text.includes('.') ? Number(text) : BigInt(text));
  const found = dateAtStart(text, zone);
  return found?.length === text.length ? found : undefined;
}

/** Several times faster than `Date.parse`. Undefined for a day that its month does not have. */
function fromIso(text: string): Stamp | undefined {
  const pair = (at: number): number =>
    text.charCodeAt(at) * 10 + text.charCodeAt(at + 1) - 11 * 0x30;
  const day = pair(8);
  const millis = Date.UTC(pair(0) * 100 + pair(2), pair(5) - 1, day, pair(11), pair(14), pair(17));
  if (day > 28 && new Date(millis).getUTCDate() !== day) return undefined;
  const fraction = pair(20) * 10 + text.charCodeAt(22) - 0x30;
  return { time: [millis / 1000, fraction * 1e6], isLocal: false };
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
