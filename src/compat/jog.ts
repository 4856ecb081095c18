import type { EventEmitter } from 'node:events';
import { promisify } from 'node:util';
import { isReadableError } from '../front/arguments.js';
import { timesAt } from '../core/origin.js';
import type { Bag } from '../record/values/kinds.js';
import { createFileStore, createRedisStore } from '../stores/create.js';
import { Bridge, redacted } from './shared/bridge.js';
import { assign } from './shared/records.js';
import { CallbackStore, type Callback, type TailOptions } from './shared/stores.js';

export interface JogStore {
  add(record: Bag): void;
  stream(options?: TailOptions): EventEmitter;
  clear(done?: Callback): void;
}

export const levels = ['debug', 'info', 'warn', 'error'];

export class FileStore extends CallbackStore {
  constructor(readonly path: string) {
    super((onError) => createFileStore({ path, onError }));
  }
}

export class RedisStore extends CallbackStore {
  /** `db` is a client from `redis`, old or new, or from `ioredis`. */
  constructor(
    readonly db?: object,
    readonly key = 'jog',
  ) {
    super((onError) =>
      createRedisStore({
        key,
        onError,
        client: db ? { sendCommand: commandsOf(db as never) } : undefined,
      }),
    );
  }
}

function commandsOf(client: Record<string, Function>): (args: string[]) => Promise<unknown> {
  if (client.call) return (args) => client.call(...args);
  if (client.send_command)
    return ([name, ...args]) => promisify(client.send_command).call(client, name, args);
  return (args) => client.sendCommand(args);
}

const bridge = new Bridge('jog');

class Jog {
  constructor(
    public store: JogStore,
    public defaults: Bag = {},
  ) {}

  write(level: string, type: string, given?: object): this {
    const fields = assign({}, given);
    const failure = isReadableError(given)
      ? given
      : isReadableError(fields.error)
        ? fields.error
        : undefined;
    const { timestamp, ...rest } = { ...fields, ...this.defaults };
    const time =
      typeof timestamp === 'number' && timestamp > 0 && timestamp < 1e13 ? timestamp : undefined;
    bridge.send(
      true,
      String(level),
      type,
      { ...rest, ...(failure && { err: failure, error: undefined }) },
      { overrides: { exactTimes: timesAt(time) } },
    );
    const record: Bag = {
      ...fields,
      level,
      type,
      timestamp: fields.timestamp || Date.now(),
      ...this.defaults,
    };
    if (failure) record.error = { stack: failure.stack, message: failure.message };
    this.store.add(redacted(record));
    return this;
  }

  debug(type: string, fields?: object): this {
    return this.write('debug', type, fields);
  }

  info(type: string, fields?: object): this {
    return this.write('info', type, fields);
  }

  warn(type: string, fields?: object): this {
    return this.write('warn', type, fields);
  }

  error(type: string, fields?: object): this {
    return this.write('error', type, fields);
  }

  ns(fields: object): Jog {
    // The new fields win, and come first in the document.
    return new Jog(this.store, { ...fields, ...this.defaults, ...fields });
  }

  stream(options: TailOptions = {}): EventEmitter {
    return this.store.stream({ end: true, ...options, interval: options.interval || 2000 });
  }

  clear(done?: Callback): void {
    this.store.clear(done);
  }
}

function jog(this: unknown, store: JogStore, defaults: Bag = {}): Jog {
  return this instanceof Jog ? Object.assign(this, { store, defaults }) : new Jog(store, defaults);
}

// It is the class too, with or without `new`.
jog.prototype = Object.defineProperty(Jog.prototype, 'constructor', { value: jog });

export type { Jog };
export default Object.assign(jog as typeof jog & typeof Jog, { levels, FileStore, RedisStore });
