// JSON whose integers keep every digit. Node.js 20 has neither a reviver's `source` nor
// `JSON.rawJSON`, so a large integer passes through `JSON` as a marked string.
// The panel's page uses this too, so it imports nothing.

/** Random, so that no logged text can pass for a number. */
const MARK = `integer${Math.random().toString(36).slice(2)}:`;
const MARKED = new RegExp(`"${MARK}(-?\\d+)"`, 'g');

const QUOTE_OR_NUMBER = /"|-?\d[\d.eE+-]*(?:\s*:)?/g;
const LONG_INTEGER = /^(-?[1-9]\d{15,399})(?:\.0+)?$/;

type Convert = (digits: string) => unknown;
type Reviver = (key: string, value: unknown) => unknown;

/** `JSON.parse`, but an integer past 2^53 becomes what `convert` makes of its digits. */
export function exactValue<T>(json: string, convert?: Convert, revive?: Reviver): T {
  const mayRound = /[:,[]\s*-?\d{16}/.test(json);
  return mayRound ? parseExactly(json, convert, revive) : JSON.parse(json, revive);
}

/** The slow part, for a text known to need it. A number too large for a double stays as text. */
export function parseExactly<T>(json: string, convert: Convert = BigInt, revive?: Reviver): T {
  let [marked, copied] = ['', 0];
  QUOTE_OR_NUMBER.lastIndex = 0;
  for (let match; (match = QUOTE_OR_NUMBER.exec(json));) {
    const { 0: token, index } = match;
    if (token === '"') {
      const end = endOfString(json, index);
      if (end < 0) break;
      QUOTE_OR_NUMBER.lastIndex = end;
    } else if (Math.abs(Number(token)) > Number.MAX_SAFE_INTEGER) {
      const digits = LONG_INTEGER.exec(token)?.[1];
      if (!digits && Number.isFinite(Number(token))) continue;
      marked += `${json.slice(copied, index)}"${digits ? MARK + digits : token}"`;
      copied = index + token.length;
    }
  }
  if (copied === 0) return JSON.parse(json, revive);
  return JSON.parse(marked + json.slice(copied), (key, value: unknown) => {
    const isMarked = typeof value === 'string' && value.startsWith(MARK);
    const exact = isMarked ? convert(value.slice(MARK.length)) : value;
    return revive ? revive(key, exact) : exact;
  });
}

/** `JSON.stringify`, but a BigInt is written as a number. `replace` sees every other value. */
export function stringifyExactly(
  value: unknown,
  indent?: number | string,
  replace = (item: unknown): unknown => item,
): string {
  let hasBigInt = false;
  const json = JSON.stringify(
    value,
    (_key, item: unknown) => {
      if (typeof item !== 'bigint') return replace(item);
      hasBigInt = true;
      return MARK + item;
    },
    indent,
  );
  return hasBigInt ? json.replace(MARKED, '$1') : json;
}

/** The index after the string that starts at `start`, or -1 if it does not end. */
export function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let escapes = 0;
    while (text[at - escapes - 1] === '\\') escapes++;
    if (escapes % 2 === 0) return at + 1;
  }
  return -1;
}
