import type { Lifecycle } from './ending.js';

export type CountKind = 'logger' | 'topic' | 'tag';

/** The output that needs only a record's labels. It sees calls that no record is made for, too. */
export interface Counting extends Lifecycle {
  /** `subtag` is '' for all but tags. The caller may keep the cell. */
  cellOf(kind: CountKind, level: number, name: string, subtag: string): Cell;
  /** `time` is in epoch milliseconds. */
  add(cell: Cell, time: number): void;
  /** The pipeline is about to end. This comes before any output's last flush, so it may log. */
  finish?(): void;
}

export interface Cell {
  count: number;
}
