import type { Lifecycle } from './ending.js';
import { WARN } from './levels.js';
import type { LogRecord, ScopeInfo } from './record.js';
import type { Stats } from './stats.js';

/** Where the pipeline sends records. */
export interface Output extends Lifecycle {
  write(record: LogRecord): void;
  /** True while it has nowhere to send records, so that none need be made. */
  isIdle?(): boolean;
  /** Opens its files again. */
  reopen?(): void;
  addStats?(stats: Stats): void;
}

/** An output, and which records it takes. */
export interface Route<T = Output> {
  readonly output: T;
  /** The output's own minimums. */
  readonly levels: { readonly level: number | undefined; match(name: string): number | undefined };
  /** Its own level holds whatever a logger's is. */
  readonly seesAll?: boolean;
  /** Default: every logger. */
  readonly serves?: (logger: ScopeInfo) => boolean;
}

/** How much of a bounded queue a record may fill. The last tenth is kept for warnings and worse. */
export function roomFor(level: number, capacity: number): number {
  return level >= WARN ? capacity : Math.ceil(capacity * 0.9);
}
