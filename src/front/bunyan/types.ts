import type { LevelSetting } from '../../record/levels.js';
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
  level?: LevelSetting;
  serializers?: Serializers;
  /** Record the file, line and function of each call. */
  src?: boolean;
  /** Key names and dotted paths that this logger and its children hide, beside the pipeline's. */
  redact?: readonly string[] | { paths: readonly string[] };
  /** Goes before each message, after the parent's. */
  msgPrefix?: string;
}

export interface LevelMethod {
  /** The lowest level that any output takes from this logger, on bunyan's scale. */
  (): number;
  /** Sets the minimum of this logger and of children with none of their own. `null` clears it. */
  (level: LevelSetting | null): void;
}

export interface Logger {
  readonly trace: LogMethod;
  readonly debug: LogMethod;
  readonly info: LogMethod;
  readonly warn: LogMethod;
  readonly error: LogMethod;
  readonly fatal: LogMethod;
  /** Logs nothing. */
  readonly silent: LogMethod;
  /** The number of each level by its name, and the reverse. */
  readonly levels: { values: Record<string, number>; labels: Record<number, string> };
  /** A logger that adds `fields` to each record. As in bunyan, they may include a `level`. */
  child(fields?: object, options?: LoggerOptions): Logger;
  /** A logger whose records carry these tags too, as `logferry.tags`. Each tag is counted. */
  tag(...tags: (string | number)[]): Logger;
  /** Call it, or assign to it. For the level's name, use `String(log.level)`. */
  get level(): LevelMethod & string;
  set level(level: LevelSetting | null);
  isLevelEnabled(level: LevelSetting): boolean;
}
