import assert from 'node:assert';
import { EventEmitter } from 'node:events';
import { inspect } from 'node:util';
import type { LogMethod } from '../../front/bunyan/types.js';
import { host } from '../../platform/runtime.js';
import type { Serializers } from '../../record/values/snapshot.js';
import { isBag, type Bag } from '../../record/values/kinds.js';
import { Bridge } from '../shared/bridge.js';
import { assign, type Sink } from '../shared/records.js';
import { FileStream, RotatingFileStream, type RotatingFileOptions } from './file-streams.js';
import { levelFromName, resolveLevel, type LogLevel } from './levels.js';
import { emitRecord, logMethod, SHIPPING, type Shipping } from './records.js';
import { applySerializers } from './serializers.js';

export interface StreamSpec extends Partial<RotatingFileOptions> {
  type?: string;
  stream?: Sink;
  level?: LogLevel;
  name?: string;
  reemitErrorEvents?: boolean;
  closeOnExit?: boolean;
}

export interface OpenStream extends StreamSpec {
  stream: Sink;
  level: number;
  raw: boolean;
}

export interface LoggerOptions {
  name?: string;
  level?: LogLevel;
  stream?: Sink;
  streams?: StreamSpec[];
  serializers?: Serializers;
  src?: boolean;
  [field: string]: unknown;
}

/** Has no constructor of its own, because bunyan's can be called without `new`. See `initialise`. */
export class BunyanLogger extends EventEmitter {
  declare fields: Bag;
  declare streams: OpenStream[];
  declare serializers: Serializers | null;
  declare src: boolean;
  declare _level: number;
  /** @internal */
  declare [SHIPPING]: Shipping;
  declare trace: LogMethod;
  declare debug: LogMethod;
  declare info: LogMethod;
  declare warn: LogMethod;
  declare error: LogMethod;
  declare fatal: LogMethod;

  child(options?: LoggerOptions, simple?: boolean): this {
    return new (this.constructor as new (...args: unknown[]) => this)(this, options ?? {}, simple);
  }

  level(): number;
  level(level: LogLevel): void;
  level(level?: LogLevel): number | void {
    if (level === undefined) return this._level;
    this._level = resolveLevel(level);
    for (const stream of this.streams) stream.level = this._level;
    this[SHIPPING] = { ...this[SHIPPING], hasLevel: true };
  }

  levels(): number[];
  levels(which: number | string): number;
  levels(which: number | string, level: LogLevel): void;
  levels(which?: number | string, level?: LogLevel): number[] | number | void {
    if (which === undefined) return this.streams.map((stream) => stream.level);
    const stream =
      typeof which === 'number'
        ? this.streams[which]
        : this.streams.find(({ name }) => name === which);
    if (!stream)
      throw new Error(
        typeof which === 'number'
          ? `invalid stream index: ${which}`
          : `no stream with name "${which}"`,
      );
    if (level === undefined) return stream.level;
    stream.level = resolveLevel(level);
    this._level = Math.min(this._level, stream.level);
  }

  addStream(given: StreamSpec, defaultLevel?: LogLevel): void {
    const spec = { ...given } as OpenStream;
    const level = spec.level ?? defaultLevel;
    spec.type ??= spec.stream ? 'stream' : spec.path && 'file';
    spec.raw = spec.type === 'raw';
    spec.level = resolveLevel(level ?? 'info');
    if (spec.type === 'file') spec.reemitErrorEvents ??= true;
    else if (!['stream', 'raw', 'rotating-file'].includes(spec.type!))
      throw new TypeError(`unknown stream type "${spec.type}"`);
    if (spec.type === 'stream')
      assert(
        typeof spec.stream?.write === 'function',
        `"stream" stream is not writable: ${inspect(spec.stream)}`,
      );
    if (spec.type === 'rotating-file')
      assert(!spec.stream && spec.path, 'a "rotating-file" stream takes a "path" and no "stream"');
    spec.closeOnExit ??= !spec.stream && !spec.raw;
    if (!spec.raw)
      spec.stream ??=
        spec.type === 'file'
          ? new FileStream(spec.path!)
          : new RotatingFileStream(spec as RotatingFileOptions);
    relayErrors(this, spec);
    this.streams.push(spec);
    this._level = Math.min(this._level, spec.level);
    if (level !== undefined) this[SHIPPING] = { ...this[SHIPPING], hasLevel: true };
  }

