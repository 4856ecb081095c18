import { EventEmitter } from 'node:events';
import type { Serializers as SerializerMap } from '../record/values/snapshot.js';
import { RingBuffer } from './bunyan/ring-buffer.js';
import { RotatingFileStream } from './bunyan/file-streams.js';
import {
  levelFromName,
  nameFromLevel,
  resolveLevel,
  type LogLevel as Level,
} from './bunyan/levels.js';
import {
  BunyanLogger,
  initialise,
  type LoggerOptions as Options,
  type StreamSpec,
} from './bunyan/logger.js';
import { stdSerializers } from './bunyan/serializers.js';
import { safeCycles } from './shared/records.js';

export const {
  trace: TRACE,
  debug: DEBUG,
  info: INFO,
  warn: WARN,
  error: ERROR,
  fatal: FATAL,
} = levelFromName;
/** The release of bunyan that this matches. */
export const VERSION = '1.8.15';
export const LOG_VERSION = 0;

export function createLogger(options: Options): Logger {
  return new Logger(options);
}

function construct(
  this: unknown,
  first: unknown,
  childOptions?: Options,
  simple?: boolean,
): Logger {
  if (!(this instanceof BunyanLogger)) return Reflect.construct(construct, [first, childOptions]);
  Reflect.apply(EventEmitter, this, []);
  initialise(this, first, childOptions, simple);
  return this;
}

construct.prototype = Object.assign(BunyanLogger.prototype, { constructor: construct });
Object.defineProperty(construct, 'name', { value: 'Logger' });

const Logger = Object.assign(
  construct as unknown as { new (options: Options): Logger; (options: Options): Logger },
  {
    TRACE,
    DEBUG,
    INFO,
    WARN,
    ERROR,
    FATAL,
    VERSION,
    LOG_VERSION,
    createLogger,
    levelFromName,
    nameFromLevel,
    resolveLevel,
    stdSerializers,
    safeCycles,
    RingBuffer,
    RotatingFileStream,
  },
);

type Logger = BunyanLogger;

declare namespace Logger {
  type LoggerOptions = Options;
  type LogLevel = Level;
  type Stream = StreamSpec;
  type Serializers = SerializerMap;
}

export default Logger;
export {
  levelFromName,
  nameFromLevel,
  resolveLevel,
  RingBuffer,
  RotatingFileStream,
  safeCycles,
  stdSerializers,
};
export type {
  Options as LoggerOptions,
  Level as LogLevel,
  SerializerMap as Serializers,
  StreamSpec as Stream,
};
