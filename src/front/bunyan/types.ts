import type { Level } from '../../record/levels.js';
import type { Serializers } from '../../record/values/snapshot.js';

export interface LogMethod {
  /** Whether this level is enabled. */
  (): boolean;
  /** The error is logged as `err`, and lends its message if none is given. */
  (error: Error, message?: string, ...args: unknown[]): void;
  (fields: object, message?: string, ...args: unknown[]): void;
  (message: unknown, ...args: unknown[]): void;
}

export interface LoggerOptions {
  /** The instrumentation scope, and `name` in ndjson. Default `app`. */
  name?: string;
  /** A minimum for this logger and its children, in place of the pipeline's. */
  level?: Level;
  serializers?: Serializers;
  /** Record the file, line and function of each call. */
  src?: boolean;
}

export interface Logger {
  readonly trace: LogMethod;
  readonly debug: LogMethod;
  readonly info: LogMethod;
  readonly warn: LogMethod;
  readonly error: LogMethod;
  readonly fatal: LogMethod;
  /** A logger that adds `fields` to each record. As in bunyan, they may include a `level`. */
  child(fields?: object, options?: LoggerOptions): Logger;
  /** A logger whose records carry these tags too, as `logferry.tags`. Each tag is counted. */
  tag(...tags: (string | number)[]): Logger;
  /** The lowest level that any output takes from this logger, on bunyan's scale. */
  level(): number;
  /** Sets the minimum of this logger and of children with none of their own. `null` clears it. */
  level(level: Level | null): void;
  isLevelEnabled(level: Level): boolean;
}
