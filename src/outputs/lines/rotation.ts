import { existsSync, renameSync, rmSync } from 'node:fs';

export const PERIODS = ['hourly', 'daily', 'weekly', 'monthly'] as const;
export type Period = (typeof PERIODS)[number];

export interface Rotation {
  readonly size: number;
  readonly period: Period | undefined;
  readonly count: number;
}

const HOUR = 3_600_000;
const DAY = 24 * HOUR;

/** Numbers the UTC periods. Weeks start on Sunday. */
export function periodOf(time: number, period: Period | undefined): number {
  switch (period) {
    case 'hourly':
      return Math.floor(time / HOUR);
    case 'daily':
      return Math.floor(time / DAY);
    case 'weekly':
      // The epoch began on a Thursday.
      return Math.floor((time + 4 * DAY) / (7 * DAY));
    case 'monthly':
      return new Date(time).getUTCFullYear() * 12 + new Date(time).getUTCMonth();
    default:
      return 0;
  }
}

/** `path` becomes `path.1`, that becomes `path.2`, and what would pass `count` is deleted. */
export function shiftFiles(path: string, count: number, firstNumber = 1): void {
  const nameOf = (age: number): string => (age === 0 ? path : `${path}.${age - 1 + firstNumber}`);
  let oldest = 0;
  while (existsSync(nameOf(oldest + 1))) oldest++;
  for (let age = oldest; age >= 0; age--) {
    if (age >= count) rmSync(nameOf(age), { force: true });
    else renameSync(nameOf(age), nameOf(age + 1));
  }
}
