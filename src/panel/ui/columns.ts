import type { Line } from './api.js';
import { button, h, textOf, timeText, type Child } from './dom.js';
import { go } from './location.js';

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];

/** Keys that have a place of their own. */
export const PLACED =
  /^(?:name|hostname|pid|level|msg|time|v|service|err|thread|trace_id|span_id|trace_flags|req_id|resource|otel\..*|logferry\.(?:tag|subtags|tags|topic))$/;

export interface Column {
  readonly name: string;
  /** What it sorts by, and shows unless there is `show`. */
  value(line: Line): string | number;
  show?(line: Line): Child;
  classes?(line: Line): string[];
}

export function levelBadge({ level }: Line): HTMLElement {
  const name = LEVELS[Math.min(5, Math.max(0, Math.floor(level / 10) - 1))];
  return h('span', { 'data-level': name }, name?.toUpperCase());
}

export function showRelated(
  { trace_id: trace, req_id: request }: Line,
  by: 'trace' | 'request' = trace ? 'trace' : 'request',
): void {
  const id = by === 'trace' ? trace : request;
  if (id) go({ [by]: textOf(id), order: 'oldest' }, true);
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

function fieldsPreview(line: Line): string {
  const pairs = Object.entries(line).filter(([key]) => !PLACED.test(key));
  return ` ${pairs
    .slice(0, 12)
    .map(([key, value]) => `${key}=${textOf(value).slice(0, 120)}`)
    .join(' ')}`;
}

const TIME: Column = {
  name: 'Time',
  value: (line) => Date.parse(line.time) || 0,
  show: (line) => timeText(line.time),
};
const LEVEL: Column = { name: 'Level', value: (line) => line.level, show: levelBadge };
const message = (line: Line): string => textOf(line.msg).split('\n')[0].slice(0, 500);
const RELATED: Column = {
  name: 'Trace',
  value: (line) => textOf(line.trace_id ?? line.req_id),
  show: (line) =>
    (line.trace_id ?? line.req_id) &&
    button(textOf(line.trace_id ?? line.req_id).slice(0, 8), () => showRelated(line), {
      class: 'lf-link',
      tabindex: -1,
      title: `Show the whole ${line.trace_id ? 'trace' : 'request'}`,
    }),
};

export function logColumns(): Column[] {
  return [
    TIME,
    LEVEL,
    { name: 'Service', value: (line) => textOf(line.service) },
    { name: 'Logger', value: (line) => textOf(line.name) },
    {
      name: 'File',
      value: (line) =>
        line.src?.file ? `${textOf(line.src.file).split('/').at(-1)}:${textOf(line.src.line)}` : '',
    },
    { name: 'Tags', value: (line) => tagsOf(line).join(), show: (line) => chips(tagsOf(line)) },
    {
      name: 'Message',
      value: message,
      show: (line) => [
        message(line),
        h(
          'span',
          { class: 'lf-faint' },
          textOf(line.msg).includes('\n') && ' …',
          fieldsPreview(line),
        ),
      ],
    },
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
    { name: 'Message', value: message },
    ...groups.map((group): Column => ({
      name: group,
      value: (line) => valuesOf(line, group).join(),
      show: (line) => chips(valuesOf(line, group)),
      classes: (line) => ['log-tab', ...classesOf(groupsOf(line)[group])],
    })),
    RELATED,
  ];
}
