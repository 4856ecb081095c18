// A topic call, `([message][, data][, error])`, and the record that it gives.
import type { Bindings, CoreLogger } from '../../core/call.js';
import { ERROR_KEY } from '../../record/errors.js';
import { levelOfSeverity } from '../../record/levels.js';
import { messageOf } from '../../record/text.js';
import type { Topic } from '../../record/topics.js';
import { type Bag } from '../../record/values/kinds.js';
import { describeError } from '../../record/values/special-objects.js';
import { holdsFields, isReadableError } from '../arguments.js';

export interface TopicCall {
  readonly message: string | undefined;
  readonly data: unknown;
  readonly error: unknown;
}

/** By position alone. */
export function topicArguments(first: unknown, second: unknown, third: unknown): TopicCall {
  const hasMessage = typeof first === 'string';
  const skipsMessage =
    !hasMessage && (first === undefined || first === null) && third !== undefined;
  const message = hasMessage ? first : undefined;
  const data = hasMessage || skipsMessage ? second : first;
  const error = hasMessage || skipsMessage ? third : second;
  return { message, data, error };
}

/** An error may come early, and what follows it is then the message or the data. */
export function parseTopicCall(first: unknown, second: unknown, third: unknown): TopicCall {
  const call = topicArguments(first, second, third);
  const { message, data: error, error: after } = call;
  if (!isErrorLike(error) || isErrorLike(after)) return call;
  return message === undefined && typeof after === 'string'
    ? { message: after, data: undefined, error }
    : { message, data: after, error };
}

export function isErrorLike(value: unknown): value is Error {
  if (typeof value !== 'object' || value === null) return false;
  try {
    const { stack, name, message } = value as Bag;
    if (typeof stack === 'string') return true;
    return (
      typeof name === 'string' &&
      typeof message === 'string' &&
      value.toString !== Object.prototype.toString
    );
  } catch {
    return false;
  }
}

export function emitTopic(
  core: CoreLogger,
  topic: Topic,
  severityNumber: number,
  call: TopicCall,
  bindings: Bindings | undefined,
): void {
  const { message, data, error } = call;
  const level = levelOfSeverity(severityNumber);
  const fields =
    data === undefined || data === null ? undefined : holdsFields(data) ? data : { data };
  const moreFields =
    error === undefined || error === null ? undefined : [{ [ERROR_KEY]: asLogged(error) }];
  core.emit({
    level,
    body: message,
    fields,
    moreFields,
    bindings,
    labels: { topic },
    overrides: { severityNumber },
  });
}

/** Whatever stands in the error's place becomes `exception.*`. */
function asLogged(error: unknown): unknown {
  if (isReadableError(error)) return error;
  try {
    if (isErrorLike(error)) return describeError(error);
  } catch {
    // A proxy refused to list its keys.
  }
  return {
    name: 'Error',
    message: messageOf(error),
    ...(typeof error === 'object' && { value: error }),
  };
}
