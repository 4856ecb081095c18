import type { TopicCall } from '../../front/topics/call.js';
import type { TopicEntry } from '../../outputs/text/emoji.js';
import { isBag, type Bag } from '../../record/values/special-objects.js';
import { redacted } from '../shared/bridge.js';
import { assign } from '../shared/records.js';

/** Version 2 makes sure that a stack starts with its error's name and message. */
export function entryOf(
  ns: string,
  topic: string,
  base: unknown,
  { message, data: given, error }: TopicCall,
  isV2: boolean,
): TopicEntry {
  const entry: TopicEntry = { ts: Date.now(), ns, topic };
  let data =
    given === undefined || given === null
      ? (base ?? given)
      : base
        ? assign(assign({}, base), typeof given === 'object' ? given : { data: given })
        : given;
  const { code, cause } = Object(error) as Bag;
  if (error && code) data = { ...Object(data), code };
  if (isBag(cause)) {
    const { name: _name, message: _message, stack: _stack, ...own } = assign({}, cause);
    if (Object.keys(own).length > 0) data = { ...Object(data), cause: own };
  }
  if (message !== undefined) entry.msg = message;
  if (data !== undefined && data !== null) entry.data = redacted(data);
  if (error) entry.stack = stackOf(error, isV2);
  if (cause) entry.cause = stackOf(cause, isV2);
  return entry;
}

function stackOf(error: unknown, isV2: boolean): string {
  const { name, message, stack } = Object(error) as Bag;
  const text = typeof stack === 'string' ? stack : '';
  const head = `${String(name)}: ${String(message)}`;
  return isV2 && name && message && !text.startsWith(head)
    ? `${head}\n${text}`.trimEnd()
    : text || String(error);
}
