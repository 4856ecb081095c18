import { existsSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

export const PERIODS = ['hourly', 'daily', 'weekly', 'monthly'] as const;
export type Period = (typeof PERIODS)[number];

export interface Rotation {
  readonly size: number;
  readonly period: Period | undefined;
  readonly count: number;
}

/** A lock this old was left by a process that died while it rotated. */
const STALE_LOCK_MS = 10_000;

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

/**
 * Runs `work` unless another process has the file's lock, and says whether it did. Two that shift
 * files at once would rename one over another.
 */
export function tryAlone(path: string, work: () => void): boolean {
  const lock = join(dirname(path), `.${basename(path)}.lock`);
  try {
    writeFileSync(lock, '', { flag: 'wx' });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    const lockedAt = statSync(lock, { throwIfNoEntry: false })?.mtimeMs;
    if (lockedAt === undefined || Math.abs(Date.now() - lockedAt) < STALE_LOCK_MS) return false;
    rmSync(lock, { force: true });
    return tryAlone(path, work);
  }
  try {
    work();
    return true;
  } finally {
    rmSync(lock, { force: true });
  }
}
