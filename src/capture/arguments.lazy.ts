// The body, the fields and the error of a console call, all taken from the text that it printed.
// The arguments only say what to look for, and nothing is asked of them that could run their code.
import { types } from 'node:util';
import { ERROR_KEY } from '../record/errors.js';
import { REDACTED } from '../record/values/redact-option.js';
import { isBag, isPlainObject, type Bag } from '../record/values/kinds.js';
import { errorAt, valuesIn, type Shown } from './inspected.js';

/** Gives a copy of a value without what the pipeline hides, or else the value itself. */
export type Redact = <T>(value: T) => T;

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
  readonly isQuoted?: boolean;
}

const LABEL = /([\w.-]+) ?[:=] *$/;

/** The body is undefined if nothing but an error was printed. */
export function readArguments(
  text: string,
  args: readonly unknown[],
  redact: Redact,
): { body: string | undefined; fields: Bag } {
  const objects = args.filter((arg): arg is object => isBag(types.isProxy(arg) || arg));
  const plain = objects.filter(isPlainObject);
  const thrown = objects.find((object) => types.isNativeError(object) || isDomException(object));
  const error = thrown && printedError(text, thrown);
  const values = error
    ? [...valuesIn(text, 0, error.start), ...valuesIn(text, error.end)]
    : valuesIn(text);

  const fields: Bag = Object.create(null);
  const labelled = labelledArguments(text, args, values, redact);
  const edits = [...labelled];
  for (const shown of values) {
    if (labelled.some(({ start, end }) => start < shown.end && shown.start < end)) continue;
    findHidden(shown, redact(shown.value), edits);
    // The search of the body hides an object that follows a hidden name, so it must give no fields.
    const name = LABEL.exec(text.slice(Math.max(0, shown.start - 128), shown.start))?.[1];
    if (name && redact({ [name]: shown.value })[name] === REDACTED) continue;
    const keys = isBag(shown.value) ? Object.keys(shown.value) : [];
    const isOf = (object: object): boolean => keys.every((key) => Object.hasOwn(object, key));
    if (keys.length > 0 && plain.some(isOf)) Object.assign(fields, shown.value);
  }
  if (!error) return { body: edited(text, edits), fields };

  fields[ERROR_KEY] = error.value;
  if (error.start === 0 && error.end === text.length) return { body: undefined, fields };
  // The stack goes to `exception.stacktrace`, so the body needs only its first line.
  const { name, message } = error.value as Error;
  edits.push({ ...error, text: message ? `${name}: ${message}` : name });
  return { body: edited(text, edits), fields };
}

/** The arguments that follow a hidden name, as in `console.log('ssn', ssn)`. */
function labelledArguments(
  text: string,
  args: readonly unknown[],
  values: Shown[],
  redact: Redact,
): Edit[] {
  const edits: Edit[] = [];
  let start = 0;
  for (const [i, label] of args.slice(0, -1).entries()) {
    if (typeof label !== 'string') continue;
    // Of a format, only what follows the last placeholder is printed as it is.
    const tail = label.slice(-128).replace(/^[^]*%[a-zA-Z]|^[^]*\n/, '');
    const name = /([\w.-]+) ?[:=]? *$/.exec(tail)?.[1];
    // Only `redact` hides `true`. What `secrets` knows may as well be a word of a sentence.
    if (!name || redact({ [name]: true })[name] === true) continue;
    let at = text.indexOf(`${tail} `, start);
    // An earlier object may have the same word in it.
    for (const one of values)
      if (one.start < at && at < one.end) at = text.indexOf(`${tail} `, one.end);
    if (at < 0) continue;
    start = at + tail.length + 1;
    const next = args[i === 0 ? 1 + (label.match(/%[sdifjoOc]/g)?.length ?? 0) : i + 1];
    const shown = values.find(
      (one) => one.start >= start && /^[\w$() ]*$/.test(text.slice(start, one.start)),
    );
    const object = typeof next === 'object' && next !== null ? shown : undefined;
    if (types.isNativeError(next)) continue;
    const isWhole = typeof next === 'string' && text.startsWith(next, start);
    const lineEnd = `${text}\n`.indexOf('\n', start);
    const end = object?.end ?? (isWhole ? start + next.length : lineEnd);
    edits.push({ start, end, text: REDACTED });
    start = end;
  }
  return edits;
}

/** Not every Node.js counts it among the errors. */
function isDomException(object: object): boolean {
  return Object.getPrototypeOf(object) === DOMException.prototype;
}

function printedError(text: string, error: object): Shown | undefined {
  const message: unknown = Object.getOwnPropertyDescriptor(error, 'message')?.value;
  const at = typeof message === 'string' && message !== '' ? text.indexOf(`: ${message}`) : -1;
  const from = Math.max(0, at - 200);
  const name =
    at < 0
      ? /[\w$.]{0,100}(?:Error|Exception)\w*(?= \[\w+\]|: |\n)/.exec(text)
      : /[\w$.]+(?: \[[^\]\n]+\])?$/.exec(text.slice(from, at));
  if (!name) return undefined;
  const start = from + name.index;
  // An error with no frames is printed in brackets, and its fields behind them.
  const end = at + 2 + String(message).length + 1;
  if (at < 0 || text[start - 1] !== '[' || text[end - 1] !== ']') return errorAt(text, start);
  const [fields] = text.startsWith(' {', end) ? valuesIn(text, end + 1, end + 2) : [];
  const value = { name: name[0].split(' ')[0], message, ...(fields?.value as Bag) };
  return { start: start - 1, end: fields?.end ?? end, value };
}

/** Where `kept`, a redacted copy, differs from what was shown. */
function findHidden(shown: Shown, kept: unknown, edits: Edit[]): void {
  if (kept === shown.value) return;
  if (typeof kept === 'string') {
    edits.push({ ...shown, text: JSON.stringify(kept).slice(1, -1), isQuoted: true });
  } else if (typeof kept === 'object' && kept !== null) {
    for (const [key, member] of shown.members ?? []) findHidden(member, (kept as Bag)[key], edits);
  }
}

function edited(text: string, edits: Edit[]): string {
  let [result, at] = ['', 0];
  for (const edit of edits.toSorted((a, b) => a.start - b.start)) {
    const isJson = text[edit.start] === '"' || text[edit.start - 2] === '"';
    const quote = !edit.isQuoted ? '' : isJson ? '"' : "'";
    result += text.slice(at, edit.start) + quote + edit.text + quote;
    at = Math.max(at, edit.end);
  }
  return result + text.slice(at);
}
