// Records for people. Everything logged passes through `printable`, so it cannot move the cursor,
// set colours or start a line that looks like another record.
import { asError } from '../../record/attributes.js';
import { Fields, type Value } from '../../record/fields.js';
import { toJson } from '../../record/json.js';
import { nameOfLevel, type LevelName } from '../../record/levels.js';
import type { LogRecord } from '../../record/record.js';
import { printable } from '../../record/text.js';
import { lineFields, messageText } from './line-keys.js';

const INDENT = '    ';
const DIM = '2';
const LEVEL_COLOURS: Record<LevelName, string> = {
  trace: DIM,
  debug: '34',
  info: '32',
  warn: '33',
  error: '31',
  fatal: '1;37;41',
};

export function prettyLine(record: LogRecord, colour: boolean): string {
  const paint = (code: string, text: string): string =>
    colour ? `\u001b[${code}m${text}\u001b[0m` : text;
  const level = nameOfLevel(record.level);
  const [message, ...below] = linesOf(messageText(record));
  const head = [
    paint(DIM, clockTime(record.time)),
    paint(LEVEL_COLOURS[level], level.toUpperCase().padEnd(5)),
    paint('36', `${printable(record.scope.name)}:`),
    message,
  ];
  const pair = (key: string, value: Value): string =>
    paint(DIM, `${printable(key)}=`) + valueText(value);

  const { keys, values } = lineFields(record);
  keys.forEach((key, i) => {
    const error = asError(values[i]);
    if (error) below.push(...errorLines(`${printable(key)}: `, error, pair));
    else head.push(pair(key, values[i]));
  });
  if (record.trace) head.push(paint(DIM, `trace_id=${record.trace.traceId}`));
  return `${[head.filter(Boolean).join(' '), ...below].join(`\n${INDENT}`)}\n`;
}

function errorLines(
  label: string,
  error: Fields,
  pair: (key: string, value: Value) => string,
): string[] {
  const text = (key: string): string => {
    const value = error.get(key);
    return typeof value === 'string' ? value : '';
  };
  const [stack, message] = [text('stack'), text('message')];
  const summary = `${text('name') || text('type') || 'Error'}: ${message}`;
  const [first, ...frames] = linesOf(
    stack !== '' && stack.includes(message) ? stack : `${summary}\n${stack}`.trimEnd(),
  );
  const own: string[] = [];
  const nested: string[] = [];
  error.keys.forEach((key, i) => {
    const value = error.values[i];
    if (typeof value === 'string' && ['name', 'message', 'stack'].includes(key)) return;
    const members = (Array.isArray(value) ? value : [value]).map(asError);
    if (members.length === 0 || members.includes(undefined)) {
      own.push(pair(key, value));
      return;
    }
    members.forEach((member, n) => {
      const name = Array.isArray(value) ? `${key}[${n}]` : key;
      nested.push(...errorLines(`${printable(name)}: `, member!, pair).map((line) => `  ${line}`));
    });
  });
  return [[label + first, ...own].join(' '), ...frames, ...nested];
}

function linesOf(text: string): string[] {
  return text.split(/\r?\n/).map(printable);
}

function valueText(value: Value): string {
  return printable(typeof value === 'string' && /^[^\s"=]+$/.test(value) ? value : toJson(value));
}

function clockTime(time: number): string {
  const local = new Date(time - new Date(time).getTimezoneOffset() * 60_000);
  return local.toISOString().slice(11, 23);
}
