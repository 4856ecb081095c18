// JSON as programs write it: with integers past 2^53, Python's NaN, and several objects in a row.
import { endOfString, parseExactly } from '../record/exact-json.js';
import { isBag, type Bag } from '../record/values/kinds.js';

/** Whatever prints or sends a value calls itself once for each level. */
export const MAX_DEPTH = 500;

export const TOO_DEEP = Symbol('too deep');

const [PLAIN, ROUNDED, DEEP] = [0, 1, 2];
const BARE_CONSTANT = /^(?:NaN|-?Infinity)/;

/**
 * The objects of a text that holds nothing else but the brackets and commas of an array around
 * them. An integer past 2^53 is a BigInt.
 */
export function objectsOf(text: string): Bag[] | typeof TOO_DEEP | undefined {
  const whole = text.charCodeAt(0) === 0x7b ? parse(text) : undefined;
  if (whole !== undefined) return whole === TOO_DEEP ? whole : [whole];
  const objects: Bag[] = [];
  for (const json of split(text) ?? []) {
    const object = parse(json);
    if (!isBag(object)) return object;
    objects.push(object);
  }
  return objects.length > 0 ? objects : undefined;
}

function parse(json: string): Bag | typeof TOO_DEEP | undefined {
  try {
    const object = JSON.parse(json) as Bag;
    const found = examine(object, 1);
    if (found === DEEP) return TOO_DEEP;
    return found === ROUNDED ? parseExactly<Bag>(json) : object;
  } catch {
    return undefined;
  }
}

/** Quicker than a search of the text, or a reviver. */
function examine(holder: object, depth: number): number {
  if (depth > MAX_DEPTH) return DEEP;
  let found = PLAIN;
  for (const value of Array.isArray(holder) ? holder : Object.values(holder)) {
    if (typeof value === 'number') {
      if (Math.abs(value) > Number.MAX_SAFE_INTEGER) found = ROUNDED;
    } else if (typeof value === 'object' && value !== null) {
      found = Math.max(found, examine(value, depth + 1));
      if (found === DEEP) break;
    }
  }
  return found;
}

/** The text of each object, with NaN and Infinity in quotes. */
function split(text: string): string[] | undefined {
  const texts: string[] = [];
  let [depth, from, mended] = [0, 0, ''];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '{') {
      if (depth++ === 0) [from, mended] = [at, ''];
    } else if (depth === 0) {
      if (!' \t\r\n[],'.includes(character)) return undefined;
    } else if (character === '}') {
      if (--depth === 0) texts.push(mended + text.slice(from, at + 1));
    } else if (character === '"') {
      at = endOfString(text, at) - 1;
      if (at < 0) return undefined;
    } else if ('NI-'.includes(character)) {
      const constant = BARE_CONSTANT.exec(text.slice(at, at + 9))?.[0];
      if (!constant) continue;
      mended += `${text.slice(from, at)}"${constant}"`;
      from = at + constant.length;
      at = from - 1;
    }
  }
  return depth === 0 ? texts : undefined;
}
