// Cuts a value down to a number of bytes. The largest parts give way first, so one huge field
// does not cost a record its small ones.
import { Fields, type Value } from '../fields.js';
import { MORE_KEY, moreMarker } from './limits.js';
import { keySize, measure, VALUE_FRAMING } from './size.js';

const CUT_SUFFIX = '…[Truncated]';
const MARKER_BYTES = 64;

/** A value given less than this would be all marker. */
const LEAST_SHARE = 128;

export function shrink(value: Value, budget: number): Value {
  if (measure(value, budget) <= budget) return value;
  if (typeof value === 'string') return shrinkText(value, budget);
  if (value instanceof Uint8Array) return value.subarray(0, Math.max(0, budget - VALUE_FRAMING));
  if (Array.isArray(value)) return shrinkList(value, budget);
  if (!(value instanceof Fields)) return value;
  const kept = shrinkFields(value, budget - MARKER_BYTES);
  const cut = value.keys.length - kept.keys.length;
  if (cut > 0) kept.set(MORE_KEY, moreMarker(cut));
  return kept;
}

/** Keeps every field that can have a useful share, and splits the budget evenly among large ones. */
export function shrinkFields(fields: Fields, budget: number): Fields {
  const kept = new Fields();
  const sizes: number[] = [];
  let forValues = budget - VALUE_FRAMING;
  let promised = 0;
  fields.keys.forEach((key, i) => {
    const size = measure(fields.values[i], budget);
    const least = Math.min(size, LEAST_SHARE);
    const forKey = keySize(key);
    if (promised + least + forKey > forValues) return;
    promised += least;
    forValues -= forKey;
    sizes.push(size);
    kept.add(key, fields.values[i]);
  });
  const share = largestShare(sizes, forValues);
  return new Fields(
    kept.keys,
    kept.values.map((value, i) => (sizes[i] > share ? shrink(value, share) : value)),
  );
}

/** The highest cap on single sizes under which they all fit in the budget. */
export function largestShare(sizes: readonly number[], budget: number): number {
  const ascending = sizes.toSorted((a, b) => a - b);
  let left = budget;
  for (let i = 0; i < ascending.length; i++) {
    const even = Math.floor(left / (ascending.length - i));
    if (ascending[i] > even) return even;
    left -= ascending[i];
  }
  return Infinity;
}

/** The first items whole are worth more than a scrap of each. */
function shrinkList(items: Value[], budget: number): Value[] {
  const kept: Value[] = [];
  let left = budget - VALUE_FRAMING - MARKER_BYTES;
  for (const item of items) {
    const size = measure(item, left);
    if (size > left) {
      if (left >= LEAST_SHARE) kept.push(shrink(item, left));
      break;
    }
    kept.push(item);
    left -= size;
  }
  if (kept.length < items.length) kept.push(moreMarker(items.length - kept.length));
  return kept;
}

function shrinkText(text: string, budget: number): string {
  const room = new Uint8Array(Math.max(0, budget - measure(CUT_SUFFIX, Infinity)));
  // encodeInto stops at a whole character.
  const { read } = new TextEncoder().encodeInto(text.slice(0, room.length), room);
  return text.slice(0, read) + CUT_SUFFIX;
}
