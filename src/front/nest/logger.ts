// Nest's `LoggerService`. Nest passes the context last, and for an error the stack second.
import { ERROR_KEY, LONG_ERROR_KEYS } from '../../record/errors.js';
import { DEBUG, ERROR, FATAL, INFO, TRACE, WARN } from '../../record/levels.js';
import { messageOf, withoutColour } from '../../record/text.js';
import { isReadableError } from '../arguments.js';
import { parseCall } from '../bunyan/call.js';
import { createLogger } from '../bunyan/logger.js';
import type { Logger, LoggerOptions } from '../bunyan/types.js';
import { extensionOf, type LoggerExtension } from '../extension.js';
import { errorOfStack, isStack } from '../foreign.js';

const LEVELS = { verbose: TRACE, debug: DEBUG, log: INFO, warn: WARN, error: ERROR, fatal: FATAL };
const MAX_CONTEXTS = 1024;

export type NestLevel = keyof typeof LEVELS;

export interface NestLogger extends Record<
  NestLevel,
  (message: unknown, ...params: unknown[]) => void
> {
  /** The lowest of them becomes the minimum. */
  setLogLevels(levels: readonly NestLevel[]): void;
}

/** Takes the options of `createLogger`. `name` is for records that have no context. */
export function createNestLogger(
  options: LoggerOptions & { [field: string]: unknown } = {},
): NestLogger {
  const root = createLogger({ name: 'nest', ...options });
  const loggers = new Map<string, LoggerExtension>();
  const loggerOf = (context = ''): LoggerExtension => {
    let logger = loggers.get(context);
    if (!logger) {
      if (loggers.size >= MAX_CONTEXTS) loggers.clear();
      const named: Logger = context ? root.child({}, { name: context }) : root;
      loggers.set(context, (logger = extensionOf(named)!));
    }
    return logger;
  };
  const method =
    (level: number) =>
    (...args: unknown[]): void => {
      const context = takeContext(args);
      write(loggerOf(context), level, args);
    };
  return {
    verbose: method(LEVELS.verbose),
    debug: method(LEVELS.debug),
    log: method(LEVELS.log),
    warn: method(LEVELS.warn),
    error: method(LEVELS.error),
    fatal: method(LEVELS.fatal),
    setLogLevels: (names) => root.level(Math.min(...names.map((name) => LEVELS[name] ?? Infinity))),
  };
}

function takeContext(args: unknown[]): string | undefined {
  const last = args.at(-1);
  const isOne = args.length > 1 && typeof last === 'string' && !isStack(last);
  return isOne ? (args.pop() as string) : undefined;
}

/** A stack is known by its frames wherever it stands, and in `error` also by its place. */
function takeStack(args: unknown[], level: number): string | undefined {
  // Nest fills the stack's place with undefined when there is none, and so does an `error.stack`.
  while (args.length > 1 && args.at(-1) === undefined) args.pop();
  if (level >= ERROR && args[1] === undefined) args.splice(1, 1);
  const error = args.find(isReadableError);
  let at = args.findIndex((arg, i) => i > 0 && (error ? arg === error.stack : isStack(arg)));
  if (at < 0 && !error && level === ERROR && typeof args[1] === 'string') at = 1;
  const [stack] = at < 0 ? [] : args.splice(at, 1);
  return error ? undefined : (stack as string | undefined);
}

function write(logger: LoggerExtension, level: number, args: unknown[]): void {
  const core = logger.core();
  if (!core.enabled(level)) return;
  try {
    const stack = takeStack(args, level);
    if (typeof args[0] === 'function') args[0] = resolve(args[0]);
    const { message, fields } = parseCall(args, core);
    if (stack) {
      const key = LONG_ERROR_KEYS.find((name) => !fields.some((bag) => name in bag)) ?? ERROR_KEY;
      fields.push({ [key]: errorOfStack(stack) });
    }
    const own = message === undefined ? ownMessage(fields) : withoutColour(message);
    logger.emit({ level, body: own, fields: fields[0], moreFields: fields.slice(1) });
  } catch (error) {
    core.report('log_call_failed', `a log call failed: ${messageOf(error)}`, 1, error);
  }
}

/** As in Nest's own logger: a class gives its name, and a function its result. */
function resolve(message: Function): unknown {
  return /^class\b/.test(String(message)) ? message.name : message();
}

/** `logger.log({ message, ...fields })` is common in Nest apps. */
function ownMessage(fields: object[]): string | undefined {
  const { message, ...rest } = (fields[0] ?? {}) as { message?: unknown };
  if (typeof message !== 'string') return undefined;
  fields[0] = rest;
  return message;
}
