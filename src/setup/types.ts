import type { Counters } from '../outputs/counters/types.js';
import type { LevelSetting } from '../record/levels.js';
import type { ApiLoggerProvider } from '../record/logs-api.js';
import type { Stats } from '../record/stats.js';

export interface FlushOptions {
  /** Milliseconds. Default 10,000. */
  timeout?: number;
}

export interface Pipeline {
  /** The OpenTelemetry logger provider, registered or not. */
  readonly provider: ApiLoggerProvider & {
    forceFlush(options?: { timeoutMillis?: number }): Promise<void>;
    shutdown(): Promise<void>;
  };
  readonly counters: Counters;
  /** Resolves to true once all that was logged before is delivered, or to false if some is not. */
  flush(options?: FlushOptions): Promise<boolean>;
  /** Flushes, then releases files, sockets, timers, exit hooks and the global provider slot. */
  shutdown(options?: FlushOptions): Promise<boolean>;
  stats(): Stats;
  /** Sets the minimum level, or that of the loggers matching `pattern`. `null` removes a pattern. */
  setLevel(level: LevelSetting | null, pattern?: string): void;
  /** Reopens log files at once, after something else has moved them. */
  reopen(): void;
}
