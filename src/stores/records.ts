// A stored line, as the records that `stream` and `query` give.
import { matches, type Filter } from '../reading/filter.js';
import { parseLine } from '../reading/parse.js';
import { matchingEntries } from './search.js';
import type { StoredRecord } from './types.js';

/** Those that match. Undefined if the line holds no JSON object. */
export function recordsOf(text: string, filter: Filter): StoredRecord[] | undefined {
  const { entries, object } = parseLine(text);
  if (entries.length === 0 && !object) return undefined;
  const found =
    entries.length > 0
      ? entries.filter(({ line }) => matches(line, filter))
      : matchingEntries(text, filter);
  // What was added comes back whole, even if it looks like an export with records inside.
  const isWhole = object && found.length > 0 && !found[0].otel && object !== entries[0]?.source;
  const records = isWhole ? [object] : found.map(({ source }) => source);
  if (/\d{16}/.test(text)) records.forEach(restoreNumbers);
  return records;
}

/** A large number that was added as one comes back as one. Only what would lose a digit stays a BigInt. */
function restoreNumbers(record: StoredRecord): void {
  const pending = [record];
  for (const holder of pending) {
    for (const [key, value] of Object.entries(holder)) {
      if (typeof value === 'object' && value !== null) pending.push(value as StoredRecord);
      else if (typeof value !== 'bigint') continue;
      else if (String(Number(value)) === String(value)) holder[key] = Number(value);
      else if (!Object.hasOwn(holder, 'toJSON'))
        Object.defineProperty(holder, 'toJSON', {
          value: toJSON,
          configurable: true,
          writable: true,
        });
    }
  }
}

/** `JSON.stringify` would throw at a BigInt. It alone passes a key; a logger gets the BigInt. */
function toJSON(this: StoredRecord, key?: string): unknown {
  // Node.js 20 cannot write the digits as a number, so there they are a string.
  const { rawJSON = String } = JSON as { rawJSON?(text: string): unknown };
  const exact = (value: unknown): unknown =>
    typeof value === 'bigint' && key !== undefined ? rawJSON(String(value)) : value;
  return Array.isArray(this)
    ? this.map(exact)
    : Object.fromEntries(Object.entries(this).map(([name, value]) => [name, exact(value)]));
}
