import { inspect } from 'node:util';
import type { LevelName } from '../../record/levels.js';

export type LogLevel = LevelName | Uppercase<LevelName> | number;

export const levelFromName: Record<LevelName, number> = {
  trace: 10,
  debug: 20,
  info: 30,
  warn: 40,
  error: 50,
  fatal: 60,
};

export const nameFromLevel: Record<number, string> = Object.fromEntries(
  Object.entries(levelFromName).map(([name, level]) => [level, name]),
);

export function resolveLevel(level: LogLevel | string): number {
  if (typeof level === 'string') {
    const name = level.toLowerCase();
    if (!Object.hasOwn(levelFromName, name)) throw new Error(`unknown level name: "${level}"`);
    return levelFromName[name as LevelName];
  }
  if (typeof level !== 'number')
    throw new TypeError(`cannot resolve level: invalid arg (${typeof level}): ${inspect(level)}`);
  if (level < 0 || Math.floor(level) !== level)
    throw new TypeError(`level is not a positive integer: ${level}`);
  return level;
}
