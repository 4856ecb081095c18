import type { EventEmitter } from 'node:events';
import { basename } from 'node:path';
import { inspect } from 'node:util';
import { isReadableError } from '../front/arguments.js';
import { framesBelow, framesOf, parseFrame } from '../front/call-site.js';
import { uncaptured } from '../front/uncaptured.js';
import { isBag, type Bag } from '../record/values/kinds.js';
import { createFileStore, mongoStore } from '../stores/create.js';
import { Bridge, redacted } from './shared/bridge.js';
import { colourer } from './shared/colours.js';
import { CallbackStore, type Callback, type TailOptions } from './shared/stores.js';

export interface LogItStore {
  write(record: Bag): void;
  clear(done?: Callback): void;
  stream?(options?: TailOptions): EventEmitter;
}

export interface LogItOptions {
  store?: LogItStore;
  levels?: string[];
  /** Levels whose records get the call site. */
  needStack?: string[];
}

export type Data =
  string | { msg?: string; details?: unknown; stack?: boolean; errStack?: boolean };

class ConsoleStore implements LogItStore {
  readonly colors: Record<string, string>;

  constructor(
    colors?: Record<string, string>,
    readonly separator = '='.repeat(25),
  ) {
    this.colors = {
      error: 'red',
      warn: 'red',
      info: 'green',
      debug: 'yellow',
      default: 'white',
      ...colors,
    };
  }

  write(record: Bag): void {
    const colour = this.colors[String(record.level)] ?? this.colors.default;
    uncaptured(() => {
      console.log(colourer(inspect(record, { depth: null }), [colour]));
      console.log(this.separator);
    });
  }

  clear(done?: Callback): void {
    process.stdout.write('\u001b[2J\u001b[0;0H');
    done?.();
  }
}

class FileStore extends CallbackStore implements LogItStore {
  write = this.add;

  constructor(path: string) {
    super((onError) => createFileStore({ path, onError }));
  }
}

export interface MongoOptions {
  host?: string;
  port?: number;
  user?: string;
  pass?: string;
  database?: string;
  collection?: string;
  indexes?: object[];
}

class MongoStore extends CallbackStore implements LogItStore {
  write = this.add;

  /** `connected` is told whether the server could be reached. Records queue until it can. */
  constructor(
    given: MongoOptions | Callback = {},
    connected = typeof given === 'function' ? given : undefined,
  ) {
    const {
      host = 'localhost',
      port = 27_017,
      user,
      pass = '',
      database = 'logs',
      collection,
      indexes = [],
    } = typeof given === 'function' ? {} : given;
    const url = `mongodb://${user ? `${encodeURIComponent(user)}:${encodeURIComponent(pass)}@` : ''}${host}:${port}/${database}`;
    super((onError) => mongoStore({ url, collection, onError }, { indexes: [indexes].flat() }));
    if (connected) this.emitting({ fromEnd: true }).on('end', connected).on('error', connected);
  }

  override stream({ interval = 5000 }: TailOptions = {}): EventEmitter {
    return this.emitting({ follow: true, fromEnd: true, interval });
  }
}

export const stores = { console: ConsoleStore, file: FileStore, mongo: MongoStore };

const bridge = new Bridge('logit');

function siteOf(stack: string[]): Bag {
  const { func = '', file = '', line = '', column = '' } = parseFrame(stack[0] ?? '') ?? {};
  return {
    stack,
    method: func,
    path: file,
    line: String(line),
    pos: String(column),
    file: basename(file),
  };
}

function traceOf(error: Error): Bag {
  const text = String(error.stack);
  const site = siteOf(framesOf(text));
  return { stack: site.stack, msg: text.split('\n')[0], ...site };
}

class LogIt {
  static readonly stores = stores;
  static defaults = { levels: ['debug', 'info', 'warn', 'error'] };

  // oxlint-disable-next-line no-explicit-any -- each of `levels` is a method
  [level: string]: any;
  declare debug: (data: Data, error?: Error) => void;
  declare info: this['debug'];
  declare warn: this['debug'];
  declare error: this['debug'];
  readonly stream: false | ((options?: TailOptions) => EventEmitter);
  store: LogItStore;
  needStack: string[];

  constructor(first: LogItOptions, second?: LogItOptions) {
    const {
      store,
      levels = LogIt.defaults.levels,
      needStack = ['debug', 'error'],
    } = { ...first, ...second };
    if (!store) throw new Error('LogIt: Missing store parameter!');
    if (typeof store.write !== 'function' || typeof store.clear !== 'function')
      throw new Error('LogIt: Missing store methods! It needs write and clear');
    this.store = store;
    this.needStack = needStack;
    this.stream = store.stream ? (options) => store.stream!(options) : false;
    for (const level of levels) {
      const method = (data: Data, error?: Error): void =>
        // Each level goes through a `write` of the user's own.
        this.write === ownWrite
          ? this.#write(method, level, data, error)
          : this.write(level, data, error);
      this[level] = method;
    }
  }

  static setErrorStackLimit(limit: number): void {
    Error.stackTraceLimit = limit;
  }

  write(level: string, data: Data, error?: Error): void {
    this.#write(ownWrite, level, data, error);
  }

  /** Adds the call site to `data`, or with `error` the place where that was made. */
  getStackData(data: Bag, error?: Error): Bag {
    return Object.assign(data, error ? traceOf(error) : siteOf(framesBelow(this.getStackData)));
  }

  clear(done?: Callback): void {
    this.store.clear(done);
  }

  #write(method: Function, level: string, data: Data, given: unknown): void {
    // An error in the place of the message would leave the record empty.
    const error = given ?? (isReadableError(data) ? data : undefined);
    const {
      msg,
      details,
      stack: wantsStack = this.needStack.includes(level),
      errStack,
    } = (isBag(data) ? data : { msg: data }) as Bag;
    const stack = wantsStack ? framesBelow(method) : undefined;
    const record: Bag = { level, msg, ...(stack && siteOf(stack)) };
    if (isReadableError(error))
      record.errorData = errStack ? traceOf(error) : { msg: String(error) };
    if (details !== undefined) record.details = details;
    bridge.send(
      true,
      String(level),
      msg,
      { details, err: error },
      { overrides: { site: stack && parseFrame(stack[0] ?? '') } },
    );
    this.store.write(redacted({ ...record, timestamp: Date.now() }));
  }
}

const ownWrite = LogIt.prototype.write;

export default LogIt;
