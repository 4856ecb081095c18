import { originIfLost } from '../../core/origin.js';
import { extensionToV1, V1_EXTENSION, type V1Extension } from '../../core/bridge.js';
import { createBindings, type RedactingBindings } from '../../core/bindings.js';
import type { CoreLogger, Origin } from '../../core/call.js';
import { globals } from '../../core/globals.js';
import { currentProvider } from '../../core/provider.js';
import { parseLevel, requireLevel, type Level } from '../../record/levels.js';
import { FREE_TAGS_KEY, MAX_TAGS } from '../../record/tags.js';
import { messageOf } from '../../record/text.js';
import type { Serializers } from '../../record/values/snapshot.js';
import { holdsFields } from '../arguments.js';
import { callerOf } from '../call-site.js';
import { EXTENSION, type LoggerExtension } from '../extension.js';
import { redacting, show } from '../format.js';
import { DEFAULT_NAME, reportDetached } from '../naming.js';
import { parseCall } from './call.js';
import { isLevelMethod, levelMethod, LEVELS } from './level-method.js';
import { defineLogMethods } from './log-methods.js';
import {
  checkChildOptions,
  levelOf,
  mergeSerializers,
  redactPathsOf,
  splitChildFields,
  splitRootOptions,
} from './options.js';
import { allowCustomProps } from './pino-http.js';
import type { Logger, LoggerOptions, LogMethod } from './types.js';

const levelMethods = new WeakMap<BunyanLogger, Logger['level']>();

class BunyanLogger implements Logger {
  declare readonly trace: LogMethod;
  declare readonly debug: LogMethod;
  declare readonly info: LogMethod;
  declare readonly warn: LogMethod;
  declare readonly error: LogMethod;
  declare readonly fatal: LogMethod;
  declare readonly silent: LogMethod;

  readonly #parent: BunyanLogger | undefined;
  readonly #name: string;
  readonly #bindings: RedactingBindings | undefined;
  readonly #serializers: Serializers | undefined;
  readonly #src: boolean;
  readonly #prefix: string | undefined;
  #tags: readonly string[] | undefined;
  #level: number | undefined;
  // A call below the level costs two comparisons: this epoch with the global one, and this floor.
  // They are not #private, so that they can be read before `this` is known to be a logger.
  protected epoch = 0;
  protected floor = 0;
  /** Of the request that this logger belongs to. */
  #request: Origin | undefined;
  #core!: CoreLogger;

