import { utf8Length } from '../../platform/runtime.js';
import { Fields, type Value } from '../fields.js';

/** The most that tags, lengths and a number can take for one value and its key. */
export const VALUE_BOUND = 32;

/** A UTF-16 unit is at most three bytes of UTF-8. */
export const UNIT_BOUND = 3;

/** The upper bound that `Snapshot` adds up as it goes, for values built some other way. */
export function sizeBound(value: Value): number {
  if (value === null || typeof value !== 'object') {
    return VALUE_BOUND + (typeof value === 'string' ? value.length * UNIT_BOUND : 0);
  }
  if (value instanceof Uint8Array) return VALUE_BOUND + value.length;
  let size = VALUE_BOUND;
  if (value instanceof Fields) for (const key of value.keys) size += key.length * UNIT_BOUND;
  for (const item of value instanceof Fields ? value.values : value) size += sizeBound(item);
  return size;
}

/** Protobuf framing around a value and around a key, with lengths of up to four bytes. */
export const VALUE_FRAMING = 12;
const KEY_FRAMING = 8;

export function keySize(key: string): number {
  return KEY_FRAMING + utf8Length(key);
}

/** The encoded size, slightly overstated. Stops counting once it is past `enough`. */
export function measure(value: Value, enough: number): number {
  if (typeof value === 'string') {
    return VALUE_FRAMING + (value.length > enough ? value.length : utf8Length(value));
  }
  if (value === null || typeof value !== 'object') return VALUE_FRAMING + 1;
  if (value instanceof Uint8Array) return VALUE_FRAMING + value.length;
  const items = value instanceof Fields ? value.values : value;
  let size = VALUE_FRAMING;
  for (let i = 0; i < items.length && size <= enough; i++) {
    if (value instanceof Fields) size += keySize(value.keys[i]);
    size += measure(items[i], enough - size);
  }
  return size;
}
