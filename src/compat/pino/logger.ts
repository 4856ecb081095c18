// A logger is a plain object, and a child inherits from its parent. Apps rely on that: a child has
// what they put on the parent, and follows its level until it is given its own.
import { EventEmitter } from 'node:events';
import { SENDS_ITSELF } from '../../front/pino/records.js';
import { host } from '../../platform/runtime.js';
import type { Bag } from '../../record/values/kinds.js';
import { Bound } from './bound.js';
import { asJson, BOUND, log, SETTINGS, write, type Caller } from './call.js';
import { valueOfLevel } from './levels.js';
import { childSettings, type Options, type Settings } from './settings.js';
import * as symbols from './symbols.js';
import { getLevelSym, levelValSym, setLevelSym } from './symbols.js';
import type { ChildLoggerOptions, Formatters, LevelMapping } from './types.js';

/** The version of pino whose API this is. */
export const VERSION = '10.4.0';

const FORMAT_BINDINGS: unique symbol = Symbol('formatBindings');

/** The settings that a library may read or replace through a symbol. */
const EXPOSED = [
  'stream',
  'levelComp',
  'useOnlyCustomLevels',
  'mixin',
  'mixinMergeStrategy',
  'time',
  'stringify',
  'end',
  'messageKey',
  'errorKey',
  'nestedKey',
  'msgPrefix',
  'serializers',
  'formatters',
  'hooks',
] as const;

const BY_DESCRIPTION = new Map(Object.values(symbols).map((own) => [own.description, own]));

function noop(): void {}

class Pino implements Caller {
  declare [SETTINGS]: Settings;
  declare [BOUND]: Bound;
  declare [levelValSym]: number;
  /** Set on a logger whose own bindings go through `formatters.bindings`. */
  declare [FORMAT_BINDINGS]: Formatters['bindings'];
  declare [symbols.writeSym]: typeof write;
  declare [symbols.asJsonSym]: typeof asJson;
  declare onChild: (child: Pino) => void;
  declare emit: EventEmitter['emit'];

  get level(): string {
    return this[getLevelSym]();
  }

  set level(level: string | number) {
    this[setLevelSym](level);
  }

  get levelVal(): number {
    return this[levelValSym];
  }

  set levelVal(_value: number) {
    throw new Error('levelVal cannot be set; set level');
  }

  get levels(): LevelMapping {
    return this[SETTINGS].levels;
  }

  get msgPrefix(): string | undefined {
    return this[SETTINGS].msgPrefix;
  }

  get [symbols.chindingsSym](): string {
    return this[BOUND].text;
  }

  get [symbols.lsCacheSym](): Record<string, string> {
    const starts = Object.entries(this[SETTINGS].starts);
    return Object.fromEntries(starts.map(([level, { head }]) => [level, head]));
  }

  child(bindings: Bag, options?: ChildLoggerOptions<string> | null): Pino {
    if (!bindings) throw new Error('missing bindings for child Pino');
    const child: Pino = Object.create(this);
    let settings = this[SETTINGS];
    const format = options?.formatters?.bindings;
    if (options) {
      const own = childSettings(settings, options);
      if (own !== settings) child[SETTINGS] = settings = own;
      if (format) child[FORMAT_BINDINGS] = format;
    }
    child[BOUND] = new Bound(this[BOUND], format ? (format(bindings) as Bag) : bindings, settings);
    if (options && (options.customLevels || (options.level && options.level !== this.level)))
      child[setLevelSym](options.level || this.level);
    this.onChild(child);
    return child;
  }

  bindings(): Bag {
    const members = Object.entries(JSON.parse(`{${this[BOUND].text.slice(1)}}`));
    return Object.fromEntries(members.filter(([key]) => key !== 'pid' && key !== 'hostname'));
  }

  setBindings(bindings: Bag): void {
    const format = Object.hasOwn(this, FORMAT_BINDINGS) ? this[FORMAT_BINDINGS] : undefined;
    this[BOUND] = new Bound(this[BOUND], (format?.(bindings) as Bag) ?? bindings, this[SETTINGS]);
  }

