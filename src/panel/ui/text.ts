import { stringifyExactly } from '../../record/exact-json.js';
import { withoutColours } from '../../search/syntax.js';

/** Control characters other than tab and the line ends, and marks that reorder text. */
// oxlint-disable-next-line no-control-regex
const NOT_TEXT = /[\u0000-\u0008\u000b\u000c\u000e-\u001f\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g;

/** Without a terminal's colours, and with what would hide or reorder text spelled out. */
export function visible(text: string): string {
  return withoutColours(text).replace(
    NOT_TEXT,
    (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function textOf(value: unknown, indent?: number): string {
  if (value === undefined || typeof value === 'string') return value ?? '';
  return stringifyExactly(value, indent);
}

export function firstLine(value: unknown): string {
  return withoutColours(
    textOf(value ?? '')
      .trimStart()
      .split('\n', 1)[0],
  ).slice(0, 500);
}

/** Local time, with the date unless that is today. */
export function timeText(iso: unknown): string {
  const date = new Date(iso as string);
  if (Number.isNaN(date.getTime())) return '';
  const local = new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString();
  return date.toDateString() === new Date().toDateString()
    ? local.slice(11, 23)
    : local.slice(0, 23).replace('T', ' ');
}

const UNITS: [string, number][] = [
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
  ['ms', 1],
  ['µs', 0.001],
];

export function durationText(milliseconds: number, digits = 3): string {
  const [unit, size] = UNITS.find(([, least]) => Math.abs(milliseconds) >= least) ?? UNITS[3];
  return `${Number((milliseconds / size).toPrecision(digits))} ${unit}`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString()} ${noun}${count === 1 ? '' : 's'}`;
}

/** For series and services. None is the red of a failure. */
export const PALETTE = [
  '#2aa198',
  '#b163e0',
  '#3aa6d9',
  '#6a9a23',
  '#e07b39',
  '#8d7b68',
  '#d9539b',
];
