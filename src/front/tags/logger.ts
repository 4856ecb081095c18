import { ERROR, INFO, WARN } from '../../record/levels.js';
import { messageOf } from '../../record/text.js';
import { isBag, read } from '../../record/values/kinds.js';
import { isReadableError } from '../arguments.js';
import { DEFAULT_NAME, requireName } from '../naming.js';
import { CurrentLogger } from '../current-logger.js';
import { NewErrorCall, PlainCall, WrappingCall, type TagRules } from './calls.js';
import { parseTag, type Tag } from './tag.js';
import type {
  ErrorTagCall,
  ErrorTagMethod,
  TagLogger,
  TagLoggerOptions,
  TagMethod,
} from './types.js';

export type TagRuleSet = Record<keyof TagLogger, TagRules>;

const SHARED = { counts: true, separator: ' -> ' };

export const DEFAULT_TAG_RULES: TagRuleSet = {
  err: { ...SHARED, level: ERROR, defaultTag: 'globalError', defaultMessage: 'Error!!' },
  warn: { ...SHARED, level: WARN, defaultTag: 'globalWarn', defaultMessage: 'Warn' },
  info: { ...SHARED, level: INFO, defaultTag: 'globalInfo', defaultMessage: 'Info' },
};

/** Makes `err`, `warn` and `info`, which count a tag and log it. They work unbound. */
export function createTagLogger(options: TagLoggerOptions = {}): TagLogger {
  const name = requireName(options?.name ?? DEFAULT_NAME, 'createTagLogger: name');
  return tagMethods(new CurrentLogger({ name, quiet: true }), DEFAULT_TAG_RULES);
}

export function tagMethods(opener: Pick<CurrentLogger, 'current'>, rules: TagRuleSet): TagLogger {
  const plain =
    (own: TagRules): TagMethod =>
    (tag, count) =>
      new PlainCall(opener.current(), own, parseTag(tag, own.defaultTag), count !== false);

  function err(first?: unknown, second?: unknown, third?: unknown): ErrorTagCall<Error> {
    const own = rules.err;
    const wraps = isReadableError(first) || (own.isHashlogger && isBag(first));
    if (!wraps && typeof second !== 'string') {
      const tag = parseTag(first, own.defaultTag);
      return new NewErrorCall(
        opener.current(),
        own,
        tag,
        second !== false,
        errorFor(tag, own, err),
      );
    }
    const error = wraps ? (first as Error) : new Error(messageOf(first), { cause: first });
    const earlier =
      own.isHashlogger || read(error, 'mainTag') === undefined ? undefined : read(error, 'tag');
    const tag = parseTag(
      typeof second === 'boolean' ? earlier : (second ?? earlier),
      own.defaultTag,
    );
    return new WrappingCall(opener.current(), own, tag, second !== false && third !== false, error);
  }

  return { err: err as ErrorTagMethod, warn: plain(rules.warn), info: plain(rules.info) };
}

/** Named before its stack is taken, so that the stack starts with the tag and at the caller. */
function errorFor({ text, main, counted }: Tag, rules: TagRules, method: Function): Error {
  const limit = Error.stackTraceLimit;
  Reflect.set(Error, 'stackTraceLimit', 0);
  const error = new Error(rules.defaultMessage);
  Reflect.set(Error, 'stackTraceLimit', limit);
  Object.defineProperty(error, 'name', { value: main, writable: true, configurable: true });
  Error.captureStackTrace?.(error, method);
  return Object.assign(error, {
    tag: rules.isHashlogger ? `${main}@${counted.join('#')}` : text,
    mainTag: main,
  });
}
