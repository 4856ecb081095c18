import { withCause } from '../../record/errors.js';
import { isBag, type Bag } from '../../record/values/kinds.js';
import type { Keys } from './dialect.js';
import { asText, type Unread } from './unread.js';

const STACK_KEYS = `stack_trace stacktrace stackTrace exc_info exception Exception @x
  error.stack_trace error.stack exception.stacktrace`.split(/\s+/);
const TYPE_KEYS = ['error.type', 'error.kind', 'errorType', 'exception.type', 'exception_name'];
const MESSAGE_KEYS = ['error.message', 'errorMessage', 'exception.message'];

export const ERROR_KEYS = ['stack', ...STACK_KEYS, ...TYPE_KEYS, ...MESSAGE_KEYS];

/** The line's `err`, from the keys that loggers usually give an error. */
export function takeError(left: Unread, message: string, stackKeys: Keys = []): Bag | undefined {
  const whole = left.take(
    ['error'],
    (error) => (isBag(error) && typeof error.stack === 'string' ? error : undefined),
    'err',
  );
  if (whole) return whole;
  const bare = left.take(['stack'], asText);
  if (bare)
    return defined({
      name: summaryOf(bare).name,
      message: left.get('errmsg') ?? message,
      stack: bare,
    });

  const stack = left.take(stackKeys, asStack) ?? left.take(STACK_KEYS, asStack);
  const has = (keys: string[]): boolean => keys.some((key) => asText(left.get(key)));
  if (!stack && !(has(TYPE_KEYS) && has(MESSAGE_KEYS))) return undefined;
  const told = stack ? summaryOf(stack) : {};
  return defined({
    name: left.take(TYPE_KEYS, asText) ?? told.name,
    // Go's loggers give an error as text, beside the stack.
    message: left.take(MESSAGE_KEYS, asText) ?? told.message ?? asText(left.get('error')),
    stack,
  });
}

function asStack(value: unknown): string | undefined {
  const isLines = Array.isArray(value) && value.every((line) => typeof line === 'string');
  return asText(isLines ? value.map((line) => line.replace(/\n$/, '')).join('\n') : value);
}

/** A stack names its error on the first line, or in Python on the last. */
function summaryOf(stack: string): { name?: string; message?: string } {
  const lines = stack.trim().split(/\r?\n/);
  const line = stack.startsWith('Traceback') ? lines.at(-1)! : lines[0];
  const [, name, message] = /^([\w.$\\]+): (.*)/.exec(line) ?? [];
  return { name, message };
}

/** An error whose frames are objects, as Java's JSON layouts write them. */
export function javaError(thrown: unknown): Bag | undefined {
  if (!isBag(thrown)) return undefined;
  const name = asText(thrown.name ?? thrown.className ?? thrown.exceptionType);
  const message = asText(thrown.message);
  const frames = thrown.extendedStackTrace ?? thrown.stepArray ?? thrown.frames;
  if (!Array.isArray(frames)) return defined({ name, message, stack: asText(frames) });
  const lines = frames.filter(isBag).map((frame) => {
    const method = [frame.class ?? frame.className, frame.method ?? frame.methodName];
    const place = [frame.file ?? frame.fileName, frame.line ?? frame.lineNumber];
    return `\tat ${joined(method, '.')}(${joined(place, ':')})`;
  });
  const cause = javaError(thrown.cause ?? (isBag(thrown.causedBy) && thrown.causedBy.exception));
  const own = [joined([name, message], ': '), ...lines].join('\n');
  return defined({
    name,
    message,
    stack: cause?.stack ? withCause(own, String(cause.stack)) : own,
  });
}

export function phpError(thrown: unknown): Bag | undefined {
  if (!isBag(thrown)) return undefined;
  const [name, message] = [asText(thrown.class), asText(thrown.message)];
  const frames = [thrown.file, thrown.trace].flat().filter(asText);
  return defined({
    name,
    message,
    stack: joined([joined([name, message], ': '), ...frames], '\n    at '),
  });
}

/** structlog's `dict_tracebacks` lists the last error first, then what led to it. */
export function pythonError(thrown: unknown): Bag | undefined {
  const chain = Array.isArray(thrown) ? thrown.filter(isBag) : [];
  if (!asText(chain[0]?.exc_type)) return undefined;
  const tracebacks = chain.toReversed().map(({ exc_type: type, exc_value: value, frames }) => {
    const lines = [frames]
      .flat()
      .filter(isBag)
      .map(({ filename, lineno, name }) =>
        joined(['  File "', filename, '", line ', lineno, ', in ', name], ''),
      );
    return ['Traceback (most recent call last):', ...lines, joined([type, value], ': ')].join('\n');
  });
  return errorOf(chain[0].exc_type, chain[0].exc_value, tracebacks.join('\n\n'));
}

/** An error of those parts that are text. The stack may be a list of lines. */
export function errorOf(name: unknown, message: unknown, stack?: unknown): Bag | undefined {
  return defined({ name: asText(name), message: asText(message), stack: asStack(stack) });
}

function joined(parts: unknown[], separator: string): string {
  return parts
    .filter((part) => typeof part === 'string' || typeof part === 'number')
    .join(separator);
}

function defined(error: Bag): Bag | undefined {
  const pairs = Object.entries(error).filter(([, value]) => value);
  return pairs.length > 0 ? Object.fromEntries(pairs) : undefined;
}
