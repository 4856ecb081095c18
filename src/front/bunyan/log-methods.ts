// The methods from `trace` to `silent`, which all loggers share on their prototype.
import { globals } from '../../core/globals.js';
import { INFO, LEVEL_BY_NAME } from '../../record/levels.js';

/** It may have been taken off its logger. With no arguments, it says whether its level is on. */
export type Method<Of> = (this: Of | undefined, ...args: unknown[]) => boolean | undefined;

/** A call below `floor` is dropped at once, while `epoch` is the global one. */
interface Floored {
  readonly epoch: number;
  readonly floor: number;
}

/** `logAt` makes a level's body. `calledAs` gives the function that the app calls to reach it. */
export function defineLogMethods<Of>(
  prototype: Of,
  logAt: (level: number, calledAs: () => Function) => Method<Of>,
): void {
  const define = (name: string, value: Function): void => {
    Object.defineProperty(value, 'name', { value: name });
    Object.defineProperty(prototype, name, { value, writable: true, configurable: true });
  };
  for (const [name, level] of Object.entries(LEVEL_BY_NAME)) {
    const log = logAt(level, () => method) as Method<unknown>;
    // V8 allocates the arguments of a body that has ever used them. The levels that are mostly
    // off get a body of their own, which spares them that.
    const guarded: Method<Floored> = function (...args) {
      if (this?.epoch === globals.epoch && level < this.floor)
        return args.length === 0 ? false : undefined;
      return log.apply(this, args);
    };
    const method: Function = level < INFO ? guarded : log;
    define(name, method);
  }
  define('silent', (...args: unknown[]) => (args.length === 0 ? false : undefined));
}
