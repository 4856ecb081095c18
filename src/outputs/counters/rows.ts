// Counter format 1 (docs/formats.md). Entries only ever add up, so a restart, a second process or
// a clock that steps back needs no repair: a reader sums those that fall in the same window.
import { nameOfLevel, parseLevel } from '../../record/levels.js';
import { Interval, type Window } from './intervals.js';
import { KINDS, Tally, type Series } from './tally.js';
import type { Breach } from './types.js';

const FORMAT_VERSION = 1;

export interface Row extends Window {
  readonly interval: string;
  readonly series: readonly Series[];
}

export function countsLine(
  time: number,
  intervals: readonly string[],
  all: readonly Series[],
): string {
  const series = all.map(({ kind, level, name, subtag, count }) => [
    kind,
    level,
    name,
    subtag,
    count,
  ]);
  return `${JSON.stringify({ v: FORMAT_VERSION, type: 'counts', time: new Date(time), intervals, series })}\n`;
}

export function breachLine(breach: Breach): string {
  const times = { start: new Date(breach.start), end: new Date(breach.end) };
  return `${JSON.stringify({ v: FORMAT_VERSION, type: 'breach', ...breach, ...times })}\n`;
}

/** What a counter file holds, rolled up. */
export class RollUp {
  readonly breaches: Breach[] = [];
  /** Lines that are damaged, or of a later version. They are kept as they are. */
  readonly unread: string[] = [];
  /** By interval and start, the series of each entry. */
  readonly #parts = new Map<string, Map<number, Series[][]>>();
  readonly #maxSeries: number;

  constructor(text: string, maxSeries: number) {
    this.#maxSeries = maxSeries;
    for (const line of text.split(/\r\n?|\n/)) {
      if (line.trim() !== '' && !this.#take(line.trim())) this.unread.push(line);
    }
    this.breaches.sort((a, b) => a.start - b.start);
  }

  get intervals(): string[] {
    return [...this.#parts.keys()];
  }

  /** The newest `count` rows, oldest first. */
  rows(interval: string, count: number): Row[] {
    const windows = [...(this.#parts.get(interval) ?? [])].toSorted(([a], [b]) => a - b);
    return windows.slice(Math.max(0, windows.length - count)).map(([start, parts]) => ({
      interval,
      ...Interval.parse(interval)!.windowAt(start),
      series:
        parts.length === 1 ? parts[0] : new Tally(this.#maxSeries).addAll(parts.flat()).series,
    }));
  }

  #take(line: string): boolean {
    try {
      const { v, type, ...entry } = JSON.parse(line);
      if (v !== FORMAT_VERSION) return false;
      if (type === 'breach') {
        this.breaches.push({ ...entry, start: toTime(entry.start), end: toTime(entry.end) });
        return true;
      }
      const series = (entry.series as unknown[][]).map(toSeries);
      const time = toTime(entry.time);
      const starts = (entry.intervals as string[]).map((name): [string, number] => [
        name,
        Interval.parse(name)!.windowAt(time).start,
      ]);
      for (const [name, start] of starts) {
        const windows = this.#parts.get(name) ?? new Map<number, Series[][]>();
        if (!windows.has(start)) windows.set(start, []);
        windows.get(start)!.push(series);
        this.#parts.set(name, windows);
      }
      return true;
    } catch {
      return false;
    }
  }
}

function toTime(text: string): number {
  const time = Date.parse(text);
  if (Number.isNaN(time)) throw new TypeError('not a time');
  return time;
}

function toSeries([kind, level, name, subtag, count]: unknown[]): Series {
  const series = { kind, level, name, subtag, count } as Series;
  const isValid =
    KINDS.includes(series.kind) &&
    nameOfLevel(parseLevel(level)!) === series.level &&
    [level, name, subtag].every((label) => typeof label === 'string') &&
    Number.isSafeInteger(count);
  if (!isValid) throw new TypeError('not a series');
  return series;
}
