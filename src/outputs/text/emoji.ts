// The terminal formats of topic logging: `fancy`, and the uncoloured `basic`.
import { stringify } from '../../record/json.js';
import { printable } from '../../record/text.js';
import { emojiOf } from '../../record/topics.js';
import { read } from '../../record/values/kinds.js';
import { clockTime, plain, type Paint } from './paint.js';

/** A key that says what its number is: the unit alone, or as a prefix. */
const UNIT_KEY = /^(ts|ms|bytes)(?:_(.*))?$/s;

const MAX_DEPTH = 64;

export interface TopicEntry {
  ts?: number;
  ns?: string;
  topic?: string;
  msg?: string;
  data?: unknown;
  stack?: string;
  cause?: string;
}

/** `false` hides a part. */
export interface EmojiOptions {
  ts?: boolean;
  topic?: boolean;
  ns?: boolean;
  data?: boolean;
  /** Default `peek`: the message and the first frame. */
  stack?: boolean | 'message' | 'peek' | 'full';
}

export interface EmojiStyle {
  readonly paint: Paint;
  time(ts: number): string;
  date(ts: number): string;
  ns(ns: string): string;
  value(value: unknown): string;
}

export const BASIC: EmojiStyle = {
  paint: plain,
  time: (ts) => new Date(ts).toISOString(),
  date: (ts) => `"${new Date(ts).toISOString()}"`,
  ns: (ns) => `[${ns}]`,
  value: (value) => printable(String(stringify(value))),
};

export function fancy(
  paint: Paint,
  paintDate: (text: string) => string = (text) => paint(text, 'yellow'),
): EmojiStyle {
  const date = (ts: number): string => paintDate(new Date(ts).toLocaleString());
  return {
    paint,
    time: (ts) => paint(clockTime(ts), 'grey'),
    date,
    ns: (ns) => paint(ns, 'blue'),
    value: (value) => fancyValue(value, { paint, date }, []),
  };
}

export function emojiLine(entry: TopicEntry, style: EmojiStyle, options: EmojiOptions): string {
  const { ts, ns, topic, msg, data, stack, cause } = entry;
  const parts: string[] = [];
  if (options.ts !== false && isTime(ts)) parts.push(style.time(ts));
  if (options.topic !== false) parts.push(emojiOf(topic));
  if (options.ns !== false) parts.push(style.ns(printable(String(ns))));
  if (msg) parts.push(printable(String(msg)));
  if (options.data !== false && data !== undefined && data !== null) {
    if (typeof data !== 'object') parts.push(style.value(data));
    else for (const key of Object.keys(data)) parts.push(pair(key, read(data, key), style));
  }
  const depth = options.stack ?? 'peek';
  if (depth === false) return `${parts.join(' ')}\n`;
  if (stack) parts.push(stackText(String(stack), depth, style.paint));
  const causedBy = cause
    ? `\n  ${style.paint('caused by', 'magenta')} ${stackText(String(cause), depth, style.paint)}`
    : '';
  return `${parts.join(' ')}${causedBy}\n`;
}

function isTime(value: unknown): value is number {
  return typeof value === 'number' && Math.abs(value) < 8e15;
}

function pair(key: string, value: unknown, style: EmojiStyle): string {
  const [, unit, rest = ''] = UNIT_KEY.exec(key) ?? [];
  const label = (name: string): string => `${style.paint(printable(name), 'bold')}=`;
  const amount = unit ? amountOf(unit, value) : undefined;
  if (!isTime(amount)) return label(key) + style.value(value);
  if (unit === 'ts') return (rest && label(rest)) + style.date(amount);
  const [digits, suffix] = unit === 'ms' ? duration(amount) : size(amount);
  return (rest && label(rest)) + style.paint(digits, 'yellow') + suffix;
}

/** A time may also be a Date or its text, and a number its digits. */
function amountOf(unit: string, value: unknown): unknown {
  if (unit === 'ts' && value instanceof Date) return value.getTime();
  if (typeof value !== 'string') return value;
  if (unit === 'ts') return /^\d{4}-\d\d-\d\d/.test(value) ? Date.parse(value) : undefined;
  return /^\d+(?:\.\d+)?$/.test(value) ? Number(value) : undefined;
}

function duration(ms: number): [string, string] {
  if (ms < 100) return [String(ms), 'ms'];
  return ms < 60_000 ? [rounded(ms / 1000), 's'] : [rounded(ms / 60_000), 'm'];
}

function size(bytes: number): [string, string] {
  if (bytes < 512) return [String(bytes), 'B'];
  return bytes < 1_024_000 ? [rounded(bytes / 1024), 'kB'] : [rounded(bytes / 1_024_000), 'MB'];
}

function rounded(value: number): string {
  return value < 10 ? value.toFixed(1) : String(Math.round(value));
}

function fancyValue(
  value: unknown,
  style: Pick<EmojiStyle, 'paint' | 'date'>,
  above: readonly unknown[],
): string {
  const { paint } = style;
  if (typeof value === 'string') return paint(`'${escaped(value)}'`, 'green');
  if (value === null || value === undefined) return paint(String(value), 'bold');
  if (typeof value !== 'object' && typeof value !== 'function')
    return paint(printable(String(value)), 'yellow');
  if (value instanceof Date) return style.date(value.getTime());
  if (above.includes(value)) return '[Circular]';
  if (above.length >= MAX_DEPTH) return '…';
  const mark = (text: string): string => paint(text, 'magenta');
  const inner = (item: unknown): string => fancyValue(item, style, [...above, value]);
  if (Array.isArray(value)) return mark('[') + value.map(inner).join(mark(', ')) + mark(']');
  const members = Object.keys(value).map(
    (key) => `${printable(key)}${mark(':')} ${inner(read(value, key))}`,
  );
  return members.length === 0
    ? mark('{}')
    : `${mark('{')} ${members.join(mark(', '))} ${mark('}')}`;
}

const SHORT_ESCAPES: Record<string, string> = {
  "'": "\\'",
  '\0': '\\0',
  '\u0007': '\\a',
  '\b': '\\b',
  '\v': '\\v',
  '\f': '\\f',
  '\u001b': '\\e',
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
};

function escaped(text: string): string {
  return printable(
    text.replace(
      /['\p{Cc}]/gu,
      (found) => SHORT_ESCAPES[found] ?? `\\x${found.charCodeAt(0).toString(16).padStart(2, '0')}`,
    ),
  );
}

function stackText(stack: string, depth: true | 'message' | 'peek' | 'full', paint: Paint): string {
  const [first, ...rest] = stack.split(/\r?\n/).map(printable);
  const head = paint(first, 'bold', 'white', 'bgRed');
  if (rest.length === 0 || depth === 'message') return head;
  if (depth === 'peek') return `${head} ${paint(rest[0].trim(), 'grey')}`;
  // Indented, so that no line of a message can pass for a record.
  return `${head}\n${paint(rest.map((line) => (line.startsWith(' ') ? line : `    ${line}`)).join('\n'), 'grey')}`;
}
