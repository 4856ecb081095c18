import type { Lifecycle } from './output.js';

export type CountKind = 'logger' | 'topic' | 'tag';

/** The output that needs only a record's labels. It sees calls that no record is made for, too. */
export interface Counting extends Lifecycle {
  /** `subtag` is '' for all but tags. The caller may keep the cell. */
  cellOf(kind: CountKind, level: number, name: string, subtag: string): Cell;
  /** `time` is in epoch milliseconds. */
  add(cell: Cell, time: number): void;
}

export interface Cell {
  count: number;
}
