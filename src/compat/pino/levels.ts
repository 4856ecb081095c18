import type { Severity } from '../../front/foreign.js';
import { severityOfPino } from '../../front/pino/records.js';
import { LEVEL_BY_NAME, type LevelName } from '../../record/levels.js';
import type { Formatters, LevelMapping } from './types.js';

export const DEFAULT_LEVELS: Record<LevelName, number> = { ...LEVEL_BY_NAME };

export type Comparison = (current: number, expected: number) => boolean;

/** What every line and record of one level begins with. */
export interface LevelStart {
  readonly head: string;
  readonly severity: Severity;
}

/** `silent` can be looked up, but is not listed. */
export function mappingOf(custom?: Record<string, number>, isOnlyCustom = false): LevelMapping {
  const values = { ...(!isOnlyCustom && DEFAULT_LEVELS), ...custom };
  const labels = Object.fromEntries(Object.entries(values).map(([label, value]) => [value, label]));
  const hidden = (key: string, value: unknown): object =>
    Object.create(Object.create(Object.prototype, { [key]: { value, writable: true } }));
  return {
    labels: Object.assign(hidden('Infinity', 'silent'), labels),
    values: Object.assign(hidden('silent', Infinity), values),
  };
}

export function startsOf(
  { labels }: LevelMapping,
  format: Formatters['level'],
): Record<number, LevelStart> {
  const starts = Object.entries(labels).map(([key, label]) => {
    const level = Number(key);
    const head = JSON.stringify(format ? format(label, level) : { level }).slice(0, -1);
    return [key, { head, severity: severityOfPino(level, label) }];
  });
  return Object.fromEntries(starts);
}

/** Undefined for a level that the logger does not have. */
export function valueOfLevel({ values, labels }: LevelMapping, level: unknown): number | undefined {
  const label = typeof level === 'number' ? labels[level] : String(level);
  const value = label === undefined ? undefined : (values[label] ?? values[label.toLowerCase()]);
  return typeof value === 'number' ? value : undefined;
}

export function comparisonOf(option: unknown = 'ASC'): Comparison {
  if (typeof option === 'function') return option as Comparison;
  if (option === 'ASC') return (current, expected) => current >= expected;
  if (option === 'DESC') return (current, expected) => current <= expected;
  throw new Error("levelComparison must be 'ASC', 'DESC' or a function");
}
