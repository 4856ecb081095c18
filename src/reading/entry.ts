import type { HrTime } from '@opentelemetry/api';
import type { SdkRecord } from '../record/sdk-types.js';
import type { Bag } from '../record/values/kinds.js';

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
  /** The source is in bunyan's own form, and `line` adds at most the ids of its trace. */
  readonly isBunyan?: boolean;
  /** `line.name` is only a logger's name, such as a class, and does not name the service. */
  readonly isNameOfLogger?: boolean;
  /** The fields that gained an underscore in `line`, with the names that they had. */
  readonly renamed?: ReadonlyMap<string, string>;
  /** Where the source says more than `line` can. */
  readonly severityNumber?: number;
  readonly severityText?: string;
  readonly exactTime?: HrTime;
  /** The time of the wrapper, where the record has one of its own. */
  readonly observedTime?: HrTime;
  /** What a container runtime or a prefix says about the line. */
  readonly wrapping?: Bag;
  readonly isLevelGuessed?: boolean;
  /** The time names no zone, or no year. */
  readonly isTimeLocal?: boolean;
  readonly otel?: SdkRecord;
}

export interface ParsedLine {
  /** What docker compose, kubectl and the like put first. */
  readonly prefix: string;
  /** Empty if the line holds no record. */
  readonly entries: Entry[];
  /** The line's JSON object, record or not. */
  readonly object?: Bag;
  /** Its objects, if it has several and none is a record. */
  readonly objects?: Bag[];
  /** Its JSON is nested past `MAX_DEPTH`, and so was not read. */
  readonly isTooDeep?: boolean;
}
