import type { SdkRecord } from '../record/sdk-types.js';
import type { Bag } from '../record/values/special-objects.js';

/** Every dialect is read into bunyan's shape. Only a bunyan record is sure to have all of it. */
export interface Line extends Bag {
  level: number;
  msg: string;
  /** ISO 8601 in UTC. */
  time?: string;
}

export interface Entry {
  readonly line: Line;
  /** As it was written. */
  readonly source: Bag;
  /** Where the source says more than `line` can. */
  readonly severityNumber?: number;
  readonly severityText?: string;
  readonly exactTime?: unknown;
  readonly otel?: SdkRecord;
}

export interface ParsedLine {
  /** What docker compose, kubectl and the like put first. */
  readonly prefix: string;
  /** Empty if the line holds no record. */
  readonly entries: Entry[];
  /** The line's JSON object, record or not. */
  readonly object?: Bag;
}
