// The forms of a bunyan-style call, other than the plain `(message)` and `(fields, message)`.
import { ERROR_KEY, LONG_ERROR_KEYS } from '../../record/errors.js';
import { REDACTED } from '../../record/values/redact-option.js';
import { isBag, ownText, type Bag } from '../../record/values/kinds.js';
import { holdsFields, isReadableError } from '../arguments.js';
import { fill, show, type Copier } from '../format.js';

export interface ParsedCall {
  readonly message: string | undefined;
  /** Later ones win. */
  readonly fields: object[];
}

/**
 * After the placeholders have taken theirs, an object joins the fields, an error becomes `err` or
 * the next free error field, and anything else is added to the message. So is an id, and an object
 * whose fields another would replace.
 */
export function parseCall(args: unknown[], core: Copier): ParsedCall {
  const fields: object[] = [];
  let hasError = false;
  const takeError = (value: unknown): boolean => {
    if (hasError || !isReadableError(value)) return false;
    fields.push({ [ERROR_KEY]: value });
    return (hasError = true);
  };
  const takeFields = (value: unknown): boolean => {
    if (!holdsFields(value)) return false;
    if (!hasKey(value, ERROR_KEY)) {
      fields.push(value);
    } else if (hasError) {
      return false;
    } else {
      fields.push(value);
      hasError = true;
    }
    return true;
  };
  const takeFurtherError = (value: unknown): boolean => {
    if (!isReadableError(value)) return false;
    const bags = [...fields, ...args.filter(holdsFields)];
    const key = LONG_ERROR_KEYS.find((name) => !bags.some((bag) => hasKey(bag, name)));
    if (key !== undefined) fields.push({ [key]: value });
    return key !== undefined;
  };

  const [first] = args;
  const skipsFirst = (first === null || first === undefined) && args.length > 1;
  let next = skipsFirst || takeFields(first) || takeError(first) ? 1 : 0;
  const afterFirst = next;

  const parts: string[] = [];
  const template = args[next];
  if (typeof template === 'string' && next + 1 < args.length) {
    const formatted = fill(template, args, next + 1, core);
    parts.push(formatted.text);
    next = formatted.next;
  }
  const filled = args.slice(afterFirst, next);
  const rest = args.slice(next);
  const clashing = rest.length > 1 ? withSharedKeys(rest.filter(holdsFields)) : undefined;
  for (const value of rest) {
    const text = holdsFields(value) ? textOf(value, core) : undefined;
    if (text !== undefined) {
      parts.push(text);
      // Not just an id, but something with a name and fields too.
      if (
        !('toJSON' in (value as Bag)) &&
        keysOf(value as Bag).filter((key) => key !== 'toString').length > 1
      )
        takeFields(value);
    } else if (
      !(takeFields(value) || takeError(value) || takeFurtherError(value)) ||
      clashing?.has(value)
    ) {
      parts.push(show(value, core));
    }
  }
  // `%s` shows only an error's message. Its stack is worth keeping too.
  filled.some(takeError);
  return { message: parts.length > 0 ? parts.join(' ') : undefined, fields };
}

/** The text of an object that stands for one value, as an id does. */
function textOf(value: object, core: Copier): string | undefined {
  try {
    if (typeof (value as Bag).toJSON === 'function') {
      const plain = core.toPlain(value);
      return plain === undefined || isBag(plain) ? undefined : show(plain, core);
    }
    const text = ownText(value);
    // The text could show a field that is to be hidden.
    return text !== undefined && !core.toJson(value)?.includes(REDACTED) ? text : undefined;
  } catch {
    return undefined;
  }
}

function withSharedKeys(objects: object[]): Set<unknown> {
  const owners = new Map<string, object>();
  const sharing = new Set<unknown>();
  for (const object of objects) {
    for (const key of keysOf(object)) {
      const owner = owners.get(key) ?? object;
      if (owner !== object) sharing.add(owner).add(object);
      owners.set(key, object);
    }
  }
  return sharing;
}

function keysOf(value: object): string[] {
  try {
    return Object.keys(value);
  } catch {
    return [];
  }
}

function hasKey(fields: object, key: string): boolean {
  try {
    return Object.hasOwn(fields, key);
  } catch {
    return false;
  }
}
