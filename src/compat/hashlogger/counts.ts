// hashlogger's nesting of counts: category, main tag, subtag.
import { Tally, toCounts } from '../../outputs/counters/tally.js';
import type { Counts } from '../../outputs/counters/types.js';
import { TAG_TOTAL } from '../../record/tags.js';
import { isBag } from '../../record/values/kinds.js';

export const CATEGORIES = { err: 50, warn: 40, info: 30 } as const;
const MAX_SERIES = 10_000;

export type Category = keyof typeof CATEGORIES;
export type TagCounts = Record<Category, Record<string, Record<string, number>>>;
export type KnownTags = Record<Category, Record<string, string[]>>;

export function byCategory<T>(valueOf: (category: Category) => T): Record<Category, T> {
  return { err: valueOf('err'), warn: valueOf('warn'), info: valueOf('info') };
}

export function mapValues<A, B>(
  object: Record<string, A>,
  map: (value: A, key: string) => B,
): Record<string, B> {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));
}

export class Sum {
  readonly tally = new Tally(MAX_SERIES);

  /** `data` may come from the network, so only what has the right shape counts. */
  add(data: unknown): this {
    const entries = (value: unknown): [string, unknown][] =>
      isBag(value) ? Object.entries(value) : [];
    for (const [category, level] of Object.entries(CATEGORIES)) {
      for (const [main, subtags] of entries(Object(data)[category])) {
        for (const [subtag, count] of entries(subtags)) {
          if (subtag !== TAG_TOTAL && Number.isSafeInteger(count) && (count as number) > 0)
            this.tally.add('tag', level, main, subtag, count as number);
        }
      }
    }
    return this;
  }

  counts(): Counts {
    return toCounts(this.tally.series);
  }

  withTotals(): TagCounts {
    const { tags } = this.counts();
    return byCategory((category) => tags[category === 'err' ? 'error' : category] ?? {});
  }

  withoutTotals(): TagCounts {
    const all = this.withTotals();
    return byCategory((category) =>
      mapValues(all[category], ({ [TAG_TOTAL]: _total, ...subtags }) => subtags),
    );
  }
}
