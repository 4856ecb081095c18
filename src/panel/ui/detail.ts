import type { Line } from './api.js';
import { groupsOf, levelBadge, showRelated } from './columns.js';
import { button, h, textOf, timeText, type Child } from './dom.js';

const MAX_CAUSES = 50;

const section = (title: string, content: Child): Child => [h('h3', {}, title), content];

function fieldList(fields: object): Child {
  const entries = Object.entries(fields);
  return (
    entries.length > 0 &&
    h(
      'dl',
      {},
      entries.map(([key, value]) => [
        h('dt', {}, key),
        h('dd', {}, textOf(value, textOf(value).length > 60 ? 2 : undefined)),
      ]),
    )
  );
}

/** The error, then its causes and aggregated errors. */
function errorChain(first: unknown): Child {
  const chain: [string, unknown][] = [['Error', first]];
  const shown: Child[] = [];
  for (const [title, error] of chain) {
    const { name, message, stack, cause, errors, ...own } = (
      typeof error === 'object' && error ? error : { message: error }
    ) as Line;
    const head = `${textOf(name ?? 'Error')}: ${textOf(message)}`;
    const text = !stack
      ? head
      : textOf(stack).includes(textOf(message))
        ? textOf(stack)
        : `${head}\n${textOf(stack)}`;
    shown.push(section(title, [h('pre', { class: 'lf-stack' }, text), fieldList(own)]));
    if (chain.length >= MAX_CAUSES) continue;
    if (cause !== undefined) chain.push(['Caused by', cause]);
    for (const member of [errors ?? []].flat().slice(0, MAX_CAUSES))
      chain.push(['Aggregated error', member]);
  }
  return shown;
}

function timeline(notes: Line[], duration: number): Child {
  const items = notes.map((note) => {
    const { at, type, msg, info, stack } = note ?? {};
    const bar = h('div');
    bar.style.width = `${Math.min(100, (Number(at) / duration) * 100) || 0}%`;
    return h(
      'li',
      {},
      h('span', { class: 'lf-faint' }, `+${Number(at).toFixed(1)} ms `),
      type && h('span', { class: 'lf-tag' }, textOf(type)),
      textOf(msg),
      info && h('span', { class: 'lf-faint' }, ` ${textOf(info)}`),
      h('div', { class: 'lf-track' }, bar),
      stack &&
        h(
          'pre',
          { class: 'lf-faint' },
          [stack]
            .flat()
            .map((frame) => textOf(frame))
            .join('\n'),
        ),
    );
  });
  return h('ol', { class: 'lf-timeline' }, items);
}

export function detailOf(line: Line, close: () => void): Child {
  const { msg, level: _level, v: _v, err, ...rest } = line;
  const { notes, debug } = line.thread ?? {};
  if (Array.isArray(notes)) delete rest.thread;
  return [
    h(
      'div',
      { class: 'lf-bar' },
      levelBadge(line),
      h('span', { class: 'lf-faint' }, timeText(line.time)),
      Boolean(line.trace_id) && button('Same trace', () => showRelated(line, 'trace')),
      Boolean(line.req_id) && button('Same request', () => showRelated(line, 'request')),
      button('Copy JSON', () => navigator.clipboard?.writeText(JSON.stringify(line))),
      button('×', close, { 'aria-label': 'Close' }),
    ),
    h('h2', {}, textOf(msg)),
    err !== undefined && errorChain(err),
    Array.isArray(notes) && [
      section('Timeline', timeline(notes, Number(line.duration_ms))),
      section('Groups', fieldList(groupsOf(line))),
      debug !== undefined && section('Debug', h('pre', {}, textOf(debug, 2))),
    ],
    section('Fields', fieldList(rest)),
  ];
}
