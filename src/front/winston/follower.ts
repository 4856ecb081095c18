// A winston logger is a stream, and holds calls back while any of its transports is slow. By the
// time that one is handed over, its span is gone. So each call is noted as it enters the logger.
import { currentOrigin } from '../../core/origin.js';
import { addUnfinished, removeUnfinished, type Unfinished } from '../../core/unfinished.js';
import type { Transport } from './other-transports.js';
import { noteCall, type Info, type Logged } from './records.js';

export interface WinstonLogger {
  readonly level?: string;
  readonly silent?: boolean;
  readonly levels?: Record<string, number>;
  readonly format?: Format;
  readonly transports?: readonly Transport[];
  write(info: Info, ...rest: unknown[]): boolean;
  push(info: unknown, ...rest: unknown[]): boolean;
  _transform(info: Info, ...rest: unknown[]): void;
}

// oxlint-disable no-explicit-any -- it must pass as winston's own type, which we may not import
export interface Format {
  transform(info: any, options?: any): any;
  options?: object;
}
// oxlint-enable no-explicit-any

export type Listener = (info: Info, logged: Logged, logger: WinstonLogger) => void;

const followers = new WeakMap<WinstonLogger, Follower>();

export function followerOf(logger: WinstonLogger): Follower {
  if (!followers.has(logger)) followers.set(logger, new Follower(logger));
  return followers.get(logger)!;
}

interface Waiting {
  readonly info: Info;
  readonly logged: Logged;
  next: Waiting | undefined;
  isSent: boolean;
}

/** Tells its listeners of each call once the logger's formats have run. */
class Follower implements Unfinished {
  slot = 0;
  readonly listeners = new Set<Listener>();
  readonly #logger: WinstonLogger;
  /** The calls in the logger's own buffer, in its order. */
  #first: Waiting | undefined;
  #last: Waiting | undefined;

  constructor(logger: WinstonLogger) {
    this.#logger = logger;
    const { write, push, _transform: transform } = logger;
    let current: Waiting | undefined;
    logger.write = (info, ...rest) => {
      if (this.listeners.size > 0 && isInfo(info) && isOpen(logger)) this.#enqueue(info);
      return write.call(logger, info, ...rest);
    };
    logger._transform = (info, ...rest) => {
      const outer = current;
      current = this.#first?.info === info ? this.#dequeue() : undefined;
      try {
        transform.call(logger, info, ...rest);
      } finally {
        current = outer;
      }
    };
    logger.push = (info, ...rest) => {
      if (isInfo(info) && !current?.isSent)
        this.#tell(info, current?.logged ?? noteCall(info, undefined));
      return push.call(logger, info, ...rest);
    };
  }

  /** The process is ending, and winston would lose these. */
  end(): void {
    const { format, silent } = this.#logger;
    for (let call = this.#first; call && !silent; call = call.next) {
      if (call.isSent) continue;
      call.isSent = true;
      let info: unknown;
      try {
        info = format ? format.transform(call.info, format.options) : call.info;
      } catch {
        // Unformatted, it may hold what the format was to hide.
      }
      if (isInfo(info)) this.#tell(info, call.logged);
    }
  }

  #tell(info: Info, logged: Logged): void {
    for (const listener of this.listeners) listener(info, logged, this.#logger);
  }

  #enqueue(info: Info): void {
    const call = { info, logged: noteCall(info, currentOrigin()), next: undefined, isSent: false };
    if (this.#last) this.#last.next = call;
    else addUnfinished(this);
    this.#first ??= call;
    this.#last = call;
  }

  #dequeue(): Waiting {
    const call = this.#first!;
    this.#first = call.next;
    if (!this.#first) {
      this.#last = undefined;
      removeUnfinished(this);
    }
    return call;
  }
}

function isInfo(value: unknown): value is Info {
  return typeof value === 'object' && value !== null;
}

/** A logger that has ended refuses the call. */
function isOpen(logger: WinstonLogger): boolean {
  return !(logger as { _writableState?: { ending?: boolean } })._writableState?.ending;
}
