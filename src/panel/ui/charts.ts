import uPlot from 'uplot';

/** A canvas cannot read a CSS variable, so an element works the colour out. */
export function themeColour(name: string): string {
  const probe = document.body.appendChild(document.createElement('i'));
  probe.style.color = `var(--${name})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}

/** A chart as wide as its parent. Dragging across it calls `onRange` with epoch milliseconds. */
export function createChart(
  parent: HTMLElement,
  options: Partial<uPlot.Options> & { height: number },
  onRange: (from: number, to: number) => void,
  signal: AbortSignal,
): uPlot {
  const line = { stroke: themeColour('line'), width: 1 };
  const axis = {
    stroke: themeColour('faint'),
    grid: line,
    ticks: { show: false },
    font: '11px system-ui',
  };
  const timeOf = (chart: uPlot, at: number): string => {
    const date = new Date(at);
    const span = chart.scales.x.max! - chart.scales.x.min!;
    return span > 3 * 86_400_000
      ? date.toLocaleDateString()
      : date.toTimeString().slice(0, span > 1_800_000 ? 5 : 8);
  };
  const onSelect = (chart: uPlot): void => {
    const { left, width } = chart.select;
    chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    if (width > 4) onRange(chart.posToVal(left, 'x'), chart.posToVal(left + width, 'x'));
  };
  const chart = new uPlot(
    {
      ms: 1,
      width: 300,
      series: [],
      axes: [
        {
          ...axis,
          size: 26,
          space: 110,
          values: (self, splits) => splits.map((at) => timeOf(self, at)),
        },
        {
          ...axis,
          size: 48,
          space: 24,
          incrs: [0, 1, 2, 3, 4, 5, 6, 7, 8].flatMap((power) =>
            [1, 2, 5].map((digit) => digit * 10 ** power),
          ),
        },
      ],
      cursor: { y: false, drag: { x: true, setScale: false } },
      ...options,
      hooks: { ...options.hooks, setSelect: [onSelect] },
    },
    undefined,
    parent,
  );
  const observer = new ResizeObserver(([{ contentRect }]) =>
    chart.setSize({ width: contentRect.width, height: options.height }),
  );
  observer.observe(parent);
  signal.addEventListener('abort', () => {
    observer.disconnect();
    chart.destroy();
  });
  return chart;
}
