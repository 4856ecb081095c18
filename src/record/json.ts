import { toBase64 } from '../platform/runtime.js';
import { stringifyExactly } from './exact-json.js';
import { Fields, type Value } from './fields.js';

/** Valid in JSON, but a terminal or a line splitter would act on them. */
const UNSAFE_IN_A_LINE = /[\u007f-\u009f\u2028\u2029]/g;

export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

export function quote(text: string): string {
  return JSON.stringify(text.toWellFormed()).replace(UNSAFE_IN_A_LINE, unicodeEscape);
}

/** The JSON form of a value. The ndjson encoder writes the same text straight to bytes. */
export function toJson(value: Value): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'number' && !Number.isFinite(value)) return `"${value}"`;
  if (value === null || typeof value !== 'object') return String(value);
  if (Array.isArray(value)) return `[${value.map(toJson).join(',')}]`;
  if (!(value instanceof Fields)) return `"${toBase64(value)}"`;
  return `{${value.keys.map((key, i) => `${quote(key)}:${toJson(value.values[i])}`).join(',')}}`;
}

/** `JSON.stringify` for data that was read back, where a BigInt or bytes can turn up. */
export function stringify(value: unknown, indent?: number | string): string {
  return JSON.stringify(
    value,
    (_key, item: unknown) =>
      typeof item === 'bigint' ? String(item) : item instanceof Uint8Array ? toBase64(item) : item,
    indent,
  );
}

/** The same, but a BigInt is written as the number that it was read from. */
export function exactJson(value: unknown, indent?: number | string): string {
  return stringifyExactly(value, indent, (item) =>
    item instanceof Uint8Array ? toBase64(item) : item,
  );
}
