import type { Context } from '@opentelemetry/api';
import { exactTimesOf, toHrTime } from '../record/time.js';
import { activeContext } from '../record/trace.js';
import type { Origin, Overrides } from './call.js';
import { globals, singleton } from './globals.js';

/** Whole microseconds, which is all that some stores keep, until the millisecond is nearly full. */
const MICROSECOND = 1000;
const LAST_MICROSECOND = 990_000;

/** Longer than a pause for garbage collection. */
const RECENT_MS = 1000;

const last = singleton('clock', () => ({ time: 0, nanos: 0 }));

const calls = singleton('calls', () => ({ count: 0 }));

/** Rises with each log call, of any logger. */
export function callsSoFar(): number {
  return calls.count;
}

/** The clock gives milliseconds. Within one, each call gets a later time than the one before. */
export function nanosWithin(time: number): number {
  if (time !== last.time) {
    last.time = time;
    return (last.nanos = 0);
  }
  const step = last.nanos < LAST_MICROSECOND ? MICROSECOND : 1;
  return (last.nanos = Math.min(last.nanos + step, 999_999));
}

/**
 * The times of a record to which another logger gave a millisecond. If that is recent, the record
 * takes its turn within it like any other. Undefined if it is just now, which is the core's default.
 */
export function timesAt(epochMillis: number | undefined): Overrides['exactTimes'] {
  const age = Date.now() - (epochMillis ?? NaN);
  if (epochMillis === undefined || !(epochMillis > 0) || age === 0) return undefined;
  const time = toHrTime(epochMillis);
  if (age > 0 && age < RECENT_MS && epochMillis >= last.time && Number.isInteger(epochMillis))
    time[1] += nanosWithin(epochMillis);
  return exactTimesOf(time);
}

/** Now, and by default here. */
export function currentOrigin(context: Context | undefined = activeContext()): Origin {
  calls.count++;
  const time = Date.now();
  return { time, nanos: nanosWithin(time), context, bindings: globals.contexts?.getStore() };
}

/** Now, in the context and request of an earlier origin. */
export function originIn({ context, bindings }: Partial<Origin>): Origin {
  const time = Date.now();
  return { time, nanos: nanosWithin(time), context, bindings };
}

/** For a logger that belongs to a request: its origin, if that request's context is lost here. */
export function originIfLost(request: Origin | undefined): Origin | undefined {
  const isLost = request && globals.contexts?.getStore()?.request !== request.bindings!.request;
  return isLost ? originIn(request) : undefined;
}
