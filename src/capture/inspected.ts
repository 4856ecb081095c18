// Reads objects back from the text that `util.inspect` made of them. So they hold what was printed
// and no more: what the text only names, such as `[Object]` or `Key(hidden)`, stays that name.
import type { Bag } from '../record/values/kinds.js';

/** A value, and its place in the text. */
export interface Shown {
  readonly start: number;
  readonly end: number;
  readonly value: unknown;
  /** By their keys in `value`. */
  readonly members?: Map<string, Shown>;
}

const MAX_DEPTH = 64;

const QUOTED = ["'", '"', '`'].map((q) => String.raw`${q}[^${q}\\\n]*(?:\\.[^${q}\\\n]*)*${q}`);
const PIECE = new RegExp(QUOTED.join('|'), 'g');
const ENDS_VALUE = String.raw`(?=,|\s*[\]}])`;
/** A long string is broken at its newlines, and cut. */
const STRING = new RegExp(
  String.raw`((?:${PIECE.source})(?: \+\n *(?:${PIECE.source}))*)(\.\.\. \d+ more characters?)?${ENDS_VALUE}`,
  'y',
);
const PRIMITIVE = new RegExp(
  String.raw`(?:-?(?:\d[\d.]*(?:e[+-]?\d+)?n?|Infinity)|NaN|true|false|null|undefined)${ENDS_VALUE}`,
  'y',
);
/** A class's name or a note may stand before the bracket. `%j` prints JSON, with no spaces. */
const OPENING =
  /(?:<ref \*\d+> )?(?:[\w$]+(?:\(\d+\))? |\[[\w$: ]{1,80}\] ){0,2}(?:\{(?=[\s}"])|\[(?=[\s\]"{[\d]))/y;
const KEY = new RegExp(
  String.raw`(?:(${PIECE.source})|([\w$-]+)|\[(\w+)\]|\[?Symbol\(.{0,200}?\)\]?)(?::| =>)\s*`,
  'y',
);
const SPACE = /\s*/y;
const FIRST_FRAME = /\n +at /g;
const FRAMES = /(?:\n +(?:at |\.\.\. ).*)+/y;
const LAST_FRAME = /\n +(?:\.\.\. .*? \.\.\.|at .*?(?:\)|:\d+:\d+|<anonymous>(?! \()))(?= |,|$)/my;
const ERROR_NAME = /([\w$.]+)(?: \[[^\]\n]+\])?(?:: |(?=\n))/y;

const ESCAPES: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
const WORDS: Record<string, unknown> = { true: true, false: false, null: null, undefined };

function match(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** The objects and arrays in a text, from `from` up to `to`. */
export function valuesIn(text: string, from = 0, to = text.length): Shown[] {
  const found: Shown[] = [];
  const next = /[{[]/g;
  for (let at = from; ;) {
    const start = match(next, text, at)?.index ?? to;
    if (start >= to) return found;
    const shown = containerAt(text, start, 0);
    if (shown) found.push(shown);
    at = shown?.end ?? start + 1;
  }
}

/** The error whose name is at `start`, with its frames and the fields that follow them. */
export function errorAt(text: string, start: number, depth = 0): Shown | undefined {
  const frames = match(FIRST_FRAME, text, start)?.index;
  if (frames === undefined) return undefined;
  const linesEnd = frames + match(FRAMES, text, frames)![0].length;
  const last = text.lastIndexOf('\n', linesEnd - 1);
  const hasFields = text.startsWith(' {\n', linesEnd - 2);
  const lastLength = match(LAST_FRAME, text, last)?.[0].length;
  const end = hasFields ? linesEnd - 2 : lastLength ? last + lastLength : linesEnd;
  const fields = hasFields ? containerAt(text, end + 1, depth) : undefined;
  const [head = '', name = 'Error'] = match(ERROR_NAME, text, start) ?? [];
  const message = text.slice(start + head.length, frames);
  const stack = text.slice(start, frames) + text.slice(frames, end).replace(/\n +/g, '\n    ');
  // An Error, so that the value rules know what to leave out of an HTTP client's.
  const error: unknown = Object.create(Error.prototype);
  const value = Object.assign(error as Bag, { name, message, stack }, fields?.value);
  return { start, end: fields?.end ?? end, value, members: fields?.members };
}

/** As much of it as can be read. */
function containerAt(text: string, start: number, depth: number): Shown | undefined {
  const opening = depth < MAX_DEPTH ? match(OPENING, text, start)?.[0] : undefined;
  if (opening === undefined) return undefined;
  let at = start + opening.length;
  let isList = opening.endsWith('[');
  const indent = text[at] === '\n' ? match(SPACE, text, at + 1)![0].length : undefined;
  const members = new Map<string, Shown>();
  for (let goesOn = true; ;) {
    at += match(SPACE, text, at)![0].length;
    const isClosed = text[at] === '}' || text[at] === ']';
    if (isClosed) at++;
    if (isClosed || !goesOn || at >= text.length) break;
    const key = isList ? null : match(KEY, text, at);
    // A Set has braces too.
    isList ||= !key && members.size === 0;
    const member = valueAt(text, at + (key?.[0].length ?? 0), indent, depth + 1);
    const name = isList
      ? String(members.size)
      : key?.[1]
        ? unquoted(key[1])
        : (key?.[2] ?? key?.[3]);
    // `%o` lists an array's length among its items.
    if (name !== undefined && !text.startsWith('[length]: ', at)) members.set(name, member);
    goesOn = text[member.end] === ',';
    at = member.end + Number(goesOn);
  }
  const pairs = [...members].map(([key, { value }]) => [key, value]);
  const value = isList ? pairs.map(([, item]) => item) : Object.fromEntries(pairs);
  return { start, end: at, value, members };
}

/** `indent` is that of its container's members, if each has a line of its own. */
function valueAt(text: string, start: number, indent: number | undefined, depth: number): Shown {
  const string = match(STRING, text, start);
  if (string) {
    const value = string[1].match(PIECE)!.map(unquoted).join('') + (string[2] ?? '');
    return { start, end: start + string[0].length, value };
  }
  const word = match(PRIMITIVE, text, start)?.[0];
  if (word) return { start, end: start + word.length, value: primitiveOf(word) };
  const container = containerAt(text, start, depth);
  if (container) return container;
  const end = indent === undefined ? endWithinLine(text, start) : endAtIndent(text, start, indent);
  const shown = text.slice(start, end);
  const error = match(FIRST_FRAME, shown, 0) ? errorAt(text, start, depth) : undefined;
  if (error) return { ...error, end };
  return { start, end, value: /^\[[GS]etter(?:\/Setter)?\]$/.test(shown) ? undefined : shown };
}

function endWithinLine(text: string, start: number): number {
  let at = start;
  for (let depth = 0; at < text.length && text[at] !== '\n'; at++) {
    if ('([{'.includes(text[at])) depth++;
    else if (depth === 0 && ',]}'.includes(text[at])) break;
    else if (depth > 0 && ')]}'.includes(text[at])) depth--;
  }
  return start + text.slice(start, at).trimEnd().length;
}

/** A value of several lines is indented further than the members around it. */
function endAtIndent(text: string, start: number, indent: number): number {
  for (let at = text.indexOf('\n', start); at >= 0; at = text.indexOf('\n', at + 1)) {
    const spaces = /^ */.exec(text.slice(at + 1, at + 2 + indent))![0].length;
    if (spaces < indent && ']}'.includes(text[at + 1 + spaces])) return at;
    if (spaces === indent && text[at - 1] === ',') return at - 1;
  }
  return text.length;
}

function primitiveOf(word: string): unknown {
  if (word in WORDS) return WORDS[word];
  return /^-?\d+n$/.test(word) ? BigInt(word.slice(0, -1)) : Number(word);
}

function unquoted(quoted: string): string {
  return quoted
    .slice(1, -1)
    .replace(/\\(?:x([\da-f]{2})|u([\da-f]{4})|(.))/gi, (_, byte, unit, other: string) =>
      other ? (ESCAPES[other] ?? other) : String.fromCharCode(parseInt(byte ?? unit, 16)),
    );
}
