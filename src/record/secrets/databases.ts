// What database clients and ORMs quote of a query's values.
import { LABEL, QUOTE, SEPARATOR } from '../masking/clues.js';
import {
  endOf,
  endOfRun,
  type Form,
  type Hiding,
  type Judge,
  type Span,
} from '../masking/spans.js';
import { endOfNested, quoted, wordAt } from '../masking/text-values.js';

const BOUND_KEY = /^(?:params|parameters|bindings|values|args)$/i;
const KEYWORD = /\b(?:select|insert|update|delete|call|merge|replace|exec)\s/i;
const PLACEHOLDER = /\$\w{0,8}1\b|[=<>(, ]\?|[=(] ?[:@]\w/;

const hasValues: Judge = (value) =>
  typeof value === 'string' ? /^[[{]\s*[^\s\]}]/.test(value) : Object.keys(value ?? []).length > 0;

/** A query's bound values have no names, so any of them may be a secret. */
export function judgeOfBound(name: string, isQuery: () => boolean): Judge | undefined {
  return BOUND_KEY.test(name) && isQuery() ? hasValues : undefined;
}

export function hasQuery(text: unknown): boolean {
  return typeof text === 'string' && KEYWORD.test(text) && PLACEHOLDER.test(text);
}

export const DATABASE_FORMS: Form[] = [
  // A login, as in `CREATE USER`.
  {
    clue: LABEL,
    pattern: /\b(?:password|identified(?: with \w{1,32})? by)[ \t]{1,8}(?=\\?')/gi,
    locate: (match, hiding) => hiding('password') && quoted(match.input, endOf(match)),
  },
  // A comparison other than `=`, with a string or a list of them.
  {
    clue: QUOTE,
    pattern:
      / (?:in ?(?=\( ?\\?')|(?:i?like|<>|!=) (?=\\?'))(?<=\b(?<name>\w{1,64})[\\"`\]]{0,2}(?: not)? \S{2,5} ?)/gi,
    locate: (match) => quoted(match.input, endOf(match)) ?? inBrackets(match.input, endOf(match)),
  },
  // The rows of an INSERT, unless they are placeholders.
  {
    clue: LABEL,
    pattern:
      /\)\s{0,16}values\s{0,16}\((?!(?:[\s,?]|[$:@]\w+\b|\w{1,16}\(\)|default|null){1,4096}\))/gi,
    locate: (match, hiding) =>
      hasSecretColumn(match, hiding) ? inBrackets(match.input, endOf(match) - 1) : undefined,
  },
  // PostgreSQL's `Key (a, b)=(1, 2)`, and its row that names no columns.
  {
    clue: LABEL,
    pattern: /(?:\)=|Failing row contains )\(/g,
    locate: (match, hiding) =>
      match[0][0] === 'F' || hasSecretColumn(match, hiding) ? rowAfter(match) : undefined,
  },
  // A value and then its column, as MySQL and Mongoose have them: `'…' for key 'users.pin'`.
  {
    clue: LABEL,
    pattern:
      / (?:for|at) (?:key|column|path) (?<=(?:^|[ :"])\\?\2(?<value>.{0,255}?[^\\])\\?(['"`])[a-z ()]{1,48})(?:[\\'"`\w]{1,66}\.){0,2}[\\'"`]{0,2}(?<name>\w{1,64})/dg,
  },
  // Mongoose's other order.
  { clue: LABEL, pattern: /Path `(?<name>[\w.]{1,64})` \(`(?<value>[^`]*)/dg },
  // Drizzle ends its message with the bound values, bare. That message may be in a JSON string.
  {
    clue: SEPARATOR,
    pattern: /params: (?<=(\\n|\n|\+\n {1,64}['"`])params: )/g,
    locate: (match, hiding) =>
      hiding('params') &&
      wordAt(match.input, endOf(match), match[1] === '\\n' ? IN_JSON : IN_STACK),
  },
];

const IN_STACK = /(?:\n|\\n) {4,64}at |$/g;
const IN_JSON = /\\n {4,64}at |(?<!\\)"|$/g;

function inBrackets(text: string, opening: number): Span {
  return { start: opening + 1, end: endOfNested(text, opening) - 1 };
}

const UP_TO_LAST_ROW_END = /[^]*(?=\)(?: already| is | conflicts|\.(?![\w)])))|[^]*/y;

/** PostgreSQL quotes no value, and one may hold anything. So only the last ending is surely one. */
function rowAfter(match: RegExpExecArray): Span {
  return { start: endOf(match), end: endOfRun(match.input, endOf(match), UP_TO_LAST_ROW_END) };
}

/** The list of columns ends where the match begins. */
function hasSecretColumn({ input, index }: RegExpExecArray, hiding: Hiding): boolean {
  const before = input.slice(Math.max(0, index - 4096), index);
  const columns = before.slice(before.lastIndexOf('(')).match(/\w+/g) ?? [];
  return columns.some((column) => hiding(column)?.([]));
}
