import type { Report } from '../../record/problems.js';
import { messageOf } from '../../record/text.js';
import type { Window } from './intervals.js';
import type { Journal } from './journal.js';
import { breachLine, countsLine, RollUp } from './rows.js';
import { toCounts } from './tally.js';
import type { Breach, CounterRow, TimeRange } from './types.js';

/** What compaction may leave. The journal grows to twice its compacted size before the next. */
const MAX_COMPACTED_BYTES = 8 * 1024 * 1024;
const LEAST_GROWTH_BYTES = 64 * 1024;

/** Lines that wait in memory while the file cannot be written. */
const MAX_UNSAVED_BYTES = 8 * 1024 * 1024;

export interface HistoryLimits {
  /** Rows kept for each interval, and breaches kept. */
  readonly retention: number;
  readonly maxSeries: number;
}

/** Stores counts and breaches, rolls them up, and answers queries. */
export class History {
  #unsaved = '';
  #compactAt = LEAST_GROWTH_BYTES;

  constructor(
    private readonly journal: Journal,
    private readonly limits: HistoryLimits,
    private readonly report: Report,
  ) {}

  get isSaved(): boolean {
    return this.#unsaved === '';
  }

  add(line: string): void {
    if (this.#unsaved.length < MAX_UNSAVED_BYTES) this.#unsaved += line;
    else
      this.report(
        'output_failed',
        `counts were dropped while ${this.journal.name} could not be written`,
      );
  }

  /** Waits up to `patience` ms for another process to finish with the file. */
  save(patience: number): boolean {
    if (this.isSaved) return true;
    try {
      return this.journal.exclusively(patience, () => {
        const size = this.journal.append(this.#unsaved);
        this.#unsaved = '';
        if (size >= this.#compactAt) this.#compact(size);
      });
    } catch (error) {
      this.report(
        'output_failed',
        `cannot write counters to ${this.journal.name}: ${messageOf(error)}`,
        0,
        error,
      );
      return this.isSaved;
    }
  }

  read(): RollUp {
    const rollUp = new RollUp(`${this.journal.read()}\n${this.#unsaved}`, this.limits.maxSeries);
    const { length } = rollUp.unread;
    if (length > 0)
      this.report(
        'output_failed',
        `skipped lines of ${this.journal.name} that are not counter rows: ${length}`,
      );
    return rollUp;
  }

  rows(interval: string, range: TimeRange): CounterRow[] {
    const rows = within(this.read().rows(interval, this.limits.retention), range);
    return rows.map(({ series, ...row }) => ({ ...row, counts: toCounts(series) }));
  }

  breaches(range: TimeRange): Breach[] {
    return within(this.read().breaches.slice(-this.limits.retention), range);
  }

  #compact(size: number): void {
    // If this fails, it is not tried again at every tick.
    this.#compactAt = size * 2;
    const { retention } = this.limits;
    const rollUp = this.read();
    const lists = rollUp.intervals.map((interval) =>
      rollUp
        .rows(interval, retention)
        .map(({ start, series }) => countsLine(start, [interval], series)),
    );
    lists.push(rollUp.breaches.slice(-retention).map(breachLine));
    if (trimToFit(lists))
      this.report(
        'output_failed',
        `${this.journal.name} is at its limit of 8 MiB, so rows go before their retention ends`,
      );
    const text = [...rollUp.unread.map((line) => `${line}\n`), ...lists.flat()].join('');
    this.journal.replace(text);
    this.#compactAt = Math.max(LEAST_GROWTH_BYTES, Buffer.byteLength(text) * 2);
  }
}

/** Drops the oldest lines of whichever list is largest. Returns true if any had to go. */
function trimToFit(lists: string[][]): boolean {
  const sizes = lists.map((lines) => Buffer.byteLength(lines.join('')));
  let trimmed = false;
  while (sizes.reduce((sum, size) => sum + size) > MAX_COMPACTED_BYTES) {
    const largest = sizes.indexOf(Math.max(...sizes));
    sizes[largest] -= Buffer.byteLength(lists[largest].shift()!);
    trimmed = true;
  }
  return trimmed;
}

function within<T extends Window>(
  windows: T[],
  { from = -Infinity, to = Infinity, recent = Infinity }: TimeRange,
): T[] {
  const found = windows.filter(({ start, end }) => end > Number(from) && start < Number(to));
  return found.slice(Math.max(0, found.length - recent));
}
