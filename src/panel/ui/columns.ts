import { LEVEL_NAMES } from '../../record/levels.js';
import { ids, stableId, type Line } from './api.js';
import { h, type Child } from './dom.js';
import { link, parameters, type Changes } from './location.js';
import { firstLine, textOf, timeText } from './text.js';
import { fieldsOf, pairOf, valueButton } from './values.js';

/** Keys that have a place of their own. */
const PLACED =
  /^(?:name|hostname|pid|level|msg|time|v|service|err|thread|trace_id|span_id|trace_flags|req_id|resource|otel\..*|logferry\.(?:tag|subtags|tags|topic))$/;

export interface Column {
  readonly name: string;
  /** What it sorts by, and shows unless there is `show`. */
  value(line: Line): string | number | bigint;
  /** By the user, from a field. */
  readonly isAdded?: boolean;
  show?(line: Line): Child;
  classes?(line: Line): string[];
}

export function levelName({ level }: Line): string | undefined {
  return LEVEL_NAMES[Math.min(5, Math.max(0, Math.floor(Number(level) / 10) - 1))];
}

export function levelBadge(line: Line): HTMLElement {
  return h('span', { 'data-level': levelName(line) }, levelName(line)?.toUpperCase());
}

/** The address of a record's whole trace or request, if it has one. */
export function relatedTo(
  line: Line,
  by = line.trace_id ? 'trace' : 'request',
): Changes | undefined {
  const id = by === 'trace' ? line.trace_id : line.req_id;
  const at = by === 'trace' ? stableId(ids.get(line)) : undefined;
  return id ? { [by]: textOf(id), order: 'oldest', at } : undefined;
}

export function groupsOf(line: Line): Record<string, unknown> {
  return typeof line.thread?.groups === 'object' ? { ...line.thread.groups } : {};
}

/** A value as class names, none of which can be the panel's own. */
export function classesOf(value: unknown): string[] {
  return [value ?? []]
    .flat()
    .map((one) =>
      textOf(one)
        .replace(/[^\p{L}\p{N}_-]+/gu, '-')
        .replace(/^(?=lf-|u-|uplot)/, '_')
        .slice(0, 100),
    )
    .filter(Boolean);
}

const tagsOf = (line: Line): string[] =>
  ['topic', 'tag', 'subtags', 'tags']
    .flatMap((key) => line[`logferry.${key}`] ?? [])
    .map((tag) => textOf(tag));
const chips = (values: string[]): Child =>
  values.map((value) => h('span', { class: 'lf-tag' }, value));

/** An event may have only its name. */
export const messageOf = (line: Line): unknown => line.msg || (line['otel.event.name'] ?? line.msg);

/** The message, the error's message, and the fields as a search would ask for them. */
export function summaryOf(line: Line): { message: Child; fields: Child } {
  const [msg, { err }] = [messageOf(line), line];
  const [text, failure] = [msg, typeof err === 'object' ? (err?.message ?? err?.stack) : err].map(
    firstLine,
  );
  const own = Object.fromEntries(Object.entries(line).filter(([key]) => !PLACED.test(key)));
  const added = parameters().getAll('column');
  return {
    message: [
      text,
      textOf(msg).includes('\n') && ' …',
      !text.includes(failure) && [text && ' ', h('span', { class: 'lf-failure' }, failure)],
    ],
    fields: fieldsOf(own)
      .filter(([path]) => !added.includes(path))
      .slice(0, 12)
      .map(([path, value]) => [' ', pairOf(path, value)]),
  };
}

function messageColumn(withFields: boolean): Column {
  return {
    name: 'Message',
    value: (line) => firstLine(messageOf(line)),
    show(line) {
      const { message, fields } = summaryOf(line);
      return [h('bdi', {}, message), withFields && h('span', { class: 'lf-faint' }, fields)];
    },
  };
}

function fieldColumn(name: string, path: string): Column {
  const valueOf = (line: Line): unknown =>
    path.includes('.') ? fieldsOf(line).find(([key]) => key === path)?.[1] : line[path];
  return {
    name,
    value(line) {
      const value = valueOf(line);
      return typeof value === 'number' || typeof value === 'bigint' ? value : textOf(value);
    },
    show: (line) =>
      valueOf(line) !== undefined && valueButton(path, valueOf(line), firstLine(valueOf(line))),
  };
}

function addedColumns(): Column[] {
  return parameters()
    .getAll('column')
    .map((path) => ({ ...fieldColumn(path, path), isAdded: true }));
}

const TIME: Column = {
  name: 'Time',
  value: (line) => Date.parse(line.time) || 0,
  show: (line) => timeText(line.time),
};
const LEVEL: Column = { name: 'Level', value: (line) => line.level, show: levelBadge };
const RELATED: Column = {
  name: 'Trace',
  value: (line) => textOf(line.trace_id ?? line.req_id),
  show(line) {
    const related = relatedTo(line);
    const title = `Show the whole ${line.trace_id ? 'trace' : 'request'}`;
    const label = textOf(line.trace_id || line.req_id).slice(0, 8);
    return related && link(label, related, { class: 'lf-link', tabindex: -1, title });
  },
};

export function logColumns(): Column[] {
  return [
    TIME,
    LEVEL,
    fieldColumn('Service', 'service'),
    fieldColumn('Logger', 'name'),
    {
      name: 'File',
      value: (line) =>
        line.src?.file ? `${textOf(line.src.file).split('/').at(-1)}:${textOf(line.src.line)}` : '',
    },
    { name: 'Tags', value: (line) => tagsOf(line).join(), show: (line) => chips(tagsOf(line)) },
    ...addedColumns(),
    messageColumn(true),
    RELATED,
  ];
}

export function requestColumns(lines: Line[]): Column[] {
  const groups = [...new Set(lines.flatMap((line) => Object.keys(groupsOf(line))))].slice(0, 8);
  const valuesOf = (line: Line, group: string): string[] =>
    [groupsOf(line)[group] ?? []].flat().map((value) => textOf(value));
  return [
    TIME,
    LEVEL,
    {
      name: 'Request',
      value: (line) => `${textOf(line['http.request.method'])} ${textOf(line['url.path'])}`,
    },
    {
      name: 'Status',
      value: (line) => textOf(line['http.response.status_code'] ?? line['error.type']),
    },
    {
      name: 'Duration',
      value: (line) => Number(line.duration_ms),
      show: (line) => `${Number(line.duration_ms).toFixed(1)} ms`,
    },
    ...addedColumns(),
    messageColumn(false),
    ...groups.map((group): Column => ({
      name: group,
      value: (line) => valuesOf(line, group).join(),
      show: (line) => chips(valuesOf(line, group)),
      classes: (line) => ['log-tab', ...classesOf(groupsOf(line)[group])],
    })),
    RELATED,
  ];
}
