// The counters as OpenTelemetry metrics. They are read when a reader collects, so they add nothing
// to a log call.
import type { MeterProvider } from '@opentelemetry/api';
import type { CountKind } from '../../record/counting.js';
import { KINDS, Tally, type Series } from './tally.js';

export const UNIT = '{log_record}';

export const METRICS: Record<
  CountKind,
  { name: string; description: string; labels(series: Series): Record<string, string> }
> = {
  logger: {
    name: 'logferry.records',
    description: 'Log records, by level and logger',
    labels: ({ level, name }) => ({ level, logger: name }),
  },
  topic: {
    name: 'logferry.topics',
    description: 'Log records, by level and topic',
    labels: ({ level, name }) => ({ level, topic: name }),
  },
  tag: {
    name: 'logferry.tags',
    description: 'Uses of a tag, by level, tag and subtag',
    labels: ({ level, name, subtag }) => ({ level, tag: name, subtag }),
  },
};

const byProvider = new WeakMap<MeterProvider, Instruments>();

/** Sums the pipelines that use one provider, those that have shut down too, so no total falls. */
export class Instruments {
  readonly #live = new Set<Tally>();
  readonly #retired: Tally;

  static of(provider: MeterProvider, maxSeries: number): Instruments {
    if (!byProvider.has(provider)) byProvider.set(provider, new Instruments(provider, maxSeries));
    return byProvider.get(provider)!;
  }

  private constructor(provider: MeterProvider, maxSeries: number) {
    this.#retired = new Tally(maxSeries);
    const meter = provider.getMeter('logferry', EMBEDDED_VERSION);
    for (const kind of KINDS) {
      const { name, description, labels } = METRICS[kind];
      meter.createObservableCounter(name, { description, unit: UNIT }).addCallback((result) => {
        const all = [this.#retired, ...this.#live].flatMap(({ series }) =>
          series.filter((one) => one.kind === kind),
        );
        for (const series of new Tally(Infinity).addAll(all).series)
          result.observe(series.count, labels(series));
      });
    }
  }

  watch(tally: Tally): void {
    this.#live.add(tally);
  }

  retire(tally: Tally): void {
    if (this.#live.delete(tally)) this.#retired.addAll(tally.series);
  }
}
