// Apart from the thread's own code, since that may be what failed to load.
import type { Report } from '../../record/problems.js';
import { messageOf } from '../../record/text.js';

export function threadFailure(cause: unknown): string {
  return `the background thread failed (${messageOf(cause)})`;
}

/** For an output that relied on the thread to watch it. */
export function reportLostWatch(report: Report, cause: unknown): void {
  report(
    'output_failed',
    `${threadFailure(cause)}; until it is back, log calls write by themselves`,
  );
}