  isLevelEnabled(level: string): boolean {
    const { values } = this.levels;
    return level in values && passes(this, values[level]);
  }

  flush(callback?: ((error?: Error) => void) | null): void {
    const done = callback ?? noop;
    if (typeof done !== 'function') throw new Error('flush takes a function, or nothing');
    const { stream } = this[SETTINGS];
    return stream.flush ? stream.flush(done) : done();
  }

  [getLevelSym](): string {
    return this[SETTINGS]?.levels.labels[this[levelValSym]] ?? '';
  }

  [setLevelSym](level: string | number): void {
    const { levels } = this;
    const value = valueOfLevel(levels, level);
    if (value === undefined) throw new Error(`unknown level ${level}`);
    const change = [value, this[levelValSym]].flatMap((one) => [levels.labels[one], one]);
    this[levelValSym] = value;
    Object.assign(this, methodsOf(this));
    this.emit('level-change', ...change, this);
  }
}

function passes(logger: Pino, value: number): boolean {
  return logger[SETTINGS].levelComp(value, logger[levelValSym]);
}

/** One for each level. Those that the logger's own level rules out do nothing. */
function methodsOf(logger: Pino): Record<string, Function> {
  const { levels, hooks } = logger[SETTINGS];
  const methods = Object.entries(levels.values).map(([label, value]) => [
    label,
    passes(logger, value) ? methodFor(label, value, hooks) : noop,
  ]);
  return Object.fromEntries(methods);
}

function methodFor(label: string, level: number, { logMethod }: Settings['hooks']): Function {
  // Hooks see this name.
  function LOG(this: Pino, ...args: unknown[]): void {
    log(this, level, args);
    if (label === 'fatal') flushBeforeDeath(this);
  }
  if (!logMethod) return LOG;
  return function (this: Pino, ...args: unknown[]): void {
    Reflect.apply(logMethod, this, [args, LOG, level]);
  };
}

function flushBeforeDeath(logger: Pino): void {
  try {
    logger[SETTINGS].stream.flushSync?.();
  } catch {
    // A stream that is not ready refuses, and will write the line when it is.
  }
}

Object.defineProperties(Pino.prototype, {
  ...Object.fromEntries(
    EXPOSED.map((name) => [BY_DESCRIPTION.get(`pino.${name}`), accessorOf(name)]),
  ),
  [symbols.writeSym]: { value: write, writable: true },
  [symbols.asJsonSym]: { value: asJson, writable: true },
  [SENDS_ITSELF]: { value: true },
  [Symbol.toStringTag]: { value: 'Pino' },
  version: { value: VERSION, writable: true },
});

function accessorOf(name: (typeof EXPOSED)[number]): PropertyDescriptor & ThisType<Pino> {
  return {
    get() {
      return this[SETTINGS]?.[name];
    },
    set(value) {
      this[SETTINGS] = { ...this[SETTINGS], [name]: value };
    },
  };
}

// pino-http reads a logger through the symbols of the real pino, which are not in the global
// registry. So what a logger lacks is looked up once more, by the symbol's description.
const lastResort = new Proxy(Object.create(EventEmitter.prototype), {
  get(target, key, logger) {
    const own = typeof key === 'symbol' ? BY_DESCRIPTION.get(key.description) : undefined;
    return own && own !== key ? logger[own] : Reflect.get(target, key, logger);
  },
});
Object.setPrototypeOf(Pino.prototype, lastResort);

export function createRoot(options: Options, settings: Settings, level: string | number): Pino {
  const { name } = options;
  const base = 'base' in options ? options.base : { pid: host.pid, hostname: host.name };
  const given = base === null ? undefined : name === undefined ? base : { ...base, name };
  const format = settings.formatters.bindings;
  const bindings = base !== null && format ? format(given!) : given;
  const root = Object.assign(new Pino(), {
    [SETTINGS]: settings,
    [BOUND]: new Bound(undefined, (bindings ?? {}) as Bag, settings),
    [FORMAT_BINDINGS]: format,
    onChild: options.onChild ?? noop,
    silent: noop,
  });
  root[setLevelSym](level);
  return root;
}
