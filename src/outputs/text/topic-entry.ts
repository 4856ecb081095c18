import { ERROR_KEY } from '../../record/errors.js';
import { TOPIC_KEY } from '../../record/topics.js';
import type { Bag } from '../../record/values/kinds.js';
import { BASIC, type TopicEntry } from './emoji.js';

/** A record's fields as the emoji formats take them: the error's stack and cause stand apart. */
export function topicEntry(ts: number, ns: string, msg: string, fields: Bag): TopicEntry {
  const { [TOPIC_KEY]: topic, [ERROR_KEY]: error, ...data } = fields;
  const entry: TopicEntry = { ts, ns, topic: String(topic), msg, data };
  if (error === undefined) return entry;
  if (!hasText(error)) return { ...entry, data: { ...data, [ERROR_KEY]: error } };
  const { cause, ...own } = ownFields(error);
  const ofCause = hasText(cause) ? ownFields(cause) : undefined;
  return {
    ...entry,
    msg: msg === error.message ? undefined : msg,
    data: {
      ...own,
      ...data,
      ...(ofCause && Object.keys(ofCause).length > 0 && { cause: ofCause }),
    },
    stack: stackOf(error),
    cause:
      cause === undefined
        ? undefined
        : hasText(cause)
          ? stackOf(cause)
          : typeof cause === 'object'
            ? BASIC.value(cause)
            : String(cause),
  };
}

function hasText(error: unknown): error is Bag {
  const { stack, message } = Object(error) as Bag;
  return typeof stack === 'string' || typeof message === 'string';
}

function ownFields({ name: _name, message: _message, stack: _stack, ...own }: Bag): Bag {
  return own;
}

function stackOf({ name = 'Error', message = '', stack = '' }: Bag): string {
  const text = String(stack);
  return text !== '' && text.includes(String(message))
    ? text
    : `${String(name)}: ${String(message)}\n${text}`.trimEnd();
}
