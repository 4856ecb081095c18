import { Section } from '../options/section.js';
import type { Filter } from '../reading/filter.js';
import { readLevel } from '../reading/levels.js';
import { jsonOf } from '../record/values/copy.js';
import { INFO } from '../record/levels.js';
import { lineOfPlain } from '../record/line-keys.js';
import type { Report } from '../record/problems.js';
import type { PlainRecord } from '../record/plain-record.js';
import { messageOf } from '../record/text.js';
import { read } from '../record/values/kinds.js';
import { JOINS_PIPELINE, type PipelineLink } from '../outputs/custom/output.js';
import type { OutputLevels } from '../options/types.js';
import type { Source, Writer } from './backend.js';
import { recordsOf } from './records.js';
import { streamLines } from './search.js';
import type { Store, StoredRecord, StoreQuery, StreamOptions } from './types.js';

const DEFAULT_TIMEOUT_MS = 10_000;
const TEXT_FILTERS = ['trace', 'request', 'service', 'logger', 'tag', 'topic', 'search'] as const;

/** How the panel and the command reach a store's lines, whichever copy of the package made it. */
export const BACKEND: unique symbol = Symbol.for('logferry.store.backend');

export interface Backend {
  readonly source: Source;
  readonly writer: Writer;
}

/** What every store shares, whatever holds its lines. */
export class LineStore implements Store {
  readonly level: OutputLevels['level'];
  readonly levels: OutputLevels['levels'];
  readonly [BACKEND]: Backend;
  #report: Report;
  #service: unknown;
  #added = 0;
  #notObjects = 0;
  /** The losses that a flush has already answered for. */
  #told = 0;
  readonly #closing = new Set<AbortController>();

  constructor(
    { level, levels }: OutputLevels,
    report: Report,
    private readonly sharesReports: boolean,
    open: (report: Report) => Backend,
  ) {
    this.level = level;
    this.levels = levels;
    this.#report = report;
    this[BACKEND] = open((...problem) => this.#report(...problem));
  }

  [JOINS_PIPELINE]({ report, service }: PipelineLink): void {
    if (this.sharesReports) this.#report = report;
    this.#service = service;
  }

  write(record: PlainRecord): void {
    const line = lineOfPlain(record);
    line.service ??= this.#service;
    this.add(line);
  }

  add(record: object): void {
    const json = jsonOf(record);
    this.#added++;
    if (json?.[0] === '{')
      return this[BACKEND].writer.add([json], readLevel(read(record, 'level')) ?? INFO);
    this.#notObjects++;
    this.#report('log_call_failed', 'a store takes only objects', 1);
  }

  async *stream(given: StreamOptions = {}): AsyncIterable<StoredRecord> {
    const options = new Section('stream', given, ['follow', 'fromEnd', 'interval', 'signal']);
    const closing = new AbortController();
    const signal = given.signal ? AbortSignal.any([given.signal, closing.signal]) : closing.signal;
    const { source } = this[BACKEND];
    const failed = (error: unknown): void => {
      // Shutting down cuts off a read that is under way.
      if (signal.aborted) return;
      this.#report('output_failed', `cannot read ${source.name}: ${messageOf(error)}`, 0, error);
    };
    this.#closing.add(closing);
    try {
      await this.#catchUp();
      for await (const lines of streamLines(
        source,
        { ...given, interval: options.delay('interval', 1), signal },
        failed,
      )) {
        for (const line of lines) yield* this.#recordsOf(line, {});
      }
    } finally {
      this.#closing.delete(closing);
    }
  }

  async *query(given: StoreQuery = {}): AsyncIterable<StoredRecord> {
    const query = new Section('query', given, [
      'level',
      'since',
      'until',
      'where',
      'newestFirst',
      'limit',
      ...TEXT_FILTERS,
    ]);
    const filter: Filter = {
      ...Object.fromEntries(TEXT_FILTERS.map((key) => [key, query.text(key)])),
      trace: query.text('trace')?.toLowerCase(),
      level: query.level('level'),
      since: query.time('since'),
      until: query.time('until'),
      where: query.checked('where', 'an object', (where) => typeof where === 'object'),
    };
    const reverse = query.flag('newestFirst');
    let left = query.integer('limit', 1) ?? Infinity;
    await this.#catchUp();
    for await (const { items } of this[BACKEND].source.read({ reverse, filter })) {
      for (const record of items.flatMap(({ text }) => this.#recordsOf(text, filter))) {
        yield record;
        if (--left === 0) return;
      }
    }
  }

  async clear(): Promise<void> {
    await this.#catchUp();
    await this[BACKEND].writer.clear();
  }

  async flush(options?: { timeout?: number }): Promise<boolean> {
    const { writer } = this[BACKEND];
    const lost = (): number => writer.dropped + this.#notObjects;
    const [told, lostBefore, added] = [this.#told, lost(), this.#added];
    const inTime = await writer.flush(options?.timeout ?? DEFAULT_TIMEOUT_MS);
    // A loss during the wait may be of a record added since, which the next flush must answer for.
    this.#told = Math.max(this.#told, added === this.#added ? lost() : lostBefore);
    return inTime && lost() === told;
  }

  async shutdown(options?: { timeout?: number }): Promise<boolean> {
    for (const closing of this.#closing) closing.abort();
    const flushed = await this.flush(options);
    await this[BACKEND].writer.close();
    return flushed;
  }

  stats(): { queued: number; dropped: number } {
    const { queued, dropped } = this[BACKEND].writer;
    return { queued, dropped };
  }

  async #catchUp(): Promise<void> {
    const { writer } = this[BACKEND];
    if (writer.queued > 0) await writer.flush(DEFAULT_TIMEOUT_MS);
  }

  #recordsOf(text: string, filter: Filter): StoredRecord[] {
    const records = recordsOf(text, filter);
    if (!records && text.trim() !== '') {
      this.#report(
        'output_failed',
        `skipped a line of ${this[BACKEND].source.name} that is not a JSON object`,
      );
    }
    return records ?? [];
  }
}
