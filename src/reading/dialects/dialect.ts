import type { Bag } from '../../record/values/kinds.js';
import type { Scale } from '../levels.js';

/** Keys, in the order to try them. A dot is part of the key, or leads into an object. */
export type Keys = readonly string[];

/** A row of the table. Its keys are tried before the usual ones, so it says only what is peculiar. */
export interface Dialect {
  readonly name: string;
  /** A line is of this dialect if it has all these keys, and `when` agrees. */
  readonly has: Keys;
  readonly when?: (source: Bag) => boolean;
  /** For what keys alone cannot say. The other members then apply to its result. */
  readonly reshape?: (source: Bag) => Bag;

  readonly time?: Keys;
  /** The zone of a time that names none. */
  readonly zone?: string;
  readonly level?: Keys;
  /** `bunyan` takes every number as it is. */
  readonly scale?: Scale | 'bunyan';
  /** The level that the dialect means when it gives none. */
  readonly defaultLevel?: string;
  readonly message?: Keys;
  /** The message may be a line that another program wrote. */
  readonly wraps?: boolean;

  readonly logger?: Keys;
  /** The logger's name is the service's too, unless the line has a `service`. */
  readonly namesService?: boolean;
  readonly service?: Keys;
  readonly host?: Keys;
  readonly pid?: Keys;
  /** Values of `v` that give the version of the format. Any other is a field. */
  readonly versions?: readonly number[];
  /** The keys of the file, the line and the function. */
  readonly site?: readonly [string, string, string];
  readonly trace?: Keys;
  readonly span?: Keys;
  /** Objects that hold the caller's fields, where the ids of a trace may be. */
  readonly contexts?: Keys;
  readonly stack?: Keys;
  /** For an error that is not under the usual keys. Its own keys stay as fields. */
  readonly error?: (source: Bag) => Bag | undefined;
}

export const USUAL = {
  time: ['time', 'timestamp', 'ts', '@timestamp', 'Timestamp', 'datetime', 'date', 'asctime'],
  level: [
    'level',
    'severity',
    'log.level',
    'levelname',
    'lvl',
    'Level',
    'loglevel',
    'logLevel',
    'log_level',
    'severity_text',
    'severityText',
  ],
  message: ['msg', 'message', 'Message'],
  logger: ['logger', 'logger_name', 'loggerName', 'log.logger'],
  service: ['service', 'service.name'],
  host: ['hostname'],
  pid: ['pid'],
} as const;

export const hasAny =
  (...keys: string[]) =>
  (source: Bag): boolean =>
    keys.some((key) => source[key] !== undefined);
export const hasNone =
  (...keys: string[]) =>
  (source: Bag): boolean =>
    !hasAny(...keys)(source);
