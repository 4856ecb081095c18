// The forms in which `redact` finds its names, and `secrets` its own.
import { AT, DASHES, SEPARATOR, TABLE } from './clues.js';
import { decodeAscii, endOf, LISTED, REDACTED, valueOf } from './spans.js';
import type { Form, Hiding, Judge, Span } from './spans.js';
import { valueAfter } from './text-values.js';
import { isEmptyValue } from './words.js';

/** A port is no password. One with a bare `/` is wrong, but common. The user may be masked already. */
export const URL_PASSWORD: Form = {
  kind: 'url_password',
  clue: AT,
  pattern:
    /:\/\/(?:\[Redacted\]|[^\s:/?#["]{0,256}):(?!\d*[/?#,])(?<value>[^\s/"]+(?=@)|[^\s@":]{1,128}(?=@))/dg,
  locate: (match, hiding) => hiding('password') && valueOf(match),
};

export const NAMED_VALUES: Form[] = [
  URL_PASSWORD,
  // A field of a multipart body, raw or inside a JSON string.
  {
    clue: DASHES,
    pattern:
      /form-data; name=\\?"(?<name>[^"\\\r\n]{1,64})\\?".{0,256}?(?:\r?\n[\w-]{1,32}: .{0,128}){0,4}(?:\r?\n|\\r\\n){2}(?<value>[^]*?)(?=(?:\r?\n|\\r\\n)--(?!---(?:BEGIN|END) )|$)/dg,
  },
  // What `console.table` prints.
  { clue: TABLE, pattern: /┐\n[^┐└]*/g, locate: locateCells },
  // `name=value` or `name: value`, though not `==`, nor the colon of a time, a URL or a stack frame.
  // The name is read backwards. A query may hold another URL, encoded, and Go's tests say `--- PASS:`.
  {
    clue: SEPARATOR,
    pattern:
      /(?:=(?!=)>?|%3[Dd]|:(?:(?=[ \t"'])|(?<=["']:))(?<!--- PASS:))(?<=(?:([?&]|%3[Ff]|%26)|%3[Dd]|\\n|[^\w.%[\]-]|^)([\w.%[\]-]+?)(\\{0,7}["'`])?( ?(?:=>?|%3[Dd]|:)))/g,
    locate: locatePair,
  },
];

/** A longer value is masked unjudged: it is no count or word, and would be read over and over. */
const LONGEST_JUDGED = 256;

function locatePair(match: RegExpExecArray, hiding: Hiding): Span | undefined {
  const { input: text, 1: query, 2: written, 3: quote = '', 4: separator } = match;
  const name = decodeAscii(written.slice(-128));
  const known = hiding(name, query !== undefined);
  if (known === undefined && !/^key$/i.test(name)) return undefined;
  const start = endOf(match) - separator.length - quote.length - written.length;
  const before = text.slice(Math.max(0, start - 16), start);
  // A kind of key may be named in two words: `API key`.
  const judge = known ?? hiding(`${/[A-Za-z]+ $/.exec(before)?.[0] ?? ''}${name}`);
  const pair = { before, name, query, quote, separator, isListed: judge === LISTED };
  const span = judge && valueAfter(text, endOf(match), pair);
  const value = span && text.slice(span.start, span.end);
  if (!value) return undefined;
  const around = text.slice(Math.max(0, start - 64), span.end + 64);
  return value.length > LONGEST_JUDGED || judge!(value, around) ? span : undefined;
}

const CELL = /(?<=│)(?: +'(?:[^'\\]|\\.)*'(?= +│))?[^│]*(?=│)/g;

/** A cell is named by its column, by its row, and by any earlier cell of the row that is a name. */
function locateCells(match: RegExpExecArray, hiding: Hiding): Span | undefined {
  let columns: string[] | undefined;
  const maskRow = (row: string): string => {
    const cells: string[] = [];
    const judges = new Set<Judge | undefined>();
    const masked = row.replace(CELL, (cell) => {
      const value = cell.trim().replace(/^(['"`])(.*)\1$/, '$2');
      const column = columns?.[cells.length] ?? '';
      const previous = columns && cells.at(-1);
      cells.push(value.slice(-128));
      if (previous === undefined) return cell;
      // Elsewhere than in the index or before a value, several words are a sentence and no name.
      if (cells.length === 2 || /^values?$/i.test(column) || /^[\w.-]+$/.test(previous))
        judges.add(hiding(previous));
      const isSecret =
        !isEmptyValue(value) && [hiding(column), ...judges].some((judge) => judge?.(value));
      return isSecret ? ` ${REDACTED} `.padEnd(cell.length) : cell;
    });
    columns ??= cells;
    return masked;
  };
  const mask = match[0].replace(/│.*/g, maskRow);
  return mask === match[0] ? undefined : { ...valueOf(match), mask };
}
