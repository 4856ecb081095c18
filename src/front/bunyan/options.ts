import { parseLevel, requireLevel } from '../../record/levels.js';
import type { Serializers } from '../../record/values/snapshot.js';
import type { Bag } from '../../record/values/special-objects.js';
import { requireName } from '../naming.js';
import type { LoggerOptions } from './types.js';

const NO_OPTIONS: LoggerOptions = {};

export function checkOptions(options: LoggerOptions, caller: string): void {
  const fail = (problem: string): never => {
    throw new TypeError(`logferry: ${caller}: ${problem}`);
  };
  if (typeof options !== 'object' || options === null) fail('options must be an object');
  const { name, level, serializers, src, stream, streams } = options as Bag;
  if (name !== undefined) requireName(name, `${caller}: name`);
  if (level !== undefined) requireLevel(level, `${caller}: level`);
  if (serializers !== undefined && !isSerializers(serializers)) {
    fail('serializers must be an object of functions');
  }
  if (src !== undefined && typeof src !== 'boolean') fail('src must be true or false');
  if (typeof (stream as Bag | undefined)?.write === 'function' || Array.isArray(streams)) {
    fail('a logger has no streams of its own; give them to start({ ndjson })');
  }
}

/**
 * bunyan mixes a child's options into its fields. Those may be request data, so a key counts as an
 * option only if its value is a valid one, and is otherwise logged.
 */
export function splitChildFields(fields: unknown): { fields?: object; options: LoggerOptions } {
  if (fields === undefined || fields === null) return { options: NO_OPTIONS };
  if (typeof fields !== 'object') return { fields: { value: fields }, options: NO_OPTIONS };
  try {
    if ('level' in fields || 'serializers' in fields || 'src' in fields) {
      const rest: Bag = { ...fields };
      const options: Bag = {};
      const take = (key: string, valid: boolean): void => {
        if (!valid) return;
        options[key] = rest[key];
        delete rest[key];
      };
      take('level', parseLevel(rest.level) !== undefined);
      take('serializers', isSerializers(rest.serializers));
      take('src', typeof rest.src === 'boolean');
      if (Object.keys(options).length > 0) return { fields: rest, options };
    }
  } catch {
    // A getter threw. The value rules will mark that one field.
  }
  return { fields, options: NO_OPTIONS };
}

function isSerializers(value: unknown): value is Serializers {
  if (typeof value !== 'object' || value === null) return false;
  return Object.values(value).every((serializer) => typeof serializer === 'function');
}
