// Knows a record by its keys, and gives it bunyan's shape.
import { levelOfSeverity, nameOfLevel } from '../record/levels.js';
import { stringify } from '../record/json.js';
import { FREE_TAGS_KEY } from '../record/tags.js';
import { millisOf } from '../record/time.js';
import { isTopic, severityOfTopic, TOPIC_KEY } from '../record/topics.js';
import { isBag, type Bag } from '../record/values/special-objects.js';
import type { Entry, Line } from './entry.js';
import { readLevel, severityOfName } from './levels.js';
import { readTime } from './times.js';

const TIME_KEYS = ['time', 'timestamp', 'ts', '@timestamp'];
const LEVEL_KEYS = ['level', 'severity'];
const MESSAGE_KEYS = ['msg', 'message'];
const CORE_KEYS = new Set(['name', 'hostname', 'pid', 'level', 'msg', 'time', 'v']);
const ID_ALIASES = { traceId: 'trace_id', spanId: 'span_id', traceFlags: 'trace_flags' };

export function recognise(source: Bag): Entry | undefined {
  const { level, time, msg } = source;
  if (
    source.v !== undefined &&
    source.name !== undefined &&
    typeof level === 'number' &&
    typeof msg === 'string' &&
    isUtc(time)
  ) {
    return { line: source as Line, source };
  }
  if (typeof source.argsString === 'string' && isBag(source.context))
    return fromScribe(source, source.context);
  if (typeof source.ns === 'string' && typeof source.topic === 'string' && 'ts' in source)
    return fromStudio(source);
  if (
    source.name === undefined &&
    'v' in source &&
    'service' in source &&
    typeof level === 'number' &&
    level <= 6
  ) {
    // Early bunyan counted from debug, 1, to fatal, 5.
    const { service, ...rest } = source;
    return fromAny({ name: service, ...rest, level: Math.min(60, level * 10 + 10) }, source);
  }
  return fromAny(source, source);
}

function isUtc(time: unknown): boolean {
  return typeof time === 'string' && time[10] === 'T' && time[time.length - 1] === 'Z';
}

/** pino, bole, poleno, jog, log2json2stdout, winston, and whatever else names its keys as they do. */
function fromAny(given: Bag, source: Bag): Entry | undefined {
  const find = (keys: string[]): string | undefined =>
    keys.find((key) => given[key] !== undefined && given[key] !== null);
  const timeKey = TIME_KEYS.find((key) => readTime(given[key]));
  const levelKey = find(LEVEL_KEYS);
  // jog has a type where others have a message.
  const messageKey =
    find(MESSAGE_KEYS) ?? (timeKey === 'timestamp' && levelKey ? find(['type']) : undefined);
  if ([timeKey, levelKey, messageKey].filter(Boolean).length < 2) return undefined;

  const [level, message, time] = [levelKey, messageKey, timeKey].map((key) => key && given[key]);
  const line: Bag = Object.create(null);
  for (const [key, value] of Object.entries(given)) {
    if (key === levelKey) line.level = readLevel(level) ?? 30;
    else if (key === messageKey)
      line.msg = typeof message === 'string' ? message : stringify(message);
    else if (key === timeKey)
      line.time = isUtc(time) ? time : new Date(millisOf(readTime(time)!)).toISOString();
    else if (
      key === 'error' &&
      given.err === undefined &&
      isBag(value) &&
      typeof value.stack === 'string'
    )
      line.err = value;
    else if (Object.hasOwn(ID_ALIASES, key))
      line[ID_ALIASES[key as keyof typeof ID_ALIASES]] ??= value;
    else line[key === 'time' || key === 'msg' || key === 'level' ? `_${key}` : key] = value;
  }
  line.level ??= 30;
  line.msg ??= '';
  if (typeof line.pid === 'string' && /^\d+$/.test(line.pid)) line.pid = Number(line.pid);
  if (typeof line.stack === 'string' && line.err === undefined) {
    line.err = { message: line.errmsg ?? line.msg, stack: line.stack };
    delete line.stack;
  }
  const entry = { line: { ...line } as Line, source, exactTime: time };
  if (typeof level !== 'string' || /^\s*\d+\s*$/.test(level)) return entry;
  const severityNumber = severityOfName(level);
  if (severityNumber === undefined) entry.line._level = level;
  return { ...entry, severityNumber, severityText: level.trim().toLowerCase() };
}

function fromStudio(source: Bag): Entry | undefined {
  const { ts, ns, topic, msg, data, stack, cause, ...rest } = source;
  const severityNumber = isTopic(topic) ? severityOfTopic(topic) : 9;
  const level = levelOfSeverity(severityNumber);
  const own = isBag(data) ? data : data === undefined ? {} : { data };
  const fields = Object.entries(own).map(([key, value]) => [
    CORE_KEYS.has(key) ? `_${key}` : key,
    value,
  ]);
  const err =
    stack === undefined
      ? undefined
      : { err: { ...errorOf(stack), ...(cause !== undefined && { cause: errorOf(cause) }) } };
  const entry = fromAny(
    {
      name: ns,
      level,
      ...rest,
      ...Object.fromEntries(fields),
      [TOPIC_KEY]: topic,
      ...err,
      msg: msg ?? '',
      time: ts,
    },
    source,
  );
  return entry && { ...entry, severityNumber, severityText: nameOfLevel(level) };
}

function fromScribe(source: Bag, { tags, time, location }: Bag): Entry | undefined {
  const names = [tags ?? []].flat().map((tag) => (isBag(tag) ? tag.msg : tag));
  const src = isBag(location) ? { file: location.filename, line: location.line } : undefined;
  const level = readLevel(source.type) === undefined ? 'info' : source.type;
  return fromAny(
    {
      name: source.type,
      level,
      ...(names.length > 0 && { [FREE_TAGS_KEY]: names }),
      src,
      msg: source.argsString,
      time,
    },
    source,
  );
}

function errorOf(given: unknown): Bag {
  const stack = typeof given === 'string' ? given : stringify(given);
  const [, name, message] = /^(?:([\w.$]+): )?(.*)/.exec(stack)!;
  return { name, message, stack };
}
