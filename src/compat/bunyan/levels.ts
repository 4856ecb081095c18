import { inspect } from 'node:util';
import { LEVEL_BY_NAME, type LevelName } from '../../record/levels.js';

export type LogLevel = LevelName | Uppercase<LevelName> | number;

export const levelFromName: Record<LevelName, number> = { ...LEVEL_BY_NAME };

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
