import type { MeterProvider } from '@opentelemetry/api';
import type { Deadline } from '../../platform/waiting.js';
import type { Cell, Counting, CountKind } from '../../record/counting.js';
import type { Pending } from '../../record/ending.js';
import type { Report } from '../../record/problems.js';
import type { Resource } from '../../record/record.js';
import { messageOf } from '../../record/text.js';
import { apiGlobals } from '../../record/api-globals.js';
import type { AlertRule } from './alert.js';
import type { History, HistoryLimits } from './history.js';
import * as keeping from './history.lazy.js';
import { Instruments } from './instruments.js';
import type { Interval } from './intervals.js';
import * as metrics from './metric-export.lazy.js';
import { OVERFLOW, Tally } from './tally.js';
import type { Timeline } from './timeline.js';
import type { Breach } from './types.js';

/** The longest that a flush waits for another process to finish with the file. */
const MAX_LOCK_WAIT_MS = 1000;

export interface CounterConfig extends HistoryLimits {
  readonly path: string | undefined;
  /** Shortest first. Empty: only the totals are kept. */
  readonly intervals: readonly Interval[];
  readonly alerts: readonly AlertRule[];
  readonly otlp: metrics.MetricExportConfig | undefined;
  /** Undefined: the global one, whenever that appears. */
  readonly meterProvider: MeterProvider | undefined;
}

export class CounterOutput implements Counting {
  readonly tally: Tally;
  readonly history: History | undefined;
  private readonly timeline: Timeline | undefined;
  private readonly exporter: metrics.MetricExport | undefined;
  private provider: MeterProvider | undefined = undefined;
  private readonly breaches: Breach[] = [];
  private unexported = false;
  private closed = false;
  private lastTime = -1;

  constructor(
    readonly config: CounterConfig,
    resource: Resource,
    private readonly onBreach: (breach: Breach) => void,
    private readonly report: Report,
  ) {
    const { path, intervals, alerts, otlp, maxSeries } = config;
    const tally = (this.tally = new Tally(maxSeries, (kind) => {
      report(
        'series_overflow',
        `there are over ${maxSeries} ${kind} series, so new ones are counted as ${OVERFLOW}`,
      );
    }));
    const file = path === undefined ? undefined : new keeping.FileJournal(path).check();
    this.exporter = otlp && new metrics.MetricExport(otlp, tally, resource, report);
    if (intervals.length === 0) return;
    const history = (this.history = new keeping.History(
      file ?? new keeping.MemoryJournal(),
      config,
      report,
    ));
    this.timeline = new keeping.Timeline({
      tally,
      history,
      intervals,
      alerts,
      onBreach: (breach) => {
        // A tick may come within a log call, which is no place to run the user's code.
        if (this.breaches.push(breach) === 1) queueMicrotask(() => this.announce());
      },
    });
  }

  cellOf(kind: CountKind, level: number, name: string, subtag: string): Cell {
    return this.tally.seriesOf(kind, level, name, subtag);
  }

  add(cell: Cell, time: number): void {
    if (time !== this.lastTime) this.onNewTime(time);
    cell.count++;
    this.unexported = true;
  }

  /** The timer can be late, and the clock can step. */
  private onNewTime(time: number): void {
    this.lastTime = time;
    this.catchUp();
    if (this.provider === undefined) this.attach();
  }

  /** Brings the history up to now. */
  settle(): void {
    this.catchUp();
    this.timeline?.settle();
  }

  async flush(deadline: Deadline): Promise<boolean> {
    const saved = this.save(deadline);
    return (await this.export('flush', deadline)) && saved;
  }

  /** Breaches are logged, so this comes before the other outputs shut down. */
  finish(): void {
    this.catchUp();
    this.timeline?.finish();
    this.closed = true;
    this.announce();
  }

  async shutdown(deadline: Deadline): Promise<boolean> {
    const saved = this.save(deadline);
    const exported = await this.export('shutdown', deadline);
    if (this.provider) Instruments.of(this.provider, this.config.maxSeries).retire(this.tally);
    return saved && exported;
  }

  drain(deadline: Deadline): void {
    this.save(deadline);
    if (this.pending() === 'nothing') return;
    this.unexported = false;
    this.report(
      'records_unsent',
      'the process is ending at once, so counters.otlp cannot send the last counts; await shutdown() first',
    );
  }

  pending(): Pending {
    return this.unexported && this.exporter ? 'needs-loop' : 'nothing';
  }

  private catchUp(): void {
    const { timeline } = this;
    if (!timeline || this.closed) return;
    const time = Date.now();
    if (time >= timeline.end || time < timeline.start) timeline.tick(time);
  }

  private save(deadline: Deadline): boolean {
    this.settle();
    if (this.provider === undefined) this.attach();
    if (this.history?.save(Math.min(deadline.left(), MAX_LOCK_WAIT_MS)) ?? true) return true;
    this.report('output_failed', `the last counts are not yet in ${this.config.path}`);
    return false;
  }

  private async export(action: 'flush' | 'shutdown', deadline: Deadline): Promise<boolean> {
    this.unexported = false;
    return this.exporter?.[action](deadline) ?? true;
  }

  /** The metrics API has no proxy provider, so this looks until one has been registered. */
  private attach(): void {
    if (this.exporter) return;
    this.provider = this.config.meterProvider ?? apiGlobals()?.metrics;
    try {
      if (this.provider) Instruments.of(this.provider, this.config.maxSeries).watch(this.tally);
    } catch (error) {
      this.report('output_failed', `the meter provider failed: ${messageOf(error)}`, 0, error);
    }
  }

  private announce(): void {
    for (const breach of this.breaches.splice(0)) this.onBreach(breach);
  }
}
