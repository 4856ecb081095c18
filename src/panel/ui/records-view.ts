import { ApiError, get, pause, recordsIn, request, type Info, type Line } from './api.js';
import { button, fill, setStatus } from './dom.js';
import { FilterBar } from './filters.js';
import { Histogram, type Summary } from './histogram.js';
import { changed, go, parameters, remember } from './location.js';
import { RecordTable } from './table.js';

/** Past this, a live tail lets go of its oldest rows. */
const MAX_LIVE_ROWS = 1000;
const MAX_ROWS = 5000;
const RETRY_MS = 1500;
const SUMMARY_EVERY_MS = 5000;

/** The log view, and the request view: a page of records, and then the live tail. */
export class RecordsView {
  readonly elements: HTMLElement[];
  readonly #query: URLSearchParams;
  readonly #table: RecordTable;
  readonly #bar: FilterBar;
  readonly #histogram: Histogram;
  readonly #pauseButton = button('Pause', () => this.#togglePause());
  #lines: Line[] = [];
  #held: Line[] = [];
  #cursor: string | null = null;
  #summarisedAt = 0;
  #isSummaryDue = false;

  constructor(
    private readonly info: Info,
    isRequests: boolean,
    private readonly signal: AbortSignal,
  ) {
    this.#query = changed({ kind: isRequests ? 'request' : '' });
    this.#table = new RecordTable(isRequests);
    this.#histogram = new Histogram(signal);
    this.#bar = new FilterBar(
      info,
      isRequests,
      isRequests ? [this.#pauseButton] : [RecordTable.columnMenu(), this.#pauseButton],
    );
    this.elements = [this.#bar.element, this.#histogram.element, this.#table.element];
    void this.#run();
  }

  onKey(key: string): boolean {
    if (key === 'p') this.#togglePause();
    return key === 'p' || this.#table.onKey(key);
  }

  async #run(): Promise<void> {
    const { signal } = this;
    while (!signal.aborted) {
      try {
        // The tail opens first, so that nothing falls between the page and it.
        const tail = await request('tail', this.#query, signal);
        await this.#load(false);
        void this.#summarise();
        let inPage = this.#lines.map((line) => JSON.stringify(line));
        setTimeout(() => (inPage = []), RETRY_MS);
        for await (const lines of recordsIn(tail))
          this.#take(
            lines.filter((line) => inPage.length === 0 || !inPage.includes(JSON.stringify(line))),
          );
      } catch (error) {
        if (signal.aborted) return;
        if (error instanceof ApiError) fill(this.#table.notice, error.message);
        if (error instanceof ApiError && error.status === 400) return setStatus('');
      }
      setStatus('Disconnected', ', trying again');
      await pause(RETRY_MS);
    }
  }

  async #load(more: boolean): Promise<void> {
    const lines = more ? [...this.#lines] : [];
    const before = lines.length;
    let cursor = more ? this.#cursor : null;
    do {
      const page = await get<{ records: Line[]; cursor: string | null }>(
        'logs',
        changed({ cursor: cursor ?? '', limit: '200' }, this.#query),
        this.signal,
      );
      lines.push(...page.records);
      ({ cursor } = page);
      if (cursor) fill(this.#table.notice, 'Searching…');
    } while (cursor && lines.length === before);
    [this.#lines, this.#cursor, this.#held] = [
      lines.slice(-MAX_ROWS),
      cursor,
      more ? this.#held : [],
    ];
    this.#draw();
  }

  #take(lines: Line[]): void {
    if (lines.length === 0) return;
    this.#held = [...this.#held, ...lines].slice(-MAX_LIVE_ROWS);
    if (!this.#isSummaryDue) void this.#summarise();
    this.#draw();
  }

  #draw(): void {
    const isPaused = parameters().has('paused');
    const isOldestFirst = this.#query.get('order') === 'oldest';
    // From the oldest end, new records join only once the rows have reached the present.
    if (!isPaused && this.#held.length > 0 && !(isOldestFirst && this.#cursor)) {
      const all = isOldestFirst
        ? [...this.#lines, ...this.#held]
        : [...this.#held.toReversed(), ...this.#lines];
      const room = Math.max(MAX_LIVE_ROWS, this.#lines.length);
      this.#lines = isOldestFirst ? all.slice(-room) : all.slice(0, room);
      if (all.length > room && !isOldestFirst) this.#cursor = 'stale';
    }
    if (!isPaused) this.#held = [];
    this.#table.show(this.#lines);
    this.#pauseButton.textContent = isPaused ? 'Resume' : 'Pause';
    setStatus(
      isPaused ? 'Paused' : 'Live',
      this.#held.length > 0
        ? `, ${this.#held.length}${this.#held.length === MAX_LIVE_ROWS ? '+' : ''} new`
        : '',
    );
    fill(
      this.#table.notice,
      this.#cursor
        ? button('Load more', () => this.#loadMore())
        : this.#lines.length === 0 && this.#emptyText(),
    );
  }

  #loadMore(): void {
    // Rows were let go, so the cursor no longer follows the last one shown.
    if (this.#cursor === 'stale')
      return go({
        until: new Date(Date.parse(this.#lines.at(-1)!.time) + 1 || Date.now()).toISOString(),
      });
    this.#load(true).catch((error: Error) => fill(this.#table.notice, error.message));
  }

  #emptyText(): string {
    const isFiltered = [...parameters().keys()].some(
      (name) => !['view', 'source', 'order', 'sort', 'hide', 'paused'].includes(name),
    );
    if (isFiltered) return 'Nothing matches these filters.';
    if (this.#query.has('kind'))
      return 'No requests yet. They come from the middleware in logferry/http.';
    return `No records yet.${this.info.receives ? ` Point an OTLP exporter at ${location.origin}, and they appear here.` : ''}`;
  }

  #togglePause(): void {
    remember({ paused: parameters().has('paused') ? '' : '1' });
    this.#draw();
  }

  async #summarise(): Promise<void> {
    this.#isSummaryDue = true;
    await pause(this.#summarisedAt - Date.now() + SUMMARY_EVERY_MS);
    const startedAt = Date.now();
    this.#isSummaryDue = false;
    this.#summarisedAt = startedAt;
    const summary = await get<Summary>('summary', this.#query, this.signal).catch(() => undefined);
    // A slow scan is repeated less often.
    this.#summarisedAt += (Date.now() - startedAt) * 10;
    if (!summary) return;
    this.#histogram.show(summary);
    this.#bar.offer(summary.facets);
  }
}