  addSerializers(serializers: Serializers): void {
    this.serializers ??= {};
    for (const [key, serializer] of Object.entries(serializers)) {
      if (typeof serializer !== 'function')
        throw new TypeError(`invalid serializer for "${key}" field: must be a function`);
      this.serializers[key] = serializer;
    }
  }

  reopenFileStreams(): void {
    for (const spec of this.streams.filter(({ type }) => type === 'file')) {
      // Children share the old stream, so it goes on, and follows its path.
      if (spec.stream instanceof FileStream && !spec.stream.destroyed) spec.stream.reopen();
      else relayErrors(this, Object.assign(spec, { stream: new FileStream(spec.path!) }));
    }
  }

  /** Not public in bunyan, but packages call it and wrap it. */
  _emit(record: Bag, noEmit?: boolean): string | undefined {
    return emitRecord(this, record, noEmit);
  }
}

for (const [name, level] of Object.entries(levelFromName))
  Object.assign(BunyanLogger.prototype, { [name]: logMethod(name, level) });

function relayErrors(logger: BunyanLogger, spec: OpenStream): void {
  if (spec.reemitErrorEvents)
    (spec.stream as Partial<EventEmitter>).on?.('error', (error) =>
      logger.emit('error', error, spec),
    );
}

export function initialise(
  logger: BunyanLogger,
  first: unknown,
  childOptions: LoggerOptions | undefined,
  simple: boolean | undefined,
): void {
  const parent = childOptions === undefined ? undefined : first;
  if (parent !== undefined && !(parent instanceof BunyanLogger))
    throw new TypeError('invalid Logger creation: do not pass a second arg');
  const options = checked(childOptions ?? (first as LoggerOptions), parent !== undefined);
  logger._level = parent?._level ?? Infinity;
  logger.streams = simple
    ? parent!.streams
    : (parent?.streams.map((spec) => ({ ...spec, closeOnExit: false })) ?? []);
  logger.serializers = parent?.serializers
    ? simple
      ? parent.serializers
      : { ...parent.serializers }
    : null;
  logger.src = parent?.src ?? false;
  logger.fields = { ...parent?.fields };
  Object.defineProperty(logger, SHIPPING, {
    writable: true,
    value: parent?.[SHIPPING] ?? { bridge: new Bridge(String(options.name)), hasLevel: false },
  });
  if (simple) return void assign(logger.fields, options);

  const { stream, streams, level, serializers, src, ...fields } = options;
  if (parent && level) logger.level(level);
  if (stream || (!streams && !parent))
    logger.addStream({
      type: 'stream',
      stream: stream ?? process.stdout,
      closeOnExit: false,
      level,
    });
  for (const spec of streams ?? []) logger.addStream(spec, level);
  if (serializers) logger.addSerializers(serializers);
  if (src) logger.src = true;
  if (logger.serializers) applySerializers(fields, logger.serializers);
  if (!fields.hostname && !logger.fields.hostname) fields.hostname = host.name;
  if (!fields.pid && !logger.fields.pid) fields.pid = host.pid;
  Object.assign(logger.fields, fields);
}

function checked(given: LoggerOptions | undefined, isChild: boolean): LoggerOptions {
  if (!given) throw new TypeError('options (object) is required');
  // Early bunyan named a logger by `service`.
  const options =
    !isChild && !given.name && typeof given.service === 'string'
      ? { ...given, name: given.service }
      : given;
  if (!isChild && !options.name) throw new TypeError('options.name (string) is required');
  if (isChild && options.name)
    throw new TypeError('invalid options.name: child cannot set logger name');
  if (options.stream && options.streams)
    throw new TypeError('cannot mix "streams" and "stream" options');
  if (options.streams && !Array.isArray(options.streams))
    throw new TypeError('invalid options.streams: must be an array');
  if (options.serializers && !isBag(options.serializers))
    throw new TypeError('invalid options.serializers: must be an object');
  return options;
}
