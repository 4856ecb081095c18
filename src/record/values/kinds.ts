// What kind of thing a value is. Kinds go by tag or by shape, because `instanceof` fails across
// realms (vm contexts, Jest).
import { messageOf } from '../text.js';

export type Bag = Record<string, unknown>;

export function tagOf(value: object): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function isError(value: unknown): value is Error {
  if (typeof value !== 'object' || value === null) return false;
  return value instanceof Error || tagOf(value) === 'Error' || tagOf(value) === 'DOMException';
}

export function isPlainObject(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

export function throwsMarker(thrown: unknown): string {
  return `[Throws: ${messageOf(thrown)}]`;
}

export function read(source: object, key: string | number): unknown {
  try {
    return (source as Bag)[key];
  } catch (thrown) {
    return throwsMarker(thrown);
  }
}

export function isBag(value: unknown): value is Bag {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** What an id, a URL or the like says it is. Arrays and buffers only flatten themselves. */
export function ownText(value: object): string | undefined {
  if (Symbol.iterator in value || tagOf(value) === 'Date') return undefined;
  if (typeof value.toString !== 'function' || value.toString === Object.prototype.toString)
    return undefined;
  const text = String(value);
  return text.startsWith('[object ') ? undefined : text;
}
