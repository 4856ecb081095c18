// The `long` and `short` formats of bunyan's command. Text is made safe before it is coloured.
import { STATUS_CODES } from 'node:http';
import { exactJson } from '../../record/json.js';
import { printableLines } from '../../record/text.js';
import { isBag, type Bag } from '../../record/values/kinds.js';
import { clockTime, type Paint, type Style } from './paint.js';

const LEVELS = new Map<unknown, [string, Style]>([
  [10, ['TRACE', 'white']],
  [20, ['DEBUG', 'yellow']],
  [30, [' INFO', 'cyan']],
  [40, [' WARN', 'magenta']],
  [50, ['ERROR', 'red']],
  [60, ['FATAL', 'inverse']],
]);

const IN_THE_HEAD = new Set([
  'v',
  'time',
  'name',
  'component',
  'pid',
  'level',
  'src',
  'hostname',
  'req_id',
  'msg',
]);
const LONGEST_EXTRA = 50;
const MAX_LABELS = 4096;

/** Needs neither quotes nor escapes. */
const BARE_WORD = /^[!-~]+$/;

export interface BunyanFormat {
  readonly short: boolean;
  readonly localTime: boolean;
  readonly paint: Paint;
}

/** The text of a detail block, and the keys that it did not show. */
type Block = { text: string; rest: Bag } | undefined;

const BLOCKS: [string, (value: Bag) => Block][] = [
  ['req', (req) => requestBlock(req, false)],
  ['client_req', (req) => requestBlock(req, true)],
  ['res', responseBlock],
  ['client_res', responseBlock],
  [
    'err',
    ({ name: _name, message: _message, stack, ...rest }) =>
      typeof stack === 'string' && stack !== '' ? { text: stack, rest } : undefined,
  ],
];

export function levelLabel(level: unknown): string {
  return LEVELS.get(level)?.[0] ?? `LVL${String(level)}`;
}

export function bunyanText(
  record: Bag & { msg: string; time?: string },
  format: BunyanFormat,
): string {
  const { paint } = format;
  const body = new Body();
  const message = printableLines(record.msg);
  const isLong = message.includes('\n');
  if (record.req_id) body.addExtra(oneLine(`req_id=${textOf(record.req_id)}`));
  if (isLong) body.addDetail(paint(message, 'cyan'));

  const { req, client_req, res, client_res, err } = record;
  const fields = req || client_req || res || client_res || err ? addBlocks(body, record) : record;
  for (const key in fields) body.addField(key, fields[key]);

  const shown = isLong ? '' : ` ${message && paint(message, 'cyan')}`;
  return `${headOf(record, format)}:${shown}${body.text()}`;
}

/** Returns the fields that are still to be shown: the record's others, then the blocks' leftovers. */
function addBlocks(body: Body, record: Bag): Bag {
  const fields: Bag = Object.assign(Object.create(null), record);
  for (const [key, describe] of BLOCKS) {
    const value = record[key];
    const block = isBag(value) ? describe(value) : undefined;
    if (!block) continue;
    delete fields[key];
    if (block.text !== '') body.addDetail(printableLines(block.text));
    const prefix = key === 'client_res' ? 'res' : key;
    for (const [name, item] of Object.entries(block.rest)) fields[`${prefix}.${name}`] = item;
  }
  return fields;
}

/** What follows the message: short fields in brackets, and long ones on lines below. */
class Body {
  private extras = '';
  private details = '';

  addField(key: string, value: unknown): void {
    const label = labelOf(key);
    if (label === null || value === undefined) return;
    const isBare =
      typeof value === 'string'
        ? value.length <= LONGEST_EXTRA && BARE_WORD.test(value)
        : typeof value !== 'object';
    if (isBare && this.extras !== '') this.extras += label + String(value);
    else this.addAnyField(key, value);
  }

  addExtra(text: string): void {
    this.extras += this.extras === '' ? ` (${text}` : `, ${text}`;
  }

  addDetail(text: string): void {
    if (this.details !== '') this.details += '    --\n';
    this.details += `    ${text.replaceAll('\n', '\n    ')}\n`;
  }

  text(): string {
    return `${this.extras}${this.extras === '' ? '\n' : ')\n'}${this.details}`;
  }

  private addAnyField(key: string, value: unknown): void {
    const text = typeof value === 'object' ? exactJson(value, 2) : String(value);
    if (text.length > LONGEST_EXTRA || text.includes('\n'))
      return this.addDetail(printableLines(`${key}: ${text}`));
    const needsQuotes = typeof value === 'string' && (text === '' || text.includes(' '));
    this.addExtra(oneLine(`${key}=${needsQuotes ? JSON.stringify(text) : text}`));
  }
}

const labels = new Map<string, string | null>();

