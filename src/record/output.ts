import type { Steps } from '../platform/waiting.js';
import { WARN } from './levels.js';
import type { LogRecord, ScopeInfo } from './record.js';
import type { Stats } from './stats.js';

/** Where the pipeline sends records. */
export interface Output extends Lifecycle {
  write(record: LogRecord): void;
  /** True while it has nowhere to send records, so that none need be made. */
  isIdle?(): boolean;
}

/**
 * Deadlines are on the platform's monotonic clock. With `patience`, an output may go on past its
 * deadline until that many ms have passed since its destination last took something.
 */
export interface Lifecycle {
  /** Resolves by the deadline: true if all that was written before the call is delivered. */
  flush(deadline: number, patience?: number): Promise<boolean>;
  /** Like `flush`, then releases files, sockets and timers. */
  shutdown(deadline: number): Promise<boolean>;
  /** The process is ending: delivers what it can without the event loop, and reports the rest. */
  flushSync?(deadline: number): void;
  /** In place of `flushSync`, for an output that has to wait for its destination. */
  drain?(deadline: number, patience: number): Steps;
  /** From now on `drain` goes on, past its deadline, until its reader has stalled for this long. */
  followReader?(patience: number): void;
  /** True while it holds records that `flushSync` may be unable to deliver. */
  needsEventLoop?(): boolean;
  /** True while it holds records that a flush would deliver. */
  hasPending?(): boolean;
  /** The pipeline is about to end. This comes before any output's last flush, so it may log. */
  finish?(): void;
  /** In a Worker: what the main thread needs to deliver in its place, if it is watching. */
  share?(isWatched: boolean): unknown;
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
