// Loggers that write JSON piece by piece can give a key twice, and `JSON.parse` keeps only the last.
import type { Bag } from '../record/values/kinds.js';
import { USUAL } from './dialects/dialect.js';
import { endOfString } from '../record/exact-json.js';

const [SPACE, QUOTE, BACKSLASH] = [0x20, 0x22, 0x5c];
const TIME_AND_LEVEL: readonly string[] = [...USUAL.time, ...USUAL.level];

/** A quick test: more colons could follow a key than the objects that were read have keys. */
export function mayRepeat(json: string, objects: Bag[]): boolean {
  let count = 0;
  for (let at = json.indexOf(':'); at >= 0; at = json.indexOf(':', at + 1)) {
    const before = json.charCodeAt(at - 1);
    if (before !== QUOTE) count += Number(before <= SPACE);
    // One backslash shows that this is JSON within a string.
    else if (json.charCodeAt(at - 2) !== BACKSLASH || json.charCodeAt(at - 3) === BACKSLASH)
      count++;
  }
  return count > keysIn(objects);
}

function keysIn(holder: object): number {
  const values = Array.isArray(holder) ? holder : Object.values(holder);
  let count = values === holder ? 0 : values.length;
  for (const value of values) if (typeof value === 'object' && value) count += keysIn(value);
  return count;
}

/** The keys that a logger writes before its caller's. slog and zap do so with `msg`, but not pino. */
export function leadingKeysOf({ pid, hostname, level, time }: Bag): readonly string[] {
  const isPino = (pid && hostname) || (typeof level === 'number' && typeof time === 'number');
  return isPino ? TIME_AND_LEVEL : [...TIME_AND_LEVEL, 'msg'];
}

/**
 * The last of a repeated key keeps its name, and the others become `_key`, `_key2` and so on.
 * For a `leading` key of an outermost object, it is the first. `json` must be valid.
 */
export function withoutRepeats(json: string, leading: readonly string[]): string {
  /** For each open object, where each of its keys starts. */
  const open: Map<string, number[]>[] = [];
  const renamed: [start: number, key: string][] = [];
  const colon = /\s*:/y;
  for (let at = 0; at < json.length; at++) {
    if (json[at] === '{') open.push(new Map());
    else if (json[at] === '}') rename(open.pop()!, open.length === 0 ? leading : [], renamed);
    else if (json[at] === '"') {
      const end = (colon.lastIndex = endOfString(json, at));
      if (colon.test(json)) {
        const [keys, key] = [open.at(-1)!, JSON.parse(json.slice(at, end)) as string];
        if (keys.has(key)) keys.get(key)!.push(at);
        else keys.set(key, [at]);
      }
      at = end - 1;
    }
  }
  let [mended, from] = ['', 0];
  for (const [start, key] of renamed.toSorted(([a], [b]) => a - b)) {
    mended += json.slice(from, start) + JSON.stringify(key);
    from = endOfString(json, start);
  }
  return mended + json.slice(from);
}

function rename(
  keys: Map<string, number[]>,
  leading: readonly string[],
  renamed: [number, string][],
): void {
  for (const [key, starts] of keys) {
    let n = 1;
    for (const start of leading.includes(key) ? starts.slice(1) : starts.slice(0, -1)) {
      let free = `_${key}`;
      while (keys.has(free)) free = `_${key}${++n}`;
      keys.set(free, []);
      renamed.push([start, free]);
    }
  }
}
