import type { Info } from './api.js';
import { button, fill, h, timeText } from './dom.js';
import { go, multiPicker, parameters, picker } from './location.js';

const GROUP_PREFIX = 'where.thread.groups.';
const FACETS = ['service', 'logger', 'tag', 'topic'];
const AGES: [string, string][] = [
  ['', 'Any time'],
  ['5m', 'Last 5 minutes'],
  ['1h', 'Last hour'],
  ['1d', 'Last day'],
  ['7d', 'Last week'],
];

/** Values stay on offer after a filter has hidden their records. */
const known = new Map<string, Set<string>>();

export class FilterBar {
  readonly element: HTMLElement;
  readonly #facets = h('span', { class: 'lf-facets' });
  #shown = '';

  constructor(
    info: Info,
    private readonly isRequests: boolean,
    extra: HTMLElement[],
  ) {
    const query = parameters();
    const search: HTMLInputElement = h('input', {
      type: 'search',
      name: 'search',
      placeholder: 'Search',
      'aria-label': 'Search',
      value: query.get('search') ?? '',
      onchange: () => go({ search: search.value }),
    });
    const day: HTMLInputElement = h('input', {
      type: 'date',
      name: 'day',
      'aria-label': 'Day',
      onchange: () => day.value && showDay(day.value),
    });
    const { parts = [] } = info.sources[Number(query.get('source') ?? 0)] ?? {};
    const hasRange = query.has('until');
    const chip = (label: string, names: string[]): HTMLElement =>
      button(`${label} ×`, () => go(Object.fromEntries(names.map((name) => [name, '']))), {
        class: 'lf-chip',
        title: 'Remove this filter',
      });
    this.#facets.style.display = 'contents';
    this.element = h(
      'div',
      { class: 'lf-bar' },
      search,
      ['trace', 'request'].map(
        (name) => query.has(name) && chip(`${name} ${query.get(name)}`, [name, 'order']),
      ),
      picker('level', 'Level', [
        ['', 'All levels'],
        ...['debug', 'info', 'warn', 'error'].map((level): [string, string] => [
          level,
          `${level} and up`,
        ]),
      ]),
      this.#facets,
      hasRange
        ? chip(`${timeText(query.get('since') ?? '')} to ${timeText(query.get('until'))}`, [
            'since',
            'until',
          ])
        : [picker('since', 'Time', AGES), day],
      info.sources.length > 1 &&
        picker(
          'source',
          'Source',
          info.sources.map(({ name }, i) => [i === 0 ? '' : String(i), name]),
          { part: [] },
        ),
      parts.length > 1 && multiPicker('part', 'Files', parts),
      extra,
    );
    this.offer({});
  }

  offer(facets: Record<string, string[]>): void {
    const chosen = [...parameters()].filter(
      ([name]) => FACETS.includes(name) || name.startsWith(GROUP_PREFIX),
    );
    for (const [name, values] of [
      ...Object.entries(facets),
      ...chosen.map(([name, value]) => [name, [value]] as const),
    ]) {
      known.set(name, new Set([...values, ...(known.get(name) ?? [])].slice(0, 300)));
    }
    const offered = [...known]
      .map(([name, values]) => [name, [...values].toSorted()] as const)
      .filter(([name]) =>
        this.isRequests
          ? name === 'service' || name.startsWith(GROUP_PREFIX)
          : FACETS.includes(name),
      );
    offered.sort(([a], [b]) => FACETS.indexOf(a) - FACETS.indexOf(b));
    // Redrawing would close a menu that is in use.
    if (this.#shown === JSON.stringify(offered) || this.#facets.contains(document.activeElement))
      return;
    this.#shown = JSON.stringify(offered);
    fill(
      this.#facets,
      offered.map(([name, values]) =>
        name.startsWith(GROUP_PREFIX)
          ? multiPicker(name, name.slice(GROUP_PREFIX.length), values)
          : picker(name, name, [
              ['', `All ${name}s`],
              ...values.map((value): [string, string] => [value, value]),
            ]),
      ),
    );
  }
}

function showDay(day: string): void {
  const [since, until] = [new Date(`${day}T00:00`), new Date(`${day}T24:00`)];
  go({ since: since.toISOString(), until: until.toISOString() });
}