  static {
    defineLogMethods<BunyanLogger>(
      this.prototype,
      (level, calledAs) =>
        function (...args) {
          if (this?.epoch === globals.epoch && level < this.floor)
            return args.length === 0 ? false : undefined;
          const logger = this instanceof BunyanLogger ? this : detachedLogger();
          const isEnabled = logger
            .#currentCore()
            .enabled(level, logger.#request?.bindings!.request);
          if (args.length === 0) return isEnabled;
          if (isEnabled) logger.#write(level, args, calledAs);
          return undefined;
        },
    );
  }

  constructor(
    parent: BunyanLogger | undefined,
    fields: object | undefined,
    options: LoggerOptions,
  ) {
    this.#parent = parent;
    this.#name = options.name ?? (parent ? parent.#name : DEFAULT_NAME);
    this.#tags = parent && parent.#tags;
    this.#request = parent && parent.#request;
    this.#level = options.level === undefined ? undefined : parseLevel(levelOf(options.level));
    const prefix = parent && parent.#prefix;
    this.#prefix = options.msgPrefix ? (prefix ?? '') + options.msgPrefix : prefix;
    this.#src = options.src ?? (parent ? parent.#src : false);
    const inherited = parent && parent.#serializers;
    this.#serializers = options.serializers
      ? mergeSerializers(inherited, options.serializers)
      : inherited;
    const below = parent && parent.#bindings;
    const redact = options.redact && [...(below?.redact ?? []), ...redactPathsOf(options.redact)!];
    this.#bindings =
      fields || redact
        ? createBindings(below, fields ?? {}, this.#serializers, redact || undefined)
        : below;
    if (parent || fields) {
      // A parent that never logs itself would leave each of its children to ask the core.
      if (parent) parent.#currentCore();
      this.#reopen();
      if (fields) this.#core.bind(this.#bindings!);
    }
  }

  child(fields?: object, options?: LoggerOptions): Logger {
    if (options !== undefined) {
      checkChildOptions(options);
      allowCustomProps(options, BunyanLogger.prototype);
    }
    const split = splitChildFields(fields);
    return new BunyanLogger(
      this,
      split.fields,
      options ? { ...split.options, ...options } : split.options,
    );
  }

  tag(...tags: unknown[]): Logger {
    const added = tags.map((tag) =>
      typeof tag === 'string'
        ? tag
        : show(tag, redacting(this.#currentCore(), this.#bindings?.redact)),
    );
    const all = [...new Set([...(this.#tags ?? []), ...added])];
    const tagged = new BunyanLogger(this, { [FREE_TAGS_KEY]: all }, {});
    tagged.#tags = all;
    return tagged;
  }

  get level(): Logger['level'] {
    // A spy reads it with no logger, or from the prototype.
    if (!(this instanceof BunyanLogger)) return BunyanLogger.#unboundLevel as Logger['level'];
    let method = levelMethods.get(this);
    if (!method)
      levelMethods.set(this, (method = levelMethod(BunyanLogger.#unboundLevel.bind(this))));
    return method;
  }

  set level(level: unknown) {
    const isStub = typeof level === 'function' && !isLevelMethod(level);
    // A test may replace the method with a spy, and put it back.
    if (isStub)
      Object.defineProperty(this, 'level', { value: level, writable: true, configurable: true });
    else this.#setLevel(levelOf(level));
  }

  get levels(): Logger['levels'] {
    return LEVELS;
  }

  /** Fastify lays these over its own. Its one for errors would undo the value rules. */
  get serializers(): Serializers {
    return { err: (error: unknown) => error, ...this.#serializers };
  }

  static #unboundLevel(this: BunyanLogger, level?: Level | null): number | void {
    return level === undefined ? this.#currentCore().minimum : this.#setLevel(level);
  }

  #setLevel(level: unknown): void {
    this.#level = level === null ? undefined : requireLevel(level, 'level');
    globals.epoch++;
  }

  isLevelEnabled(level: Level): boolean {
    const parsed = parseLevel(level);
    return (
      parsed !== undefined &&
      parsed !== Infinity &&
      this.#currentCore().enabled(parsed, this.#request?.bindings!.request)
    );
  }

  get [EXTENSION](): LoggerExtension {
    return {
      pin: (origin) => {
        const pinned = new BunyanLogger(this, undefined, {});
        pinned.#request = origin;
        return pinned;
      },
      core: () => this.#currentCore(),
      emit: (call) => {
        const core = this.#currentCore();
        if (!core.enabled(call.level, this.#request?.bindings!.request)) return;
        const origin = call.origin ?? originIfLost(this.#request);
        const body = typeof call.body === 'string' ? this.#prefixed(call.body) : call.body;
        core.emit({
          ...call,
          body,
          bindings: this.#bindings,
          serializers: this.#serializers,
          origin,
        });
      },
    };
  }

  get [V1_EXTENSION](): V1Extension<Logger> {
    return extensionToV1(this[EXTENSION]);
  }

  #currentCore(): CoreLogger {
    if (this.epoch !== globals.epoch) this.#reopen();
    return this.#core;
  }

  #reopen(): void {
    const parent = this.#parent;
    const sameAsParent =
      parent &&
      parent.epoch === globals.epoch &&
      this.#level === undefined &&
      this.#name === parent.#name;
    this.#core = sameAsParent
      ? parent.#core
      : currentProvider().getLogger({ name: this.#name }, this.#nearestLevel());
    this.floor = this.#core.floor;
    this.epoch = globals.epoch;
  }

  #nearestLevel(): number | undefined {
    let level = this.#level;
    for (let above = this.#parent; above && level === undefined; above = above.#parent) {
      level = above.#level;
    }
    return level;
  }

  #prefixed(message: string | undefined): string | undefined {
    return message === undefined ? undefined : (this.#prefix ?? '') + message;
  }

  #write(level: number, args: unknown[], calledAs: () => Function): void {
    const first = args[0];
    const isMessage = args.length === 1 && typeof first === 'string';
    const isPlain =
      isMessage || (args.length === 2 && typeof args[1] === 'string' && holdsFields(first));
    if (!isPlain || this.#src || this.#tags || this.#prefix)
      return this.#writeAnyForm(level, args, calledAs());
    this.#core.emit({
      level,
      body: isMessage ? first : args[1],
      fields: isMessage ? undefined : (first as object),
      bindings: this.#bindings,
      serializers: this.#serializers,
      origin: originIfLost(this.#request),
    });
  }

  #writeAnyForm(level: number, args: unknown[], method: Function): void {
    const core = this.#core;
    try {
      const { message, fields } = parseCall(args, redacting(core, this.#bindings?.redact));
      const template = args.find((value) => typeof value === 'string');
      core.emit({
        level,
        body: this.#prefixed(message),
        fields: fields[0],
        moreFields: fields.slice(1),
        bindings: this.#bindings,
        serializers: this.#serializers,
        origin: originIfLost(this.#request),
        labels: { template, tags: this.#tags?.slice(0, MAX_TAGS) },
        overrides: this.#src ? { site: callerOf(method) } : undefined,
      });
    } catch (error) {
      core.report('log_call_failed', `a log call failed: ${messageOf(error)}`, 1, error);
    }
  }
}

let detached: BunyanLogger | undefined;

/** For a method called without its logger, as in `promise.catch(log.error)`. */
function detachedLogger(): BunyanLogger {
  if (!detached) {
    detached = new BunyanLogger(undefined, undefined, {});
    reportDetached();
  }
  return detached;
}

/** Makes a logger. As in bunyan, keys other than the options are fields of every record. */
export function createLogger(options: LoggerOptions & { [field: string]: unknown } = {}): Logger {
  const split = splitRootOptions(options);
  return new BunyanLogger(undefined, split.fields, split.options);
}
