// Knows a record by its keys, and gives it bunyan's shape.
import { stripVTControlCharacters } from 'node:util';
import { levelOfSeverity } from '../record/levels.js';
import { millisOf } from '../record/time.js';
import { isTopic, severityOfTopic, TOPIC_KEY } from '../record/topics.js';
import type { Bag } from '../record/values/kinds.js';
import type { Stamp } from './dates.js';
import type { Entry, Line } from './entry.js';
import { MONOLOG, severityOfAnyName, SYSLOG } from './levels.js';
import { readStamp } from './times.js';
import { USUAL, type Dialect, type Keys } from './dialects/dialect.js';
import { ERROR_KEYS, takeError } from './dialects/errors.js';
import { textOf } from './dialects/reshape.js';
import { DIALECTS } from './dialects/table.js';
import { hasOtherTraceKey, ID_KEYS, takeTraceIds } from './dialects/trace-ids.js';
import { asCount, asText, Unread, valueOf } from './dialects/unread.js';

type Row = Partial<Dialect>;
type Level = Pick<Entry, 'severityNumber' | 'severityText' | 'isLevelGuessed'> & { level: number };

const RESERVED = new Set(['name', 'hostname', 'pid', 'level', 'msg', 'time', 'v']);

const WINSTON_LEVELS = new Map<unknown, number | undefined>(
  'error warn info http verbose debug silly'
    .split(' ')
    .map((name) => [name, severityOfAnyName(name)]),
);

/** The top-level keys from which the general rules take a part of a record. */
const TAKEN_KEYS = new Set(
  [...RESERVED, ...Object.values(USUAL).flat(), ...ERROR_KEYS, ...ID_KEYS, TOPIC_KEY, '__proto__']
    // A dot is part of a key, or leads into an object.
    .flatMap((key) => [key, key.split('.')[0]]),
);

/** September 2001. A smaller number under a key such as `time` is a duration. */
const EARLIEST_SECONDS = 1e9;

export interface Recognised extends Entry {
  /** Of a time, a level and a message, how many it has. */
  readonly parts?: number;
  /** The key and the value of a message that may be another program's line. */
  readonly payload?: readonly [string, unknown];
}

/** A record has at least `least` of a time, a level and a message. */
export function recognise(source: Bag, least = 2): Recognised | undefined {
  const quick = fromBunyanOrPino(source) ?? fromWinston(source);
  if (quick) return quick;
  const row: Row =
    DIALECTS.find(
      ({ has, when }) =>
        has.every((key) => valueOf(source, key) !== undefined) && (when?.(source) ?? true),
    ) ?? {};
  const entry = read(source, row);
  return entry.parts! >= least ? entry : undefined;
}

/** Nearly all lines are these, and they need next to no change. */
function fromBunyanOrPino(source: Bag): Entry | undefined {
  const { level, time, msg, v } = source;
  if (typeof level !== 'number' || typeof msg !== 'string') return undefined;
  if (v === 0 && isUtc(time) && (level > 6 || source.name !== undefined)) {
    const ids = hasOtherTraceKey(source) && takeTraceIds(new Unread(source), {});
    const line = ids ? new Unread(source).join(ids, new Set()).line : source;
    return { line: line as Line, source, isBunyan: true };
  }
  const isPino =
    v === undefined &&
    Number.isInteger(time) &&
    (time as number) >= 1e11 &&
    (time as number) < 1e14 &&
    typeof source.pid === 'number' &&
    source.hostname !== undefined &&
    (source.error ?? source.stack) === undefined &&
    !hasOtherTraceKey(source);
  return isPino
    ? { line: { ...source, time: new Date(time as number).toISOString() } as Line, source }
    : undefined;
}

/** The same for winston, unless the line has a key that the general rules would take. */
function fromWinston(source: Bag): Recognised | undefined {
  const { level: name, message, timestamp } = source;
  const severityNumber = WINSTON_LEVELS.get(name);
  if (severityNumber === undefined || typeof message !== 'string') return undefined;
  const stamp = typeof timestamp === 'string' ? readStamp(timestamp) : undefined;
  if (timestamp !== undefined && (!stamp || stamp.isEpoch)) return undefined;
  const line: Bag = {};
  for (const key in source) {
    if (key === 'level') line.level = levelOfSeverity(severityNumber);
    else if (key === 'message') line.msg = message;
    else if (key === 'timestamp') line.time = isoOf(timestamp, stamp!);
    else if (TAKEN_KEYS.has(key) && !(key === 'service' && asText(source[key]))) return undefined;
    else line[key] = source[key];
  }
  return {
    line: line as Line,
    source,
    severityNumber,
    severityText: name as string,
    isNameOfLogger: true,
    exactTime: stamp?.time,
    isTimeLocal: stamp?.isLocal,
    parts: stamp ? 3 : 2,
  };
}

function isoOf(text: unknown, { time }: Stamp): unknown {
  return isUtc(text) ? text : new Date(millisOf(time)).toISOString();
}

function isUtc(time: unknown): boolean {
  return typeof time === 'string' && time[10] === 'T' && time[time.length - 1] === 'Z';
}

