import type { Line } from './api.js';
import {
  classesOf,
  groupsOf,
  logColumns,
  requestColumns,
  showRelated,
  type Column,
} from './columns.js';
import { detailOf } from './detail.js';
import { button, fill, h } from './dom.js';
import { go, multiPicker, parameters, remember } from './location.js';

/** The rows, sorted, with the detail of the chosen one beside them. */
export class RecordTable {
  readonly notice = h('p', { class: 'lf-notice' }, 'Loading…');
  readonly #head = h('tr');
  readonly #body = h('tbody');
  readonly #detail = h('aside', { hidden: true, 'aria-label': 'Record' });
  readonly element = h(
    'div',
    { class: 'lf-split' },
    h(
      'div',
      { class: 'lf-scroll' },
      h('table', {}, h('thead', {}, this.#head), this.#body),
      this.notice,
    ),
    this.#detail,
  );
  #rows = new WeakMap<Line, HTMLElement>();
  #layout = '';
  #lines: Line[] = [];
  #selected: Line | undefined;

  constructor(private readonly isRequests: boolean) {}

  static columnMenu(): HTMLElement {
    return multiPicker(
      'hide',
      'Hide',
      logColumns()
        .map(({ name }) => name)
        .filter((name) => name !== 'Message'),
    );
  }

  show(lines: Line[]): void {
    const query = parameters();
    const all = this.isRequests ? requestColumns(lines) : logColumns();
    const columns = all.filter(
      (column) =>
        column.name === 'Message' ||
        (!query.getAll('hide').includes(column.name) &&
          lines.some((line) => column.value(line) !== '')),
    );
    const sort = query.get('sort') ?? (query.get('order') === 'oldest' ? 'Time' : '-Time');
    const [by, sign] = [
      all.find(({ name }) => name === sort.replace(/^-/, '')) ?? all[0],
      sort.startsWith('-') ? -1 : 1,
    ];
    this.#lines = lines.toSorted(
      (a, b) => sign * (Number(by.value(a) > by.value(b)) - Number(by.value(a) < by.value(b))),
    );
    const layout = JSON.stringify([sort, lines.length > 0, columns.map(({ name }) => name)]);
    if (layout !== this.#layout) {
      [this.#layout, this.#rows] = [layout, new WeakMap()];
      const heading = (column: Column): HTMLElement =>
        h(
          'th',
          { 'aria-sort': column === by && (sign > 0 ? 'ascending' : 'descending') },
          button(column.name, () => this.#sortBy(column, column === by && sign > 0, lines)),
        );
      fill(this.#head, lines.length > 0 && columns.map(heading));
    }
    this.#place(this.#lines.map((line) => this.#rowOf(line, columns)));
  }

  onKey(key: string): boolean {
    const step = { j: 1, ArrowDown: 1, k: -1, ArrowUp: -1 }[key];
    if (step)
      this.#select(
        this.#lines[this.#selected ? this.#lines.indexOf(this.#selected) + step : 0] ??
          this.#selected,
      );
    else if (key === 'Escape') this.#select(undefined);
    else if (key === 't' && this.#selected) showRelated(this.#selected);
    else return false;
    return true;
  }

  /** Rows that stay are not moved, so the focus, a text selection and the scroll position stay too. */
  #place(rows: HTMLElement[]): void {
    const wanted = new Set<Element>(rows);
    for (const row of Array.from(this.#body.children)) if (!wanted.has(row)) row.remove();
    let next = this.#body.firstElementChild;
    for (const row of rows) {
      if (row === next) next = next.nextElementSibling;
      else this.#body.insertBefore(row, next);
    }
  }

  /** Time asks the server for the other end. Other columns sort the rows that are loaded. */
  #sortBy({ name }: Column, descending: boolean, lines: Line[]): void {
    if (name === 'Time') return go({ sort: '', order: descending ? '' : 'oldest' });
    remember({ sort: descending ? `-${name}` : name });
    this.show(this.#lines.length > 0 ? this.#lines : lines);
  }

  #rowOf(line: Line, columns: Column[]): HTMLElement {
    if (!this.#rows.has(line)) {
      const classes = this.isRequests
        ? ['log-summary', ...Object.values(groupsOf(line)).flatMap(classesOf)].join(' ')
        : undefined;
      const cells = columns.map((column) =>
        h(
          'td',
          { 'data-column': column.name, class: column.classes?.(line).join(' ') },
          column.show?.(line) ?? String(column.value(line)),
        ),
      );
      const onkeydown = ({ key }: KeyboardEvent): unknown => key === 'Enter' && this.#select(line);
      this.#rows.set(
        line,
        h(
          'tr',
          {
            class: classes,
            tabindex: 0,
            'aria-selected': String(line === this.#selected),
            onclick: () => this.#select(line),
            onkeydown,
          },
          cells,
        ),
      );
    }
    return this.#rows.get(line)!;
  }

  #select(line: Line | undefined): void {
    if (this.#selected) this.#rows.get(this.#selected)?.setAttribute('aria-selected', 'false');
    this.#selected = line;
    this.#detail.hidden = !line;
    if (!line) return;
    this.#rows.get(line)?.setAttribute('aria-selected', 'true');
    this.#rows.get(line)?.focus();
    fill(
      this.#detail,
      detailOf(line, () => this.#select(undefined)),
    );
  }
}
