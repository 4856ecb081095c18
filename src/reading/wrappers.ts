// What stands around a record: a container runtime's line, a prefix, or an export's envelope.
import { stripVTControlCharacters } from 'node:util';
import { exactJson } from '../record/json.js';
import { isBag, type Bag } from '../record/values/kinds.js';
import { dateAtStart } from './dates.js';
import { Unread } from './dialects/unread.js';
import type { Entry, Line } from './entry.js';

/** One line of a container's output, or a part of one: runtimes split lines at 16 KiB. */
export interface ContainerLine {
  readonly time: unknown;
  readonly stream: string;
  readonly text: string;
  readonly isPart: boolean;
  /** Docker's `attrs`, and whatever a log agent has added. */
  readonly fields?: Bag;
}

const CRI = /^(\d{4}-\d\d-\d\dT\S{8,30}) (stdout|stderr) ([FP])(?::\S*)?(?: |$)/;

export function fromCri(text: string): ContainerLine | undefined {
  const [head, time, stream, tag] = CRI.exec(text) ?? [];
  return head ? { time, stream, text: text.slice(head.length), isPart: tag === 'P' } : undefined;
}

export function fromDocker({ log, stream, time, ...fields }: Bag): ContainerLine | undefined {
  if (typeof log !== 'string' || typeof stream !== 'string') return undefined;
  return { time, stream, text: log.replace(/\r?\n$/, ''), isPart: !log.endsWith('\n'), fields };
}

export function toDocker({ time, stream, text, fields }: ContainerLine): Bag {
  return { log: `${text}\n`, stream, time, ...fields };
}

const FLUENT_FILE = /^(\S{1,512}): \[(\d{10}\.\d{1,9}), \{(?=")/;

/** Fluent Bit's `tag: [time, {…}]`, as the JSON that its other outputs write. */
export function fromFluentFile(text: string): string | undefined {
  const [head, tag, date] = (text.endsWith('}]') && FLUENT_FILE.exec(text)) || [];
  return head && `{"tag":${JSON.stringify(tag)},"date":${date},${text.slice(head.length, -1)}`;
}

/** Ends as those of compose, kubectl, syslog, Heroku and Lambda do. */
const END_OF_LABEL = /(?:[|\]] *|\]: *|\t)$/;

/** How many words of a sentence a prefix has. A label, such as `web-1 |` or a time, has none. */
export function wordsIn(prefix: string): number {
  const text = stripVTControlCharacters(prefix);
  if (END_OF_LABEL.test(text)) return 0;
  const rest = text.slice(dateAtStart(text)?.length ?? 0);
  return rest.split(/\s+/).filter((word) => /^\p{L}+[:,.]?$/u.test(word)).length;
}

/** What a page says is copied to each member. */
const MAX_SHARED = 4096;
const LIST_KEYS = ['logEvents', 'events', 'records', 'entries', 'results'];
const ABOUT_THE_PAGE = /^(?:next\w*Token|searchedLogStreams|statistics|status)$/;

/** The members of a page of an export, each with what the page says of them all. */
export function membersOf(page: Bag): Bag[] | undefined {
  if (Array.isArray(page.tables) && Object.keys(page).length === 1) return rowsOf(page.tables);
  const key = LIST_KEYS.find((one) => Array.isArray(page[one]));
  if (key === undefined) return undefined;
  // Logs Insights gives a row as a list of fields.
  const members = (page[key] as unknown[]).map((member) =>
    Array.isArray(member) && member.every((cell) => isBag(cell) && typeof cell.field === 'string')
      ? Object.fromEntries(member.map(({ field, value }) => [field, value]))
      : member,
  );
  if (members.length === 0 || !members.every(isBag)) return undefined;
  const shared = Object.fromEntries(
    Object.entries(page).filter(([name]) => name !== key && !ABOUT_THE_PAGE.test(name)),
  );
  if (exactJson(shared).length > MAX_SHARED) return undefined;
  return members.map((member) => ({ ...shared, ...member }));
}

/** Azure's query API names the columns once, and gives each row as a list of values. */
function rowsOf(tables: unknown[]): Bag[] | undefined {
  const members: Bag[] = [];
  for (const table of tables) {
    const { columns, rows } = Object(table) as Bag;
    if (!Array.isArray(columns) || !Array.isArray(rows)) return undefined;
    const names = columns.map((column) => String(Object(column).name));
    if (new Set(names).size < names.length || exactJson(names).length > MAX_SHARED)
      return undefined;
    for (const row of rows) {
      if (!Array.isArray(row) || row.length !== names.length) return undefined;
      members.push(Object.fromEntries(names.map((name, i) => [name, row[i]])));
    }
  }
  return members.length > 0 ? members : undefined;
}

/** The inner record, with whatever it lacks and its wrapper has. */
export function within(outer: Entry, inner: Entry): Entry {
  if (inner.otel) return inner;
  const { level, msg: _msg, time, ...fields } = outer.line;
  const hasTime = inner.line.time !== undefined;
  const takesLevel = inner.isLevelGuessed && !outer.isLevelGuessed;
  const own: Bag = { ...inner.line, ...(!hasTime && { time }), ...(takesLevel && { level }) };
  // The wrapper's key gives way to the record's, unless they say the same.
  const differing = Object.entries(fields).filter(([key, value]) => value !== own[key]);
  const { line } = new Unread(Object.fromEntries(differing)).join(own, new Set());
  return {
    ...inner,
    line: line as Line,
    isBunyan: inner.isBunyan && differing.length === 0,
    isNameOfLogger: inner.line.name === undefined || inner.isNameOfLogger,
    renamed: new Map([...(outer.renamed ?? []), ...(inner.renamed ?? [])]),
    wrapping: { ...outer.wrapping, ...inner.wrapping },
    ...(hasTime
      ? { observedTime: outer.exactTime }
      : { exactTime: outer.exactTime, isTimeLocal: outer.isTimeLocal }),
    ...(takesLevel && {
      severityNumber: outer.severityNumber,
      severityText: outer.severityText,
      isLevelGuessed: false,
    }),
  };
}
