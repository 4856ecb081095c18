import { promisify } from 'node:util';
import type { AlertRule } from '../../outputs/counters/alert.js';
import type { Interval } from '../../outputs/counters/intervals.js';
import {
  byCategory,
  mapValues,
  Sum,
  type Category,
  type KnownTags,
  type TagCounts,
} from './counts.js';

export interface Row {
  /** The end of its window, in epoch seconds. */
  time: number;
  data: TagCounts;
}

type Done<T = unknown> = (error: unknown, result?: T) => void;

export interface Database {
  getTags(done: Done<KnownTags | null>): void;
  updateTags(tags: KnownTags, done: Done): void;
  storeData(type: string, interval: number | null, time: number, data: TagCounts, done: Done): void;
  getData(type: string, interval: number | null, from: number, to: number, done: Done<Row[]>): void;
  /** Gives the finer rows that make up the interval named. `from` is exclusive. */
  getDataForAggregator(
    type: string,
    interval: number,
    from: number,
    to: number,
    done: Done<Row[]>,
  ): void;
  getRecentData(type: string, interval: number | null, count: number, done: Done<Row[]>): void;
}

export const DATABASE_METHODS = [
  'getTags',
  'updateTags',
  'storeData',
  'getData',
  'getDataForAggregator',
  'getRecentData',
] as const;

export function ask<T>(db: Database, method: keyof Database, ...args: unknown[]): Promise<T> {
  return promisify(db[method] as Function).apply(db, args) as Promise<T>;
}

/** Stores what all instances counted in the tick that ended at `end`, and what follows from it. */
export async function aggregate(
  db: Database,
  intervals: readonly Interval[],
  alerts: readonly AlertRule[],
  end: number,
  data: TagCounts,
): Promise<void> {
  const store = (type: string, amount: number | null, counts: TagCounts): Promise<unknown> =>
    ask(db, 'storeData', type, amount, end / 1000, counts);
  await store(intervals[0].unit, intervals[0].amount, data);
  await updateTags(db, data);
  const due = intervals.filter((interval) => interval.windowAt(end).start === end);
  for (const [i, interval] of due.entries()) {
    if (i === 0) continue;
    const { start } = interval.windowAt(end - 1);
    const finer = due.slice(0, i).findLast((other) => other.windowAt(start).start === start);
    const rows = await rowsToSum(db, interval, finer, start / 1000, end / 1000);
    await store(
      interval.unit,
      interval.amount,
      rows.reduce((sum, row) => sum.add(row.data), new Sum()).withTotals(),
    );
  }
  const breaches = breachesIn(data, alerts);
  if (breaches) await store('alerts', null, breaches);
}

/** The database picks the finer rows. One written for the first release does not, and finds none. */
async function rowsToSum(
  db: Database,
  { unit, amount }: Interval,
  finer: Interval | undefined,
  from: number,
  to: number,
): Promise<Row[]> {
  const picked = await ask<Row[] | null>(db, 'getDataForAggregator', unit, amount, from, to);
  if (picked?.length || !finer) return picked ?? [];
  const rows = await ask<Row[] | null>(db, 'getData', finer.unit, finer.amount, from, to);
  return (rows ?? []).filter(({ time }) => time !== from);
}

async function updateTags(db: Database, data: TagCounts): Promise<void> {
  const known = await ask<Partial<KnownTags> | null>(db, 'getTags');
  const merged = byCategory((category) => {
    const earlier = new Map(Object.entries(known?.[category] ?? {}));
    return {
      ...known?.[category],
      ...mapValues(data[category], (subtags, main) => [
        ...new Set([...(earlier.get(main) ?? []), ...Object.keys(subtags)]),
      ]),
    };
  });
  if (JSON.stringify(merged) !== JSON.stringify(known)) await ask(db, 'updateTags', merged);
}

function breachesIn(data: TagCounts, alerts: readonly AlertRule[]): TagCounts | undefined {
  let breaches: TagCounts | undefined;
  for (const { level, tag = '', subtag, max, min } of alerts) {
    const category = (level === 'error' ? 'err' : level) as Category;
    const count = Number(data[category]?.[tag]?.[subtag]) || 0;
    if (count <= max && count >= min) continue;
    breaches ??= byCategory(() => ({}));
    breaches[category] = {
      ...breaches[category],
      [tag]: { ...breaches[category]?.[tag], [subtag]: count },
    };
  }
  return breaches;
}