/** What comes before a short field's value. Null for a key that the head shows. */
function labelOf(key: string): string | null {
  let label = labels.get(key);
  if (label === undefined) {
    label = IN_THE_HEAD.has(key) ? null : [', ', oneLine(key), '='].join('');
    if (labels.size >= MAX_LABELS) labels.clear();
    if (key.length <= LONGEST_EXTRA) labels.set(key, label);
  }
  return label;
}

function headOf(
  record: Bag & { time?: string },
  { short, localTime, paint }: BunyanFormat,
): string {
  const { name, component, pid, hostname, src } = record;
  const style = LEVELS.get(record.level)?.[1];
  const level = style ? paint(levelLabel(record.level), style) : levelLabel(record.level);
  const time = record.time === undefined ? '' : oneLine(timeText(record.time, short, localTime));
  let who = textOf(name ?? '') + (component ? `/${textOf(component)}` : '');
  if (short) return `${time && `${time} `}${level}${who && ` ${oneLine(who)}`}`;
  if (pid !== undefined) who += `${who && '/'}${textOf(pid)}`;
  if (hostname !== undefined) who += `${who && ' '}on ${textOf(hostname) || '<no-hostname>'}`;
  const site =
    isBag(src) && src.file
      ? paint(
          oneLine(
            ` (${textOf(src.file)}:${textOf(src.line)}${src.func ? ` in ${textOf(src.func)}` : ''})`,
          ),
          'green',
        )
      : '';
  return `${time && `[${time}] `}${level}${who && `: ${oneLine(who)}`}${site}`;
}

function timeText(iso: string, short: boolean, local: boolean): string {
  const time = local ? Date.parse(iso) : NaN;
  if (Number.isNaN(time)) return short ? iso.slice(11) : iso;
  if (short) return clockTime(time);
  const offset = -new Date(time).getTimezoneOffset();
  const zone = new Date(Math.abs(offset) * 60_000).toISOString().slice(11, 16);
  return `${new Date(time + offset * 60_000).toISOString().slice(0, -1)}${offset < 0 ? '-' : '+'}${zone}`;
}

function requestBlock(req: Bag, isClient: boolean): Block {
  const { method, url, httpVersion, headers, body, address, port } = req;
  const namesHost =
    isBag(headers) && Object.keys(headers).some((name) => name.toLowerCase() === 'host');
  const addsHost = isClient && address && !namesHost;
  let text = `${textOf(method)} ${textOf(url)} HTTP/${textOf(httpVersion || '1.1')}`;
  if (addsHost)
    text += `\nHost: ${textOf(address)}${port && ![80, 443].includes(Number(port)) ? `:${textOf(port)}` : ''}`;
  if (headers) text += `\n${headerText(headers)}`;
  if (body) text += `\n\n${bodyText(body)}`;
  const shown = [
    'method',
    'url',
    'httpVersion',
    'headers',
    body && 'body',
    !isClient && 'trailers',
  ];
  return { text, rest: without(req, addsHost ? [...shown, 'address', 'port'] : shown) };
}

function responseBlock(res: Bag): Block {
  const { statusCode, body, trailer } = res;
  const headerKey = ['header', 'headers'].find(
    (key) => res[key] && ['string', 'object'].includes(typeof res[key]),
  );
  const given = headerKey && res[headerKey];
  const lines = typeof given === 'string' ? given.trimEnd() : given ? headerText(given) : '';
  const hasStatus = statusCode !== undefined && !lines.startsWith('HTTP/');
  let text = hasStatus
    ? `HTTP/1.1 ${textOf(statusCode)} ${STATUS_CODES[textOf(statusCode)]}\n${lines}`
    : lines;
  const content = body === undefined ? '' : bodyText(body);
  text = body === undefined ? text.trimEnd() : content === '' ? text : `${text}\n\n${content}`;
  if (trailer) text += `\n${textOf(trailer)}`;
  return { text, rest: without(res, ['statusCode', 'body', 'trailer', headerKey]) };
}

function without(bag: Bag, keys: unknown[]): Bag {
  return Object.fromEntries(Object.entries(bag).filter(([key]) => !keys.includes(key)));
}

function headerText(headers: unknown): string {
  if (typeof headers !== 'object' || headers === null) return textOf(headers);
  return Object.entries(headers)
    .map(
      ([name, value]) =>
        `${name}: ${Array.isArray(value) ? value.map(textOf).join(',') : textOf(value)}`,
    )
    .join('\n');
}

function bodyText(body: unknown): string {
  return typeof body === 'object' ? exactJson(body, 2) : String(body);
}

function textOf(value: unknown): string {
  return typeof value === 'string'
    ? value
    : typeof value === 'object'
      ? exactJson(value)
      : String(value);
}

function oneLine(text: string): string {
  const safe = printableLines(text);
  return safe.includes('\n') ? safe.replaceAll('\n', '\\n') : safe;
}