function read(source: Bag, row: Row): Recognised {
  const shaped = row.reshape?.(source) ?? source;
  const left = new Unread(shaped);
  const keys = (part: keyof typeof USUAL): Keys =>
    row[part] ? [...row[part], ...USUAL[part]] : USUAL[part];

  const stamp = takeTime(left, row);
  const given = takeLevel(left, keys('level'), row);
  const messageKey = keys('message').find((key) => left.get(key) !== undefined);
  const message = left.take(keys('message'), (value) => value, 'msg');
  const msg = message === undefined ? '' : textOf(message);
  const { level, ...severity } = given ?? {
    level: 30,
    isLevelGuessed: row.defaultLevel === undefined,
  };
  // The service stays among the fields where it is not the line's own key.
  const service = keys('service')
    .map((key) => asText(left.get(key)))
    .find(Boolean);
  const parts: Bag = {
    name: left.take(keys('logger'), row.namesService ? (name) => name : asText, 'name'),
    hostname: left.take(keys('host'), asText, 'hostname'),
    pid: left.take(keys('pid'), asCount, 'pid'),
    level,
    service:
      left.take(USUAL.service, (name) => (name === service ? name : undefined), 'service') ??
      service,
    src: row.site && left.get('src') === undefined ? takeSite(left, row.site) : undefined,
    err:
      left.get('err') === undefined
        ? (takeError(left, msg, row.stack) ?? row.error?.(shaped))
        : undefined,
    msg,
    time: stamp && isoOf(stamp.text, stamp),
    v: left.take(['v'], (v) => row.versions?.find((version) => version === asCount(v)), 'v'),
    ...takeTraceIds(left, row),
  };
  const { line, renamed } = left.join(parts, RESERVED);
  const topic = line[TOPIC_KEY];
  const isOfTopic = isTopic(topic) && levelOfSeverity(severityOfTopic(topic)) === level;
  return {
    line: line as Line,
    source,
    renamed,
    ...severity,
    ...(isOfTopic && { severityNumber: severityOfTopic(topic) }),
    isNameOfLogger: !row.namesService,
    exactTime: stamp?.time,
    isTimeLocal: stamp?.isLocal,
    parts: [stamp, given ?? row.defaultLevel, message].filter((part) => part !== undefined).length,
    payload: row.wraps && messageKey ? [messageKey, message] : undefined,
  };
}

/** The dialect's own key, else a date, which cannot be a duration, else a likely epoch. */
function takeTime(left: Unread, row: Row): (Stamp & { text: unknown }) | undefined {
  const take = (keys: Keys | undefined, earliest: number): ReturnType<typeof takeTime> =>
    left.take(
      keys,
      (text) => {
        const stamp = readStamp(text, row.zone);
        return stamp && (!stamp.isEpoch || stamp.time[0] >= earliest)
          ? { ...stamp, text }
          : undefined;
      },
      'time',
    );
  return (
    take(row.time, EARLIEST_SECONDS) ??
    take(USUAL.time, Infinity) ??
    take(USUAL.time, EARLIEST_SECONDS)
  );
}

/** A level that cannot be told for sure stays a field as well. */
function takeLevel(left: Unread, keys: Keys, row: Row): Level | undefined {
  const names = row.level ? [] : keys.filter((key) => asCount(left.get(key)) === undefined);
  const known = left.take(
    row.scale === 'bunyan' ? keys : [...names, ...keys],
    (value) => levelOf(value, row.scale),
    'level',
  );
  if (known) return known;
  const unknown = keys.map((key) => left.get(key)).find((value) => value !== undefined);
  if (unknown === undefined) return undefined;
  const severityNumber = SYSLOG[asCount(unknown) ?? -1];
  return {
    level: levelOfSeverity(severityNumber ?? 0),
    severityNumber,
    severityText: severityNumber ? undefined : asText(unknown)?.trim().toLowerCase(),
    isLevelGuessed: true,
  };
}

function levelOf(value: unknown, scale: Row['scale']): Level | undefined {
  const own = scale === 'bunyan' ? undefined : scale;
  const number = asCount(typeof value === 'string' ? value.trim() : value);
  if (number !== undefined) {
    if (scale === 'bunyan' || (!own?.[number] && number >= 10 && number < 70))
      return { level: number };
    const severityNumber = own?.[number] ?? MONOLOG[number];
    return severityNumber ? { level: levelOfSeverity(severityNumber), severityNumber } : undefined;
  }
  if (typeof value !== 'string') return undefined;
  // winston's colorize format also colours the JSON.
  const name = value.includes('\u001b') ? stripVTControlCharacters(value) : value;
  const severityNumber = severityOfAnyName(name, own);
  return severityNumber
    ? {
        level: levelOfSeverity(severityNumber),
        severityNumber,
        severityText: name.trim().toLowerCase(),
      }
    : undefined;
}

function takeSite(left: Unread, [fileKey, lineKey, funcKey]: Keys): Bag | undefined {
  const file = left.take([fileKey], asText);
  if (!file) return undefined;
  const [line, func] = [left.take([lineKey], asCount), left.take([funcKey], asText)];
  return { file, ...(line !== undefined && { line }), ...(func && { func }) };
}
