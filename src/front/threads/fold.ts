// How the values that a request's notes give a group become one.
import { isPlainObject, type Bag } from '../../record/values/kinds.js';
import type { Overlap } from './types.js';

/** Distinct values in a list, and keys at each level of a merged object. */
const MAX_ENTRIES = 1000;

type Fold = (folded: unknown, value: unknown, options: readonly unknown[]) => unknown;

function distinct(folded: unknown, value: unknown, add: 'push' | 'unshift'): unknown[] {
  const list = (folded ?? []) as unknown[];
  if (list.length < MAX_ENTRIES && !list.includes(value)) list[add](value);
  return list;
}

function byRank(isBetter: (rank: number, best: number) => boolean): Fold {
  return (folded, value, options) =>
    folded === undefined || isBetter(options.indexOf(value), options.indexOf(folded))
      ? value
      : folded;
}

/** Each gets undefined as the first `folded`. */
export const FOLDS: Record<Overlap, Fold> = {
  push: (folded, value) => distinct(folded, value, 'push'),
  pull: (folded, value) => distinct(folded, value, 'unshift'),
  sum: (folded, value) => Number(folded ?? 0) + Number(value),
  min: (folded, value) =>
    folded === undefined || (value as number) < (folded as number) ? value : folded,
  max: (folded, value) =>
    folded === undefined || (value as number) > (folded as number) ? value : folded,
  first: (folded, value) => (folded === undefined ? value : folded),
  last: (_folded, value) => value,
  minIndex: byRank((rank, best) => rank < best),
  maxIndex: byRank((rank, best) => rank > best),
  merge: (folded, value) => deepMerge(folded, value),
};

/** Changes neither argument. */
export function deepMerge(below: unknown, above: unknown): unknown {
  if (!isPlain(below) || !isPlain(above)) return above;
  const merged = new Map(Object.entries(below));
  for (const [key, value] of Object.entries(above)) {
    if (merged.has(key) || merged.size < MAX_ENTRIES)
      merged.set(key, deepMerge(merged.get(key), value));
    else merged.set('[Truncated]', true);
  }
  return Object.fromEntries(merged);
}

function isPlain(value: unknown): value is Bag {
  return typeof value === 'object' && value !== null && isPlainObject(value);
}
