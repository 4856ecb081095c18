import type { HrTime } from '@opentelemetry/api';
import type { LogRecord } from './record.js';

export function toHrTime(epochMillis: number): HrTime {
  const seconds = Math.floor(epochMillis / 1000);
  // Whole microseconds: a double has no more digits at today's epoch.
  const micros = Math.min(999_999, Math.round((epochMillis - seconds * 1000) * 1000));
  return [seconds, micros * 1000];
}

export function millisOf([seconds, nanos]: HrTime): number {
  return seconds * 1000 + Math.floor(nanos / 1e6);
}

export function timesOf(record: LogRecord): { time: HrTime; observed: HrTime } {
  return record.exactTimes ?? { time: toHrTime(record.time), observed: toHrTime(record.time) };
}
