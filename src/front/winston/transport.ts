import { Writable } from '../../platform/streams.js';
import { CurrentLogger } from '../current-logger.js';
import { followerOf, type Format, type WinstonLogger } from './follower.js';
import { tellOfSent } from './other-transports.js';
import { levelOf, noteCall, sendInfo, type Info, type Logged } from './records.js';
import { Section } from '../../options/section.js';
import { messageOf } from '../../record/text.js';

const KEYS = ['name', 'level', 'silent', 'format', 'handleExceptions', 'handleRejections'];

/** But for `name`, they are those of any winston transport. */
export interface LogferryTransportOptions {
  /** The logger's name in the records. Default `winston`. */
  name?: string;
  level?: string;
  silent?: boolean;
  format?: Format;
  handleExceptions?: boolean;
  handleRejections?: boolean;
}

/** A winston transport that sends each record to logferry's pipeline. */
export class LogferryTransport extends Writable {
  readonly name = 'logferry';
  level?: string;
  silent?: boolean;
  format?: Format;
  handleExceptions?: boolean;
  handleRejections?: boolean;
  readonly #unprinted: CurrentLogger;
  readonly #printed: CurrentLogger;
  /** Sent as they left the logger, so not again when they arrive through the pipe. */
  readonly #sent = new WeakSet<Info>();
  #parent: WinstonLogger | undefined;

  constructor(given: LogferryTransportOptions = {}) {
    super({ objectMode: true });
    const options = new Section('LogferryTransport', given, KEYS);
    this.level = options.text('level');
    this.silent = options.flag('silent');
    this.format = options.instance('format', 'a winston format', ['transform']);
    this.handleExceptions = options.flag('handleExceptions');
    this.handleRejections = options.flag('handleRejections');
    const scope = { name: options.text('name') ?? 'winston', quiet: true, filtered: true };
    this.#unprinted = new CurrentLogger(scope);
    this.#printed = new CurrentLogger({ ...scope, printed: true });
    this.on('pipe', (source: unknown) => {
      if (!isLogger(source)) return;
      this.#parent = source;
      followerOf(source).listeners.add(this.#take);
    });
    this.on('unpipe', (source: unknown) => {
      if (isLogger(source)) followerOf(source).listeners.delete(this.#take);
    });
  }

  /** winston calls this itself for a transport in `exceptionHandlers` or `rejectionHandlers`. */
  log(info: object, next?: () => void): void {
    this.#send(info as Info, noteCall(info as Info, undefined), this.#parent);
    next?.();
  }

  override _write(info: Info, _encoding: string, next: () => void): void {
    if (typeof info === 'object' && !this.#sent.has(info))
      this.#take(info, noteCall(info, undefined), this.#parent);
    next();
  }

  readonly #take = (info: Info, logged: Logged, logger: WinstonLogger | undefined): void => {
    this.#sent.add(info);
    if (logged.crash === 'exception' && !this.handleExceptions) return;
    if (logged.crash === 'rejection' && !this.handleRejections) return;
    const minimum = this.level ?? logger?.level;
    const levels = logger?.levels;
    if (!minimum || !levels || levels[minimum] >= levels[levelOf(info)])
      this.#send(info, logged, logger);
  };

  #send(info: Info, logged: Logged, logger: WinstonLogger | undefined): void {
    if (this.silent) return;
    let prints = false;
    for (const other of logger?.transports ?? []) {
      if (other.name !== this.name) tellOfSent(other, info);
      prints ||= other.name === 'console' && !other.silent;
    }
    const core = (prints ? this.#printed : this.#unprinted).current();
    try {
      const { format } = this;
      // A copy, since the other transports get the same object. An error's message is not enumerable.
      const formatted = format
        ? format.transform({ ...info, message: info.message }, format.options)
        : info;
      if (formatted) sendInfo(core, formatted as Info, logged, logger?.levels);
    } catch (error) {
      core.report('log_call_failed', `a winston record failed: ${messageOf(error)}`, 1, error);
    }
  }
}

function isLogger(source: unknown): source is WinstonLogger {
  return typeof (source as WinstonLogger)._transform === 'function' && 'levels' in Object(source);
}
