// The counters where there are no files or threads: totals, and no history.
import { LEVEL_KEYS, readLevels } from '../../options/levels.js';
import type { Counting } from '../../record/counting.js';
import type { OpenOutput, OutputKind } from '../kind.js';
import { Tally, toCounts } from './tally.js';
import type { Counters } from './types.js';

export const totalsOutput: OutputKind = {
  key: 'counters',
  read({ options }) {
    const counters = options.switchable('counters', ['maxSeries', ...LEVEL_KEYS]);
    if (!counters) return [];
    const tally = new Tally(counters.integer('maxSeries', 1, 100_000) ?? 1000);
    const levels = readLevels(counters);
    const open: OpenOutput = ({ sendPending }) => ({
      output: totalsIn(tally),
      levels,
      counters: countersOf(tally, sendPending),
    });
    return [open];
  },
};

function totalsIn(tally: Tally): Counting {
  return {
    cellOf: (...labels) => tally.seriesOf(...labels),
    add: (cell) => void cell.count++,
    flush: async () => true,
    shutdown: async () => true,
  };
}

function countersOf(tally: Tally, sendPending: () => void): Counters {
  const noHistory = (): Promise<never> =>
    Promise.reject(new Error('logferry: counter history needs Node.js'));
  return {
    intervals: [],
    alerts: [],
    snapshot: () => (sendPending(), toCounts(tally.series)),
    query: noHistory,
    breaches: noHistory,
  };
}
