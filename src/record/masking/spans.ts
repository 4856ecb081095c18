// A secret in a text has a form: a pattern, and a way from each match to the part to mask.
import { REDACTED } from '../values/redact-option.js';
import type { SecretKind } from '../stats.js';
import { cluesIn, COLOUR } from './clues.js';

export { REDACTED };

/** Where a secret lies in a text. `mask` takes its place, by default `[Redacted]`. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly mask?: string;
}

/** Says which values under one name are secret. `around` is the value's object, or the text near it. */
export type Judge = (value: unknown, around?: object | string) => boolean;

export const ALWAYS: Judge = () => true;

/** For a name in `redact`. The user has said that it is secret, so even what reads as prose is. */
export const LISTED: Judge = () => true;

/** Undefined for a name that hides nothing. `inQuery`: it follows `?` or `&`. */
export type Hiding = (name: string, inQuery?: boolean) => Judge | undefined;

/** To keep the scan linear, a form gives up within a fixed length, or masks all that it has read. */
export interface Form {
  /** Default `name`. */
  readonly kind?: SecretKind;
  /** Without one of these clues it cannot match. */
  readonly clue: number;
  /** Global. If it has a group `name`, that name must hide the value. */
  readonly pattern: RegExp;
  /** By default the secret is the group `value`, which needs the flag `d`, or the whole match. */
  locate?(match: RegExpExecArray, hiding: Hiding): Span | undefined;
}

export interface Search {
  readonly hiding: Hiding;
  readonly counts?: Record<SecretKind, number>;
  /** True if what starts there is to stay, however it looks. */
  isAllowed?(text: string, start: number): boolean;
}

// oxlint-disable-next-line no-control-regex -- each starts with ESC
const COLOUR_CODE = /\x1b(?:\[[\d;?]*[A-Za-z]|\(B)/g;

/** A terminal's colours may stand between a name and its value, so a text with a secret loses them. */
export function maskText(text: string, clues: number, forms: Form[], search: Search): string {
  const plain = clues & COLOUR ? text.replace(COLOUR_CODE, '') : text;
  const all = clues & COLOUR ? clues | cluesIn(plain) : clues;
  let masked = plain;
  for (const form of forms) if (all & form.clue) masked = maskForm(masked, form, search);
  return masked === plain ? text : masked;
}

export function maskForm(text: string, form: Form, search: Search): string {
  const { kind = 'name', pattern, locate = valueOf } = form;
  let [masked, copied] = ['', 0];
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match !== null; match = pattern.exec(text)) {
    // An empty match would be found again for ever.
    const skipped = match[0] !== '' ? 0 : text.codePointAt(match.index)! > 0xffff ? 2 : 1;
    // Noted first, because a name is itself searched, with the same patterns.
    const after = pattern.lastIndex + skipped;
    const name = kind === 'name' ? match.groups?.name : undefined;
    const judge = name === undefined ? ALWAYS : search.hiding(name);
    const span = judge && locate(match, search.hiding);
    const value = span && span.start >= copied ? text.slice(span.start, span.end) : '';
    const isFound = span !== undefined && value !== '' && judge!(value);
    pattern.lastIndex = isFound ? Math.max(after, span.end) : after;
    if (!isFound || value === REDACTED || search.isAllowed?.(text, span.start)) continue;
    masked += text.slice(copied, span.start) + (span.mask ?? REDACTED);
    copied = span.end;
    if (search.counts) search.counts[kind]++;
  }
  return copied === 0 ? text : masked + text.slice(copied);
}

export function valueOf(match: RegExpExecArray): Span {
  const [start, end] = match.indices?.groups?.value ?? [match.index, endOf(match)];
  return { start, end };
}

export function endOf(match: RegExpExecArray): number {
  return match.index + match[0].length;
}

/** Where the run of the sticky `pattern` that starts at `start` ends. */
export function endOfRun(text: string, start: number, pattern: RegExp): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

/** Percent-decodes the ASCII characters only, and so cannot fail. */
export function decodeAscii(text: string): string {
  return text.includes('%') ? text.replace(/%[0-7][\da-f]/gi, decodeURIComponent) : text;
}
