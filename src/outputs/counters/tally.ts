import { nameOfLevel, parseLevel, type LevelName } from '../../record/levels.js';
import type { CountKind } from '../../record/counting.js';
import { TAG_TOTAL } from '../../record/tags.js';
import { firstCharacters } from '../../record/text.js';
import { MAX_NAME_LENGTH } from '../../record/values/limits.js';
import type { Counts } from './types.js';

/** Stands for the names, or a tag's subtags, that came after the cap was reached. */
export const OVERFLOW = '(overflow)';

export const KINDS: readonly CountKind[] = ['logger', 'topic', 'tag'];

export interface Series {
  readonly kind: CountKind;
  readonly level: LevelName;
  readonly name: string;
  /** '' for all but tags. */
  readonly subtag: string;
  count: number;
}

/** The series of one name at one level. */
interface Group {
  /** Looked at first, since most names have only one. */
  last: Series;
  readonly bySubtag: Map<string, Series>;
}

/** Counts by kind, level, name and subtag, with a cap on the series of each kind. */
export class Tally {
  /** In the order in which they first appeared. */
  readonly series: Series[] = [];
  private readonly groups = Array.from(
    { length: KINDS.length * 6 },
    () => new Map<string, Group>(),
  );
  private readonly sizes = { logger: 0, topic: 0, tag: 0 };

  constructor(
    private readonly maxSeries: number,
    private readonly onOverflow?: (kind: CountKind) => void,
  ) {}

  add(kind: CountKind, level: number, name: string, subtag: string, count: number): void {
    this.seriesOf(kind, level, name, subtag).count += count;
  }

  seriesOf(kind: CountKind, level: number, name: string, subtag: string): Series {
    const groups = this.groups[(kind === 'logger' ? -1 : kind === 'topic' ? 5 : 11) + level / 10];
    const group = groups.get(name);
    const known = group?.last.subtag === subtag ? group.last : group?.bySubtag.get(subtag);
    return known ?? this.admit(groups, kind, level, name, subtag);
  }

  addAll(all: Iterable<Series>): this {
    for (const { kind, level, name, subtag, count } of all)
      this.add(kind, parseLevel(level)!, name, subtag, count);
    return this;
  }

  private admit(
    groups: Map<string, Group>,
    kind: CountKind,
    level: number,
    givenName: string,
    givenSubtag: string,
  ): Series {
    let name = firstCharacters(givenName, MAX_NAME_LENGTH).toWellFormed();
    let subtag =
      givenSubtag === TAG_TOTAL
        ? `_${TAG_TOTAL}`
        : firstCharacters(givenSubtag, MAX_NAME_LENGTH).toWellFormed();
    const isFull = this.sizes[kind] >= this.maxSeries;
    if (isFull && !groups.get(name)?.bySubtag.has(subtag)) {
      // A known tag keeps its exact total, even when its subtags are ids.
      if (!groups.has(name)) name = OVERFLOW;
      if (kind === 'tag') subtag = OVERFLOW;
    }
    const group = groups.get(name);
    const known = group?.bySubtag.get(subtag);
    if (known) return known;
    if (isFull) this.onOverflow?.(kind);
    // Copies, because a part of a string can keep the whole of it in memory.
    const series: Series = {
      kind,
      level: nameOfLevel(level),
      ...structuredClone({ name, subtag }),
      count: 0,
    };
    this.series.push(series);
    this.sizes[kind]++;
    if (group) group.bySubtag.set(series.subtag, (group.last = series));
    else groups.set(series.name, { last: series, bySubtag: new Map([[series.subtag, series]]) });
    return series;
  }
}

type Tree = Map<string, Tree | number>;

export function toCounts(all: Iterable<Series>): Counts {
  const tree: Tree = new Map(
    ['levels', 'loggers', 'topics', 'tags'].map((key) => [key, new Map()]),
  );
  for (const { kind, level, name, subtag, count } of all) {
    if (count === 0) continue;
    const paths = {
      logger: [
        ['levels', level],
        ['loggers', name, level],
      ],
      topic: [['topics', name]],
      tag: [subtag, TAG_TOTAL].map((key) => ['tags', level, name, key]),
    };
    for (const path of paths[kind]) addAt(tree, path, count);
  }
  return toObject(tree) as Counts;
}

function addAt(tree: Tree, [key, ...rest]: string[], count: number): void {
  if (rest.length === 0)
    return void tree.set(key, ((tree.get(key) as number | undefined) ?? 0) + count);
  if (!tree.has(key)) tree.set(key, new Map());
  addAt(tree.get(key) as Tree, rest, count);
}

function toObject(tree: Tree): object {
  return Object.fromEntries(
    [...tree].map(([key, value]) => [key, typeof value === 'number' ? value : toObject(value)]),
  );
}
