// `log.level` is a method to bunyan's users, and a property that holds a name to pino's.
import { LEVEL_NAMES, nameOfLevel, parseLevel, recordLevel } from '../../record/levels.js';
import type { Logger } from './types.js';

const NAMES = [...LEVEL_NAMES, 'silent'];

/** As pino has them. Fastify and pino-http check a level's name against these. */
export const LEVELS: Logger['levels'] = Object.freeze({
  values: Object.fromEntries(NAMES.map((name) => [name, parseLevel(name)!])),
  labels: Object.fromEntries(NAMES.map((name) => [parseLevel(name), name])),
});

const methods = new WeakSet<object>();

/** Where a string is wanted, it gives the level's name. */
export function levelMethod(level: () => number | void): Logger['level'] {
  const name = (): string => {
    const named = recordLevel(level() as number);
    return named === undefined ? 'silent' : nameOfLevel(named);
  };
  const toPrimitive = (hint: string): unknown => (hint === 'number' ? level() : name());
  Object.assign(level, { toString: name, toJSON: name, [Symbol.toPrimitive]: toPrimitive });
  methods.add(level);
  return level as Logger['level'];
}

export function isLevelMethod(value: unknown): value is () => number {
  return typeof value === 'function' && methods.has(value);
}
