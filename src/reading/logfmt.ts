import type { Bag } from '../record/values/kinds.js';
import { endOfString } from '../record/exact-json.js';

const KEY = /([^\s="]{1,256})=/y;
const BARE_VALUE = /[^\s"]*/y;
const SPACE = /\s*/y;

/** Go's escapes that JSON lacks, and JSON's own, so that `\\x` is not taken for one. */
const ESCAPE = /\\(?:x([\da-fA-F]{2})|U([\da-fA-F]{8})|([av])|.)|\t/g;

/** The pairs of a line that holds nothing but `key=value` and `key="a value"`. */
export function readLogfmt(text: string): Bag | undefined {
  const pairs = new Map<string, unknown>();
  const match = (pattern: RegExp, at: number): RegExpExecArray | null => {
    pattern.lastIndex = at;
    return pattern.exec(text);
  };
  for (let at = match(SPACE, 0)![0].length; at < text.length;) {
    const key = match(KEY, at)?.[1];
    if (key === undefined) return undefined;
    const start = at + key.length + 1;
    const isQuoted = text[start] === '"';
    const end = isQuoted ? endOfString(text, start) : start + match(BARE_VALUE, start)![0].length;
    if (end < 0) return undefined;
    const value = (isQuoted ? unquoted : typed)(text.slice(start, end));
    at = end + match(SPACE, end)![0].length;
    if (value === undefined || (at === end && at < text.length)) return undefined;
    // slog repeats a key that the caller also used, and puts its own first.
    let free = key;
    for (let n = 0; pairs.has(free); n++) free = n === 0 ? `_${key}` : `_${key}${pairs.size + n}`;
    pairs.set(free, value);
  }
  return pairs.size > 0 ? Object.fromEntries(pairs) : undefined;
}

/** Only what would be written the same way again, so that 007 and 1.10 stay text. */
function typed(text: string): unknown {
  if (text === 'true' || text === 'false') return text === 'true';
  const number = Number(text);
  return String(number) === text && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : text;
}

function unquoted(quoted: string): string | undefined {
  const asJson = (found: string, byte?: string, point?: string, letter?: string): string => {
    const code = byte ?? point ?? (letter && (letter === 'a' ? '07' : '0b'));
    if (!code) return found === '\t' ? '\\t' : found;
    return JSON.stringify(String.fromCodePoint(parseInt(code, 16))).slice(1, -1);
  };
  try {
    return JSON.parse(quoted.replace(ESCAPE, asJson)) as string;
  } catch {
    return undefined;
  }
}
