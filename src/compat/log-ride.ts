import { Readable } from 'node:stream';
import { isReadableError } from '../front/arguments.js';
import { singleton } from '../core/globals.js';
import { isBag } from '../record/values/kinds.js';
import { Bridge, formatted, redacted, reportLoss } from './shared/bridge.js';

/** Entries held while nothing reads the stream. */
const MAX_BUFFERED = 100_000;

export interface Options {
  highWaterMark?: number;
  beforePush?: (entry: object) => unknown;
}

const bridge = new Bridge('log-ride');

export class Logger {
  // oxlint-disable-next-line no-explicit-any -- users attach methods of their own
  [method: string]: any;
  readonly stream: Readable;
  readonly #beforePush: Options['beforePush'];

  constructor({ highWaterMark = 16, beforePush }: Options = {}) {
    this.stream = new Readable({ objectMode: true, highWaterMark, read() {} });
    this.#beforePush = beforePush;
  }

  info(...args: unknown[]): void {
    this.#push('info', 'info', { message: formatted(args) });
  }

  log(...args: unknown[]): void {
    this.info(...args);
  }

  warn(...args: unknown[]): void {
    this.#problem('warn', args);
  }

  error(...args: unknown[]): void {
    this.#problem('error', args);
  }

  custom(key: string, value: unknown): void {
    this.#push(key, key, value);
  }

  #problem(level: string, args: unknown[]): void {
    const error = isReadableError(args[0]) ? args[0] : undefined;
    this.#push(level, 'error', { message: error?.message || formatted(args) }, error);
  }

  #push(level: string, key: string, value: unknown, err?: Error): void {
    const { stream } = this;
    const { message = key, ...fields } = isBag(value)
      ? value
      : { message: undefined, [key]: value };
    bridge.send(stream.readableFlowing !== null, String(level), message, {
      ...fields,
      ...(err && { err }),
    });
    if (stream.readableLength >= MAX_BUFFERED)
      return reportLoss("nothing reads log-ride's stream, and it is full");
    const entry = redacted({ [key]: value });
    const pushed = this.#beforePush ? this.#beforePush(entry) : entry;
    // Null would end the stream.
    if (pushed !== undefined && pushed !== null && !stream.push(pushed)) stream.emit('overflow');
  }
}

export function createLogger(options?: Options): Logger {
  return new Logger(options);
}

/** Only the first call's options count. */
export function defaultLogger(options?: Options): Logger {
  return singleton('log-ride', () => new Logger(options));
}

export default Object.assign((options?: Options): Logger => defaultLogger(options), {
  defaultLogger,
  createLogger,
  Logger,
});
