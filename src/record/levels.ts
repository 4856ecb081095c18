export type LevelName = 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal';

/** A minimum level: a name, `'silent'`, or a number on bunyan's scale (trace 10 to fatal 60). */
export type Level = LevelName | 'silent' | number;

/** Any text compiles, so that a level can come from a variable. It is checked when it is read. */
export type LevelSetting = Level | (string & {});

export const TRACE = 10;
export const DEBUG = 20;
export const INFO = 30;
export const WARN = 40;
export const ERROR = 50;
export const FATAL = 60;

/** In rising order. */
export const LEVEL_BY_NAME = {
  trace: TRACE,
  debug: DEBUG,
  info: INFO,
  warn: WARN,
  error: ERROR,
  fatal: FATAL,
} as const;

export const LEVEL_NAMES = Object.keys(LEVEL_BY_NAME) as readonly LevelName[];

const LEVEL_BY_ANY_NAME = new Map<string, number>([
  ...Object.entries(LEVEL_BY_NAME),
  ['warning', WARN],
  ['silent', Infinity],
]);

export function parseLevel(level: unknown): number | undefined {
  if (typeof level === 'string') return LEVEL_BY_ANY_NAME.get(level.trim().toLowerCase());
  return typeof level === 'number' && level >= 0 ? level : undefined;
}

/** Like `parseLevel`, but throws an error that names the setting. */
export function requireLevel(level: unknown, setting: string): number {
  const parsed = parseLevel(level);
  if (parsed !== undefined) return parsed;
  throw new TypeError(
    `logferry: ${setting} must be ${LEVEL_NAMES.join(', ')}, silent or a number, not "${String(level)}"`,
  );
}

/** The named level at or below any number. Undefined for `silent`. */
export function recordLevel(level: number | undefined): number | undefined {
  if (level === undefined || level === Infinity) return undefined;
  return Math.min(FATAL, Math.max(TRACE, Math.floor(level / 10) * 10));
}

export function nameOfLevel(level: number): LevelName {
  return LEVEL_NAMES[level / 10 - 1];
}

/** Each level is the first of a group of four OpenTelemetry severity numbers. */
export function severityOfLevel(level: number): number {
  return (level / 10) * 4 - 3;
}

/** A record with no severity is shown as info. */
export function levelOfSeverity(severity: number): number {
  return severity === 0 ? INFO : Math.ceil(severity / 4) * 10;
}

/** 0, which means none, for anything but a severity number. */
export function toSeverity(severity: unknown): number {
  return Number.isInteger(severity) && (severity as number) >= 1 && (severity as number) <= 24
    ? (severity as number)
    : 0;
}
