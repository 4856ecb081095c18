import { statSync } from 'node:fs';
import { History } from '../outputs/counters/history.js';
import { FileJournal } from '../outputs/counters/journal.js';
import type { Threshold } from '../outputs/counters/types.js';
import type { Report } from '../record/problems.js';
import type { CounterSource } from './handler.js';

/** The counter file of another process. Its thresholds are known only from their breaches. */
export function countersInFile(path: string, report: Report): CounterSource {
  statSync(path);
  const history = new History(
    new FileJournal(path),
    { retention: 100_000, maxSeries: 10_000 },
    report,
  );
  return {
    get intervals() {
      return history.read().intervals;
    },
    get alerts() {
      const known = new Map<string, Threshold>();
      for (const { alert, interval, bound, limit } of history.breaches({}))
        known.set(alert, { ...known.get(alert), alert, interval, [bound]: limit });
      return [...known.values()];
    },
    query: async ({ interval = history.read().intervals[0], ...range } = {}) =>
      history.rows(interval, range),
    breaches: async (range = {}) => history.breaches(range),
  };
}
