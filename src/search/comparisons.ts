import { readLevel } from '../reading/levels.js';
import { readMoment, readTime } from '../reading/times.js';
import { millisOf } from '../record/time.js';
import { isBag, type Bag } from '../record/values/kinds.js';
import { fieldOf } from './fields.js';
import { withoutColours, type Term } from './syntax.js';

type Numeric = number | bigint;
type Test = (value: unknown) => boolean;

/** A row shows this many digits of an id. */
const SHORT_ID = 8;

const ORDERS: Record<string, (a: Numeric, b: Numeric) => boolean> = {
  // oxlint-disable-next-line eqeqeq -- a BigInt may equal a number
  '=': (a, b) => a == b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
};

/** `fail` is told what the term's value should have been. */
export function comparisonOf(
  term: Term,
  fail: (reason: string) => never,
): (record: Bag) => boolean {
  const { path = '', operator = '=' } = term;
  const test = testOf(term, operator === '!=' ? '=' : operator, fail);
  const holds: Test = (value) => test(value) || (Array.isArray(value) && value.some(holds));
  return (record) => {
    const value = fieldOf(record, path);
    return value !== undefined && holds(value) !== (operator === '!=');
  };
}

function testOf(term: Term, operator: string, fail: (reason: string) => never): Test {
  const { path, value: text, isQuoted } = term;
  const isPattern = operator === '=' && !isQuoted && text.includes('*');
  const ordered = (read: (value: unknown) => Numeric | undefined, bound: Numeric): Test => {
    return (value) => ORDERS[operator](read(value) ?? NaN, bound);
  };
  if (isPattern && text === '*') return () => true;
  if (path === 'level') {
    const level = readLevel(text) ?? fail('level needs a name such as warn, or a number');
    // A name stands for its ten numbers, as in a row.
    const step = numberOf(text) === undefined ? 10 : 1;
    return ordered((value) => Math.floor(Number(value) / step) * step, level);
  }
  if (isPattern) return patternTest(text.split('*'));
  if (path === 'time')
    return ordered(
      timeOf,
      // A small number is more likely an age without its unit than a moment of 1970.
      (/^\d{1,9}$/.test(text) ? undefined : readMoment(text)) ??
        fail('time needs an ISO time or an age such as 15m'),
    );
  const number = numberOf(text);
  if (operator === '=') {
    const isSameNumber = ordered(numberOf, number ?? NaN);
    const isId = path === 'trace_id' || path === 'span_id' || path === 'trace';
    return (value) =>
      textOf(value) === text ||
      (typeof value === 'string'
        ? isId &&
          (text.length === SHORT_ID ? value.slice(0, SHORT_ID) : value).toLowerCase() ===
            text.toLowerCase()
        : isSameNumber(value)) ||
      value === text;
  }
  if (number !== undefined) return ordered(numberOf, number);
  return ordered(timeOf, timeOf(text) ?? fail(`${operator} needs a number or an ISO time`));
}

/** Integers become BigInt, which compares exactly with either kind of number. */
function numberOf(value: unknown): Numeric | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return value;
  if (typeof value !== 'string') return undefined;
  if (/^[+-]?\d{1,40}$/.test(value)) return BigInt(value);
  return /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(value) ? Number(value) : undefined;
}

function timeOf(value: unknown): number | undefined {
  const time = readTime(value);
  return time && millisOf(time);
}

/** As a row prints it, but for the quotes around a string. */
function textOf(value: unknown): string {
  if (typeof value === 'string') return withoutColours(value);
  const json = (item: unknown): string =>
    typeof item === 'string' ? JSON.stringify(item) : textOf(item);
  if (Array.isArray(value)) return `[${value.map(json).join()}]`;
  if (!isBag(value)) return String(value);
  return `{${Object.entries(value)
    .map(([key, item]) => `${json(key)}:${json(item)}`)
    .join()}}`;
}

/** `pieces` are what lies around the stars. A regular expression could take very long over many. */
function patternTest(pieces: string[]): Test {
  const [first, last] = [pieces[0], pieces.at(-1)!];
  return (value) => {
    const text = textOf(value);
    let at = first.length;
    for (const piece of pieces.slice(1, -1)) {
      at = text.indexOf(piece, at);
      if (at < 0) return false;
      at += piece.length;
    }
    return text.startsWith(first) && text.endsWith(last) && at <= text.length - last.length;
  };
}
