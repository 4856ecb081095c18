// Records for people. Everything logged passes through `printable`, so it cannot move the cursor,
// set colours or start a line that looks like another record.
import { asError } from '../../record/errors.js';
import { toPlainObject, type Fields, type Value } from '../../record/fields.js';
import { toJson } from '../../record/json.js';
import { nameOfLevel, type LevelName } from '../../record/levels.js';
import { allFields, type LogRecord } from '../../record/record.js';
import { printable } from '../../record/text.js';
import { isTopic, TOPIC_KEY } from '../../record/topics.js';
import { lineFields, messageText } from '../../record/line-keys.js';
import { emojiLine, fancy } from './emoji.js';
import { clockTime, type Paint, type Style } from './paint.js';
import { topicEntry } from './topic-entry.js';

const INDENT = '    ';
const LEVEL_STYLES: Record<LevelName, Style[]> = {
  trace: ['dim'],
  debug: ['blue'],
  info: ['green'],
  warn: ['yellow'],
  error: ['red'],
  fatal: ['bold', 'white', 'bgRed'],
};

export function prettyLine(record: LogRecord, paint: Paint): string {
  return isTopic(record.fields.get(TOPIC_KEY))
    ? topicLine(record, paint)
    : levelLine(record, paint);
}

function topicLine(record: LogRecord, paint: Paint): string {
  const fields = {
    ...toPlainObject(allFields(record)),
    ...(record.trace && { trace_id: record.trace.traceId }),
  };
  const entry = topicEntry(record.time, record.scope.name, messageText(record), fields);
  return emojiLine(entry, fancy(paint), { stack: 'full' });
}

function levelLine(record: LogRecord, paint: Paint): string {
  const level = nameOfLevel(record.level);
  const [message, ...below] = linesOf(messageText(record));
  const head = [
    paint(clockTime(record.time), 'dim'),
    paint(level.toUpperCase().padEnd(5), ...LEVEL_STYLES[level]),
    paint(`${printable(record.scope.name)}:`, 'cyan'),
    message,
  ];
  const pair = (key: string, value: Value): string =>
    paint(`${printable(key)}=`, 'dim') + valueText(value);

  const { keys, values } = lineFields(record);
  keys.forEach((key, i) => {
    const error = asError(values[i]);
    if (error) below.push(...errorLines(`${printable(key)}: `, error, pair));
    else head.push(pair(key, values[i]));
  });
  if (record.trace) head.push(paint(`trace_id=${record.trace.traceId}`, 'dim'));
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
