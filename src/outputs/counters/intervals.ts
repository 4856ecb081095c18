const DAY = 86_400_000;

export type Unit = 'seconds' | 'minutes' | 'hours' | 'days' | 'months' | 'years';

/** `length` is in milliseconds, or for calendar units in months. Amounts stay under `below`. */
export const UNITS: Record<Unit, { suffix: string; length: number; below: number }> = {
  seconds: { suffix: 's', length: 1000, below: 60 },
  minutes: { suffix: 'm', length: 60_000, below: 60 },
  hours: { suffix: 'h', length: 3_600_000, below: 24 },
  days: { suffix: 'd', length: DAY, below: 25 },
  months: { suffix: 'mo', length: 1, below: 12 },
  years: { suffix: 'y', length: 12, below: 100 },
};

export interface Window {
  readonly start: number;
  readonly end: number;
}

/** A length of time whose windows are aligned in UTC, so that every process agrees on them. */
export class Interval {
  readonly name: string;

  constructor(
    readonly unit: Unit,
    readonly amount: number,
  ) {
    this.name = `${amount}${UNITS[unit].suffix}`;
  }

  static parse(name: unknown): Interval | undefined {
    const [, amount, suffix] = /^([1-9]\d?)([a-z]+)$/.exec(String(name)) ?? [];
    const unit = (Object.keys(UNITS) as Unit[]).find((key) => UNITS[key].suffix === suffix);
    return unit && new Interval(unit, Number(amount));
  }

  windowAt(time: number): Window {
    const length = UNITS[this.unit].length * this.amount;
    if (this.unit === 'months' || this.unit === 'years') {
      const date = new Date(time);
      const month = Math.floor((date.getUTCFullYear() * 12 + date.getUTCMonth()) / length) * length;
      const startOf = (index: number): number => Date.UTC(Math.floor(index / 12), index % 12);
      return { start: startOf(month), end: startOf(month + length) };
    }
    // Seven days start on a Sunday, and the first one was 4 January 1970.
    const origin = this.unit === 'days' ? 3 * DAY : 0;
    const start = Math.floor((time - origin) / length) * length + origin;
    return { start, end: start + length };
  }
}
