import type { LevelName } from '../../record/levels.js';
import { TAG_TOTAL } from '../../record/tags.js';
import type { Interval, Window } from './intervals.js';
import type { Series } from './tally.js';
import type { Breach } from './types.js';

export interface AlertRule {
  /** As the user wrote it. */
  readonly key: string;
  readonly level: LevelName;
  /** Undefined: all records of the level. */
  readonly tag: string | undefined;
  readonly subtag: string;
  readonly interval: Interval;
  readonly max: number;
  readonly min: number;
}

/** Watches one rule through the windows of its interval. */
export class Alert {
  #window: Window;
  #count = 0;
  /** Counting began with the window. Only then can too few mean anything. */
  #isWhole: boolean;

  constructor(
    readonly rule: AlertRule,
    time: number,
  ) {
    this.#window = rule.interval.windowAt(time);
    this.#isWhole = time === this.#window.start;
  }

  add(added: readonly Series[]): void {
    const { level, tag, subtag } = this.rule;
    for (const series of added) {
      const matches =
        tag === undefined
          ? series.kind === 'logger'
          : series.kind === 'tag' &&
            series.name === tag &&
            (subtag === TAG_TOTAL || subtag === series.subtag);
      if (matches && series.level === level) this.#count += series.count;
    }
  }

  /** Judges the window if `time` has left it. */
  advance(time: number): Breach | undefined {
    const next = this.rule.interval.windowAt(time);
    if (next.start === this.#window.start) return undefined;
    // Anything else is a step of the clock, which cut one window short and enters another late.
    const follows = next.start === this.#window.end;
    const breach = this.judge(this.#isWhole && follows);
    this.#window = next;
    this.#isWhole = follows;
    return breach;
  }

  judge(isWhole: boolean): Breach | undefined {
    const { key, interval, max, min } = this.rule;
    const count = this.#count;
    this.#count = 0;
    const bound = count > max ? 'max' : isWhole && count < min ? 'min' : undefined;
    return (
      bound && {
        alert: key,
        interval: interval.name,
        ...this.#window,
        count,
        bound,
        limit: this.rule[bound],
      }
    );
  }
}
