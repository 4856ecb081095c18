import { rmSync, statSync, writeFileSync } from 'node:fs';
import { sleepSync } from './runtime.js';

/** A lock this old was left by a process that died with it. */
const STALE_MS = 10_000;

/** Runs `work` alone among processes. False if another kept the file `lock` for `wait` ms. */
export function withFileLock(lock: string, wait: number, work: () => void): boolean {
  // Waits are counted, not timed, so that a stopped clock cannot make this endless.
  for (let waited = 0; !take(lock); waited++) {
    if (waited >= wait) return false;
    sleepSync(1);
  }
  try {
    work();
    return true;
  } finally {
    rmSync(lock, { force: true });
  }
}

function take(lock: string): boolean {
  try {
    writeFileSync(lock, '', { flag: 'wx' });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    const takenAt = statSync(lock, { throwIfNoEntry: false })?.mtimeMs;
    if (takenAt === undefined || Math.abs(Date.now() - takenAt) < STALE_MS) return false;
    rmSync(lock, { force: true });
    return take(lock);
  }
}
