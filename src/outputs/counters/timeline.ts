import { backgroundTimer } from '../../platform/runtime.js';
import { parseLevel } from '../../record/levels.js';
import { NO_TAG, TAG_TOTAL } from '../../record/tags.js';
import { Alert, type AlertRule } from './alert.js';
import type { History } from './history.js';
import type { Interval } from './intervals.js';
import { breachLine, countsLine } from './rows.js';
import type { Series, Tally } from './tally.js';
import type { Breach } from './types.js';

/** A tick comes at least this often, which bounds what a killed process takes with it. */
const MAX_TICK_MS = 60_000;

/** How long a tick waits for another process to finish with the file. */
const TICK_PATIENCE_MS = 10;

export interface TimelineParts {
  readonly tally: Tally;
  readonly history: History;
  readonly intervals: readonly Interval[];
  readonly alerts: readonly AlertRule[];
  readonly onBreach: (breach: Breach) => void;
}

/** Cuts the running totals into stretches of time that lie within one window of every interval. */
export class Timeline {
  /** The current stretch. A count outside it must `tick` first. */
  start = 0;
  end = 0;
  readonly #parts: TimelineParts;
  readonly #alerts: Alert[];
  /** Each series' total when it was last handed on. */
  readonly #handedOn: number[] = [];
  #timer: NodeJS.Timeout | undefined;

  constructor(parts: TimelineParts) {
    const time = Date.now();
    this.#parts = parts;
    this.#alerts = parts.alerts.map((rule) => new Alert(rule, time));
    // A watched tag has its series from the start, so that the cap can never hide it.
    for (const { level, tag, subtag } of parts.alerts) {
      if (tag !== undefined)
        parts.tally.add('tag', parseLevel(level)!, tag, subtag === TAG_TOTAL ? NO_TAG : subtag, 0);
    }
    this.#enter(time);
  }

  tick(time: number): void {
    this.settle();
    for (const alert of this.#alerts) this.#breached(alert.advance(time));
    this.#enter(time);
    this.#parts.history.save(TICK_PATIENCE_MS);
  }

  /** Hands what was counted since the last time to the history and the alerts. */
  settle(): void {
    const { tally, history, intervals } = this.#parts;
    const added: Series[] = [];
    tally.series.forEach((series, i) => {
      const count = series.count - (this.#handedOn[i] ?? 0);
      this.#handedOn[i] = series.count;
      if (count > 0) added.push({ ...series, count });
    });
    if (added.length === 0) return;
    history.add(
      countsLine(
        this.start,
        intervals.map(({ name }) => name),
        added,
      ),
    );
    for (const alert of this.#alerts) alert.add(added);
  }

  /** An unfinished window can already be over its `max`. */
  finish(): void {
    clearTimeout(this.#timer);
    this.settle();
    for (const alert of this.#alerts.splice(0)) this.#breached(alert.judge(false));
  }

  #enter(time: number): void {
    const { intervals, alerts } = this.#parts;
    const windows = [...intervals, ...alerts.map((rule) => rule.interval)].map((interval) =>
      interval.windowAt(time),
    );
    this.start = Math.max(...windows.map(({ start }) => start));
    this.end = Math.min(...windows.map(({ end }) => end));
    clearTimeout(this.#timer);
    this.#timer = backgroundTimer(
      () => this.tick(Date.now()),
      Math.min(this.end - time, MAX_TICK_MS),
    );
  }

  #breached(breach: Breach | undefined): void {
    if (!breach) return;
    this.#parts.history.add(breachLine(breach));
    this.#parts.onBreach(breach);
  }
}
