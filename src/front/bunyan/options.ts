import { currentProvider } from '../../core/provider.js';
import { parseLevel, recordLevel, requireLevel } from '../../record/levels.js';
import { isRedactPattern } from '../../record/values/redact-option.js';
import type { Serializers } from '../../record/values/snapshot.js';
import { isBag, type Bag } from '../../record/values/kinds.js';
import { DEFAULT_NAME, requireName } from '../naming.js';
import { isLevelMethod } from './level-method.js';
import { PINO_HTTP_OPTION } from './pino-http.js';
import type { LoggerOptions } from './types.js';

const NO_OPTIONS: LoggerOptions = {};
const OPTIONS = ['name', 'level', 'serializers', 'src', 'redact', 'msgPrefix'];

/** A child may be made for each request, so each unknown option is told of once. */
const told = new Set<string>();
const MAX_TOLD = 64;

interface Split {
  readonly fields?: object;
  readonly options: LoggerOptions;
}

function checkOptions(options: LoggerOptions, caller: string): void {
  const fail = (problem: string): never => {
    throw new TypeError(`logferry: ${caller}: ${problem}`);
  };
  if (typeof options !== 'object' || options === null) fail('options must be an object');
  const { name, level, serializers, src, stream, streams } = options as Bag;
  if (name !== undefined) requireName(name, `${caller}: name`);
  if (level !== undefined && !inherits(level)) requireLevel(levelOf(level), `${caller}: level`);
  if (serializers !== undefined && !isSerializers(serializers)) {
    fail('serializers must be an object of functions');
  }
  if (src !== undefined && typeof src !== 'boolean') fail('src must be true or false');
  if (typeof (stream as Bag | undefined)?.write === 'function' || Array.isArray(streams)) {
    fail('a logger has no streams of its own; give them to start({ ndjson })');
  }
}

/** The second argument of `child`, where every key is meant as an option. */
export function checkChildOptions(options: LoggerOptions): void {
  checkOptions(options, 'child');
  for (const key in options) {
    const value = (options as Bag)[key];
    if (value === undefined || value === null || PINO_HTTP_OPTION.test(key)) continue;
    if (key === 'redact' && redactPathsOf(value) === undefined)
      throw new TypeError('logferry: child: redact must be an array of key names and dotted paths');
    if (key === 'msgPrefix' && typeof value !== 'string')
      throw new TypeError('logferry: child: msgPrefix must be a string');
    if (!OPTIONS.includes(key)) ignore(key, `there are ${OPTIONS.join(', ')}`);
  }
}

function ignore(option: string, reason: string): void {
  if (told.has(option)) return;
  if (told.size >= MAX_TOLD) told.clear();
  told.add(option);
  currentProvider()
    .getLogger({ name: DEFAULT_NAME })
    .report('configuration', `ignoring the logger option "${option}": ${reason}`);
}

/** Fastify gives an empty level for a route that has none of its own. */
function inherits(level: unknown): boolean {
  return level === '';
}

/** As in `child({}, { level: parent.level })`. */
export function levelOf(level: unknown): unknown {
  return isLevelMethod(level) ? level() : level;
}

/** Also takes pino's `{ paths }`. Undefined for anything else. */
export function redactPathsOf(redact: unknown): readonly string[] | undefined {
  const paths = isBag(redact) ? redact.paths : redact;
  if (!Array.isArray(paths) || !paths.every(isRedactPattern)) return undefined;
  for (const key of isBag(redact) ? Object.keys(redact) : [])
    if (key !== 'paths') ignore(`redact.${key}`, 'a hidden value always reads [Redacted]');
  return [...paths];
}

/** Inherited ones count: Fastify chains a route's serializers to those of its plugin. */
export function mergeSerializers(below: Serializers | undefined, above: Serializers): Serializers {
  const merged = { ...below };
  for (const key in above) merged[key] = above[key];
  return merged;
}

/** As in bunyan, the keys of `createLogger` that are not options are fields. */
export function splitRootOptions(given: LoggerOptions & Bag): Split {
  checkOptions(given, 'createLogger');
  const { name, level, serializers, src, ...fields } = given;
  const options: LoggerOptions = { name, level, serializers, src };
  if (redactPathsOf(fields.redact)) {
    options.redact = fields.redact;
    delete fields.redact;
  }
  if (typeof fields.msgPrefix === 'string') {
    options.msgPrefix = fields.msgPrefix;
    delete fields.msgPrefix;
  }
  return { fields: Object.keys(fields).length > 0 ? fields : undefined, options };
}

/**
 * bunyan mixes a child's options into its fields. Those may be request data, so a key counts as an
 * option only if its value is plainly one, and is otherwise logged.
 */
export function splitChildFields(fields: unknown): Split {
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
      take('level', isNamedLevel(rest.level));
      take('serializers', isSerializers(rest.serializers));
      take('src', typeof rest.src === 'boolean');
      if (Object.keys(options).length > 0) return { fields: rest, options };
    }
  } catch {
    // A getter threw. The value rules will mark that one field.
  }
  return { fields, options: NO_OPTIONS };
}

function isNamedLevel(level: unknown): boolean {
  if (typeof level === 'number') return level === recordLevel(level);
  return isLevelMethod(level) || parseLevel(level) !== undefined;
}

function isSerializers(value: unknown): value is Serializers {
  if (typeof value !== 'object' || value === null) return false;
  return Object.values(value).every((serializer) => typeof serializer === 'function');
}
