import type { Line } from '../reading/entry.js';
import { tagsOf } from '../reading/filter.js';
import { TOPIC_KEY } from '../record/topics.js';
import { isBag } from '../record/values/kinds.js';

const MAX_BUCKETS = 120;
const MAX_FACETS = 32;
const MAX_FACET_VALUES = 200;
const MAX_VALUE_LENGTH = 200;

/** Each divides the next, so that buckets merge exactly. */
const STEPS_MS = [1, 5, 10, 30, 60, 300, 600, 1800, 3600, 10_800, 21_600, 86_400].map(
  (seconds) => seconds * 1000,
);

/** Counts by time and level, and the values that filters can take, in bounded memory. */
export class Summary {
  #total = 0;
  #step = STEPS_MS[0];
  #buckets = new Map<number, number[]>();
  #range = [Infinity, -Infinity];
  readonly #facets = new Map<string, Set<string>>();

  add(line: Line): void {
    this.#total++;
    this.#note('service', line.service);
    this.#note('logger', line.name);
    this.#note('topic', line[TOPIC_KEY]);
    for (const tag of tagsOf(line)) this.#note('tag', tag);
    const groups = isBag(line.thread) && line.thread.groups;
    if (isBag(groups))
      for (const [name, values] of Object.entries(groups))
        for (const value of [values].flat()) this.#note(`where.thread.groups.${name}`, value);
    const time = Date.parse(line.time!);
    if (Number.isNaN(time)) return;
    this.#range = [Math.min(this.#range[0], time), Math.max(this.#range[1], time)];
    while (this.#range[1] - this.#range[0] > this.#step * MAX_BUCKETS) this.#widen();
    this.#bucketAt(time)[line.level >= 50 ? 2 : line.level >= 40 ? 1 : 0]++;
  }

  /** A bucket is its start, then its counts below warn, of warn, and of error and above. */
  result(): { total: number; step: number; buckets: number[][]; facets: Record<string, string[]> } {
    return {
      total: this.#total,
      step: this.#step,
      buckets: [...this.#buckets]
        .toSorted(([a], [b]) => a - b)
        .map(([start, counts]) => [start, ...counts]),
      facets: Object.fromEntries(
        [...this.#facets].map(([name, values]) => [name, [...values].toSorted()]),
      ),
    };
  }

  #bucketAt(time: number): number[] {
    const start = Math.floor(time / this.#step) * this.#step;
    if (!this.#buckets.has(start)) this.#buckets.set(start, [0, 0, 0]);
    return this.#buckets.get(start)!;
  }

  #widen(): void {
    const old = this.#buckets;
    this.#step = STEPS_MS.find((step) => step > this.#step) ?? this.#step * 2;
    this.#buckets = new Map();
    for (const [start, counts] of old)
      counts.forEach((count, i) => (this.#bucketAt(start)[i] += count));
  }

  #note(facet: string, value: unknown): void {
    if (value === undefined || typeof value === 'object') return;
    if (!this.#facets.has(facet) && this.#facets.size < MAX_FACETS)
      this.#facets.set(facet, new Set());
    const values = this.#facets.get(facet);
    if (values && values.size < MAX_FACET_VALUES && String(value).length <= MAX_VALUE_LENGTH)
      values.add(String(value));
  }
}
