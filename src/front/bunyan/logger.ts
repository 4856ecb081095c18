import { createBindings } from '../../pipeline/bindings.js';
import {
  currentIntake,
  hub,
  type Bindings,
  type CallDetails,
  type Channel,
} from '../../pipeline/hub.js';
import {
  DEBUG,
  ERROR,
  FATAL,
  INFO,
  parseLevel,
  requireLevel,
  TRACE,
  WARN,
  type Level,
} from '../../record/levels.js';
import { messageOf } from '../../record/text.js';
import type { Serializers } from '../../record/values/snapshot.js';
import { callerOf } from '../call-site.js';
import { holdsFields, parseCall } from './arguments.js';
import { checkOptions, splitChildFields } from './options.js';
import type { Logger, LoggerOptions, LogMethod } from './types.js';

const DEFAULT_NAME = 'app';

class BunyanLogger implements Logger {
  declare readonly trace: LogMethod;
  declare readonly debug: LogMethod;
  declare readonly info: LogMethod;
  declare readonly warn: LogMethod;
  declare readonly error: LogMethod;
  declare readonly fatal: LogMethod;

  readonly #parent: BunyanLogger | undefined;
  readonly #name: string;
  readonly #bindings: Bindings | undefined;
  readonly #serializers: Serializers | undefined;
  readonly #src: boolean;
  #level: number | undefined;
  // A call below the level costs two comparisons: this epoch with the hub's, and this minimum.
  #epoch = 0;
  #minimum = 0;
  #channel!: Channel;

  static {
    const levels = {
      trace: TRACE,
      debug: DEBUG,
      info: INFO,
      warn: WARN,
      error: ERROR,
      fatal: FATAL,
    };
    for (const [name, level] of Object.entries(levels)) {
      const method = function (this: unknown, ...args: unknown[]): boolean | undefined {
        const logger = this instanceof BunyanLogger ? this : detachedLogger();
        if (logger.#epoch !== hub.epoch) logger.#reopen();
        if (args.length === 0) return level >= logger.#minimum;
        if (level >= logger.#minimum) logger.#write(level, args, method);
        return undefined;
      };
      Object.defineProperty(method, 'name', { value: name });
      Object.defineProperty(this.prototype, name, {
        value: method,
        writable: true,
        configurable: true,
      });
    }
  }

  constructor(
    parent: BunyanLogger | undefined,
    fields: object | undefined,
    options: LoggerOptions,
  ) {
    this.#parent = parent;
    this.#name = options.name ?? (parent ? parent.#name : DEFAULT_NAME);
    this.#level = parseLevel(options.level);
    this.#src = options.src ?? (parent ? parent.#src : false);
    const inherited = parent && parent.#serializers;
    this.#serializers = options.serializers ? { ...inherited, ...options.serializers } : inherited;
    const below = parent && parent.#bindings;
    this.#bindings = fields ? createBindings(below, fields, this.#serializers) : below;
    if (parent || fields) {
      this.#reopen();
      if (fields) this.#channel.bind(this.#bindings!);
    }
  }

  child(fields?: object, options?: LoggerOptions): Logger {
    if (options !== undefined) checkOptions(options, 'child');
    const split = splitChildFields(fields);
    return new BunyanLogger(
      this,
      split.fields,
      options ? { ...split.options, ...options } : split.options,
    );
  }

  level(): number;
  level(level: Level | null): void;
  level(level?: Level | null): number | void {
    if (level === undefined) {
      if (this.#epoch !== hub.epoch) this.#reopen();
      return this.#minimum;
    }
    this.#level = level === null ? undefined : requireLevel(level, 'level');
    hub.epoch++;
  }

  isLevelEnabled(level: Level): boolean {
    const parsed = parseLevel(level);
    return parsed !== undefined && parsed !== Infinity && parsed >= this.level();
  }

  #reopen(): void {
    const parent = this.#parent;
    const sameAsParent =
      parent &&
      parent.#epoch === hub.epoch &&
      this.#level === undefined &&
      this.#name === parent.#name;
    this.#channel = sameAsParent
      ? parent.#channel
      : currentIntake().open({ name: this.#name }, this.#nearestLevel());
    this.#minimum = this.#channel.minimum;
    this.#epoch = hub.epoch;
  }

  #nearestLevel(): number | undefined {
    let level = this.#level;
    for (let above = this.#parent; above && level === undefined; above = above.#parent) {
      level = above.#level;
    }
    return level;
  }

  #write(level: number, args: unknown[], method: Function): void {
    const channel = this.#channel;
    const details: CallDetails | undefined = this.#src ? { site: callerOf(method) } : undefined;
    const first = args[0];
    if (args.length === 1 && typeof first === 'string') {
      channel.emit(level, first, undefined, this.#bindings, undefined, details);
    } else if (args.length === 2 && typeof args[1] === 'string' && holdsFields(first)) {
      channel.emit(level, args[1], first, this.#bindings, this.#serializers, details);
    } else {
      try {
        const { message, fields } = parseCall(args, channel);
        const all = fields.length > 1 ? { ...details, moreFields: fields.slice(1) } : details;
        channel.emit(level, message, fields[0], this.#bindings, this.#serializers, all);
      } catch (error) {
        channel.report('log_call_failed', `a log call failed: ${messageOf(error)}`, 1, error);
      }
    }
  }
}

let detached: BunyanLogger | undefined;

/** For a method called without its logger, as in `promise.catch(log.error)`. */
function detachedLogger(): BunyanLogger {
  if (!detached) {
    detached = new BunyanLogger(undefined, undefined, {});
    currentIntake()
      .open({ name: DEFAULT_NAME }, undefined)
      .report(
        'log_call_failed',
        `a log method was called without its logger, so its records are named "${DEFAULT_NAME}" ` +
          'and lack the bindings; pass (...args) => log.error(...args) instead of log.error',
      );
  }
  return detached;
}

/** Makes a logger. As in bunyan, keys other than the options are fields of every record. */
export function createLogger(options: LoggerOptions & { [field: string]: unknown } = {}): Logger {
  checkOptions(options, 'createLogger');
  const { name, level, serializers, src, ...fields } = options;
  const hasFields = Object.keys(fields).length > 0;
  return new BunyanLogger(undefined, hasFields ? fields : undefined, {
    name,
    level,
    serializers,
    src,
  });
}
