import uPlot from 'uplot';
import { createChart, themeColour } from './charts.js';
import { h } from './dom.js';
import { go } from './location.js';

const LEAST_BARS = 60;

export interface Summary {
  total: number;
  step: number;
  buckets: number[][];
  facets: Record<string, string[]>;
  isPartial: boolean;
}

export class Histogram {
  readonly #plot = h('div', {
    class: 'lf-histogram',
    role: 'img',
    'aria-label': 'Records over time',
  });
  readonly #caption = h('div', { class: 'lf-caption' });
  readonly element = h('div', { hidden: true }, this.#plot, this.#caption);
  readonly #chart: uPlot;

  constructor(signal: AbortSignal) {
    // Stacked by drawing the tallest first.
    const bars = ['error', 'warn', 'accent'].map((colour) => ({
      fill: themeColour(colour),
      width: 0,
      points: { show: false },
      paths: uPlot.paths.bars!({ size: [0.85], align: 1 }),
    }));
    const options = {
      height: 110,
      legend: { show: false },
      series: [{}, ...bars],
      scales: {
        y: { range: (_: uPlot, __: number, max: number): [number, number] => [0, max || 1] },
      },
    };
    this.#chart = createChart(
      this.#plot,
      options,
      (from, to) => go({ since: new Date(from).toISOString(), until: new Date(to).toISOString() }),
      signal,
    );
  }

  show({ total, step, buckets, isPartial }: Summary): void {
    this.element.hidden = buckets.length === 0;
    if (buckets.length === 0) return;
    const byStart = new Map(buckets.map(([start, ...counts]) => [start, counts]));
    const end = buckets.at(-1)![0] + step;
    const length = Math.max(LEAST_BARS, (end - buckets[0][0]) / step) + 1;
    const times = Array.from({ length }, (_, i) => end - (length - 1 - i) * step);
    const stacked = (layers: number): number[] =>
      times.map((time) =>
        (byStart.get(time) ?? []).slice(0, layers).reduce((sum, count) => sum + count, 0),
      );
    this.#chart.setData([times, stacked(3), stacked(2), stacked(1)]);
    this.#caption.textContent = `${isPartial ? 'The newest ' : ''}${total.toLocaleString()} ${total === 1 ? 'record' : 'records'}. Drag across the chart to narrow the time.`;
  }
}
