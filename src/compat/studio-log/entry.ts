import { isErrorLike, type TopicCall } from '../../front/topics/call.js';
import type { TopicEntry } from '../../outputs/text/emoji.js';
import { read } from '../../record/values/kinds.js';
import { messageOf } from '../../record/text.js';
import { redacted } from '../shared/bridge.js';
import { assign } from '../shared/records.js';

/** An error in the place of data wins over whatever follows it. */
export function entryOf(
  ns: string,
  topic: string,
  base: unknown,
  call: TopicCall,
  isV2: boolean,
): TopicEntry {
  const [given, error] = isErrorLike(call.data) ? [undefined, call.data] : [call.data, call.error];
  const entry: TopicEntry = { ts: Date.now(), ns, topic };
  let data =
    given === undefined || given === null
      ? (base ?? given)
      : base
        ? assign(assign({}, base), typeof given === 'object' ? given : { data: given })
        : given;
  const [code, cause] = ['code', 'cause'].map((key) => read(Object(error), key));
  const ofCause = assign({}, typeof cause === 'object' ? cause : undefined);
  const { name: _name, message: _message, stack: _stack, ...own } = ofCause;
  const hasOwn = Object.keys(own).length > 0;
  if (code || hasOwn) {
    const fields = assign({}, typeof data === 'object' || data === undefined ? data : { data });
    data = { ...fields, code: code ?? fields.code, ...(hasOwn && { cause: own }) };
  }
  const stackOf = isV2 ? stack : plainStack;
  if (call.message !== undefined) entry.msg = redacted(call.message);
  if (data !== undefined && data !== null) entry.data = redacted(data);
  if (error) entry.stack = redacted(stackOf(error));
  if (cause) entry.cause = redacted(stackOf(cause));
  return entry;
}

/** An error's stack, led by its name and message if it lacks them. */
export function stack(error: unknown): string {
  const [name, message, own] = ['name', 'message', 'stack'].map((key) => read(Object(error), key));
  const head =
    name && message ? `${textOf(name)}: ${textOf(message)}` : textOf(message || name || error);
  const frames = own ? textOf(own) : '';
  if (head === '[object Object]') return frames;
  return frames === '' ? head : frames.includes(head) ? frames : `${head}\n${frames}`;
}

function plainStack(error: unknown): string {
  return textOf(read(Object(error), 'stack') || error);
}

function textOf(value: unknown): string {
  try {
    return String(value);
  } catch {
    return messageOf(value);
  }
}
