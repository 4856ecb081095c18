// The body, the fields and the error of a console call, all taken from the text that it printed.
// The arguments only say what to look for, and nothing is asked of them that could run their code.
import { types } from 'node:util';
import { ERROR_KEY } from '../record/errors.js';
import { isBag, isPlainObject, type Bag } from '../record/values/special-objects.js';
import { errorAt, valuesIn, type Shown } from './inspected.js';

/** Gives a copy of a value without what the pipeline hides, or else the value itself. */
export type Redact = <T>(value: T) => T;

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
  readonly isQuoted?: boolean;
}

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
  const edits: Edit[] = [];
  for (const shown of values) {
    findHidden(shown, redact(shown.value), edits);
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
