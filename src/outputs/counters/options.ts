import { resolve } from 'node:path';
import type { AlertRule } from './alert.js';
import { CounterOutput, type CounterConfig } from './counter-output.js';
import * as metrics from './metric-export.lazy.js';
import { Interval, UNITS, type Unit } from './intervals.js';
import type { Breach } from './types.js';
import { LEVEL_KEYS, readLevels, type LevelRules } from '../../options/levels.js';
import { nameOfLevel, parseLevel } from '../../record/levels.js';
import { TAG_TOTAL } from '../../record/tags.js';
import { messageOf } from '../../record/text.js';
import type { GivenOptions, OpenOutput, OutputKind } from '../kind.js';
import { announceBreach, countersOf } from './queries.js';
import type { Section } from '../../options/section.js';

const KEYS = [
  'path',
  'intervals',
  'retention',
  'maxSeries',
  'alerts',
  'onAlert',
  'otlp',
  'meterProvider',
  ...LEVEL_KEYS,
];
const DEFAULT_INTERVALS = ['5s', '1m', '1h', '1d', '1mo'].map((name) => Interval.parse(name)!);
const ALERT_KEY = /^([a-z]+)(?:@([^@#]+)(?:#([^@#]+))?)?$/;
const MAX_ALERTS = 100;

interface CounterSettings extends CounterConfig {
  readonly levels: LevelRules;
  readonly onAlert: ((breach: Breach) => unknown) | undefined;
}

export const counterOutput: OutputKind = {
  key: 'counters',
  read(given) {
    const settings = readCounters(given);
    if (settings?.path) given.claimPath('counters.path', settings.path);
    return settings ? [opener(settings)] : [];
  },
};

function opener(settings: CounterSettings): OpenOutput {
  return (host) => {
    try {
      const onBreach = (breach: Breach): void => announceBreach(host, breach, settings.onAlert);
      const output = new CounterOutput(settings, host.resource, onBreach, host.report);
      return { output, levels: settings.levels, counters: countersOf(output, host.sendPending) };
    } catch (error) {
      if (!(error as NodeJS.ErrnoException).syscall) throw error;
      throw new Error(`logferry: cannot open counters.path: ${messageOf(error)}`, { cause: error });
    }
  };
}

function readCounters(given: GivenOptions): CounterSettings | undefined {
  const { options, env, mayExport, meterProvider } = given;
  const counters = options.switchable('counters', KEYS);
  if (!counters) return undefined;
  const path = counters.path('path');
  const keepsHistory = ['path', 'intervals', 'alerts'].some(
    (key) => counters.get(key) !== undefined,
  );
  const intervals =
    counters.get('intervals') === undefined
      ? DEFAULT_INTERVALS
      : readIntervals(counters, 'intervals');
  if (counters.get('otlp')) counters.excludes('otlp', ['meterProvider']);
  const otlp =
    counters.get('otlp') === undefined ? undefined : metrics.readExport(counters, options, env);
  return {
    path: path && resolve(path),
    intervals: keepsHistory ? intervals : [],
    retention: counters.integer('retention', 1) ?? 1440,
    maxSeries: counters.integer('maxSeries', 1, 100_000) ?? 1000,
    alerts: readAlerts(counters, 'alerts', intervals[0]),
    onAlert: counters.callback('onAlert'),
    otlp: mayExport ? otlp : undefined,
    meterProvider:
      counters.instance('meterProvider', 'a MeterProvider', ['getMeter']) ?? meterProvider,
    levels: readLevels(counters),
  };
}

/** Shortest first. The shortest must divide the next unit, and the others of its own. */
export function readIntervals(parent: Section, key: string): Interval[] {
  const units = Object.keys(UNITS) as Unit[];
  const given = parent.section(key, units);
  const intervals = units.flatMap((unit) => {
    const { below } = UNITS[unit];
    const amounts = given.list<number>(unit, `a whole number from 1 to ${below - 1}`, (amount) => {
      return Number.isInteger(amount) && (amount as number) > 0 && (amount as number) < below;
    });
    return [...new Set(amounts)]
      .toSorted((a, b) => a - b)
      .map((amount) => new Interval(unit, amount));
  });
  const { unit, amount } = intervals[0] ?? parent.fail(key, 'must name at least one interval');
  const multiples = intervals
    .filter((interval) => interval.unit === unit)
    .map((interval) => interval.amount);
  if (['seconds', 'minutes', 'hours'].includes(unit)) multiples.push(UNITS[unit].below);
  const odd = multiples.find((multiple) => multiple % amount !== 0);
  if (odd)
    given.fail(unit, `starts with ${amount}, the shortest interval, which must divide ${odd}`);
  return intervals;
}

export function readAlerts(parent: Section, option: string, shortest: Interval): AlertRule[] {
  const alerts = parent.section(option);
  if (alerts.keys().length > MAX_ALERTS)
    parent.fail(option, `can hold at most ${MAX_ALERTS} alerts`);
  return alerts.keys().map((key) => {
    const [, levelName, tag, subtag = TAG_TOTAL] = ALERT_KEY.exec(key) ?? [];
    const level = nameOfLevel(parseLevel(levelName === 'err' ? 'error' : levelName) ?? NaN);
    if (!level) alerts.fail(key, 'must be named level, level@tag or level@tag#subtag');
    const alert = alerts.section(key, ['max', 'min', 'interval']);
    const [max = Infinity, min = 0] = [alert.integer('max', 0), alert.integer('min', 0)];
    if ((alert.get('max') ?? alert.get('min')) === undefined)
      alerts.fail(key, 'needs a max or a min');
    if (min > max) alert.fail('min', 'is above its max');
    const name = alert.text('interval');
    const interval = name === undefined ? shortest : Interval.parse(name);
    return {
      key,
      level,
      tag,
      subtag,
      max,
      min,
      interval: interval ?? alert.fail('interval', 'must be such as 5s, 1m, 1h, 1d or 1mo'),
    };
  });
}
