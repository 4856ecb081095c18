// Counter rows as named series. The names are those that alerts use.
export interface Row {
  start: number;
  end: number;
  counts: {
    levels: Record<string, number>;
    loggers: Record<string, Record<string, number>>;
    topics: Record<string, number>;
    tags: Record<string, Record<string, Record<string, number>>>;
  };
}

const UNIT_MS: Record<string, number> = {
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
  mo: 30 * 86_400_000,
  y: 365 * 86_400_000,
};

/** Roughly, for months and years. */
export function lengthOf(interval: string): number {
  return parseInt(interval) * UNIT_MS[interval.replace(/\d+/, '')];
}

export function seriesOfAlert(alert: string): string {
  return alert.replace(/^err(?=@|$)/, 'error').replace(/#tag-total$/, '');
}

export function categoryOf(name: string): string {
  const [, kind, level] = /^(?:(topic|logger) |(\w+)@)/.exec(name) ?? [];
  return kind ? `${kind}s` : level ? `${level} tags` : 'levels';
}

export function valuesOf({ counts }: Row): Map<string, number> {
  const values = new Map(Object.entries(counts.levels));
  for (const [level, tags] of Object.entries(counts.tags)) {
    for (const [tag, subtags] of Object.entries(tags)) {
      for (const [subtag, count] of Object.entries(subtags))
        if (subtag !== 'no-tag' || Object.keys(subtags).length > 2)
          values.set(seriesOfAlert(`${level}@${tag}#${subtag}`), count);
    }
  }
  for (const [topic, count] of Object.entries(counts.topics)) values.set(`topic ${topic}`, count);
  for (const [logger, levels] of Object.entries(counts.loggers))
    values.set(
      `logger ${logger}`,
      Object.values(levels).reduce((sum, count) => sum + count, 0),
    );
  return values;
}

/** A point for each row, and zeros at the edges of the windows that have none. */
export function pointsOf(
  rows: Row[],
  from: number,
  to: number,
  length: number,
): [number, Map<string, number>][] {
  const points: [number, Map<string, number>][] = [];
  const gap = (start: number, end: number): void => {
    if (end - start < length / 2) return;
    for (const time of new Set([start, Math.max(start, end - length)]))
      points.push([time, new Map()]);
  };
  let edge = from;
  for (const row of rows) {
    gap(edge, row.start);
    points.push([row.start, valuesOf(row)]);
    edge = row.end;
  }
  gap(edge, to);
  return points;
}
