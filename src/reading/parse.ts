import type { LogsRequest } from '../outputs/otlp/decode/json.js';
import { exactJson } from '../record/json.js';
import { millisOf } from '../record/time.js';
import { isBag, type Bag } from '../record/values/kinds.js';
import { recognise, type Recognised } from './dialects.js';
import type { Entry, ParsedLine } from './entry.js';
import { objectsOf, TOO_DEEP } from './json-values.js';
import { readLogfmt } from './logfmt.js';
import { entriesOfRequest } from './otlp.js';
import { entryOfText } from './plain-text.js';
import { leadingKeysOf, mayRepeat, withoutRepeats } from './repeated-keys.js';
import { readTime } from './times.js';
import {
  fromCri,
  fromDocker,
  fromFluentFile,
  membersOf,
  within,
  wordsIn,
  type ContainerLine,
} from './wrappers.js';

export const PREFIX_KEY = 'log.prefix';

const MAX_PREFIX = 512;
/** An export of an agent's record of a container's line has three. */
const MAX_WRAPPERS = 4;
const NO_RECORD: ParsedLine = { prefix: '', entries: [] };
const OPENS_ARRAY = /^[\s[,]*$/;
/** What compose, kubectl and `docker logs -t` put before a line of logfmt. */
const BEFORE_LOGFMT = /^(?:[^\s=]+ +\| )?(?:\[[^\s\]]+\] )?(?:\d{4}-\d\d-\d\dT\S+ )?/;

/** Never throws. An integer past 2^53 becomes a BigInt. */
export function parseLine(text: string): ParsedLine {
  try {
    return parse(text, 0);
  } catch {
    // Malformed OTLP.
    return NO_RECORD;
  }
}

/** `depth` counts the wrappers around `text`. */
function parse(text: string, depth: number): ParsedLine {
  if (depth > MAX_WRAPPERS) return NO_RECORD;
  const isBare = text.charCodeAt(0) === 0x7b;
  const container = isBare ? undefined : fromCri(text);
  if (container) return ofContainer(container, depth);
  const fluent = isBare ? undefined : fromFluentFile(text);
  if (fluent) return parse(fluent, depth + 1);
  const start = isBare ? 0 : text.indexOf('{');
  const objects =
    start < 0 || start > MAX_PREFIX ? undefined : objectsOf(isBare ? text : text.slice(start));
  if (objects === TOO_DEEP) return { ...NO_RECORD, isTooDeep: true };
  if (objects) {
    const before = text.slice(0, start);
    if (isBare || OPENS_ARRAY.test(before)) return ofJson(text, objects, depth);
    return afterPrefix(before, ofJson(text.slice(start), objects, depth + 1));
  }
  const before = text.includes('=') ? BEFORE_LOGFMT.exec(text)![0] : undefined;
  const pairs = before === undefined ? undefined : readLogfmt(text.slice(before.length));
  const entry = pairs && recognise(pairs);
  if (!entry) return NO_RECORD;
  const parsed = { prefix: '', entries: [entry], object: pairs };
  return before ? afterPrefix(before, parsed) : parsed;
}

/** bunyan never repeats a key, so its lines are spared the search. */
function ofJson(json: string, objects: Bag[], depth: number): ParsedLine {
  const parsed = ofObjects(objects, depth);
  if (parsed.entries[0]?.isBunyan || !mayRepeat(json, objects)) return parsed;
  const reread = (leading: readonly string[]): ParsedLine => {
    const mended = withoutRepeats(json, leading);
    return mended === json ? parsed : ofObjects(objectsOf(mended) as Bag[], depth);
  };
  const again = reread(leadingKeysOf(objects[0]));
  // zerolog writes its own time last.
  const hasLostTime = parsed.entries[0]?.line.time && !again.entries[0]?.line.time;
  return hasLostTime ? reread([]) : again;
}

function ofObjects(objects: Bag[], depth: number): ParsedLine {
  if (objects.length === 1) {
    const [object] = objects;
    const container = object.log === undefined ? undefined : fromDocker(object);
    if (container) return ofContainer(container, depth);
    return { prefix: '', entries: entriesOf(object, depth), object };
  }
  const found = objects.map((object) => ofObjects([object], depth).entries);
  if (found.every((entries) => entries.length === 0)) return { ...NO_RECORD, objects };
  // The line cannot be passed on in part, so what is no record becomes the message of one.
  const whole = (source: Bag): Entry => ({ ...entryOfText(exactJson(source)), source });
  return {
    prefix: '',
    entries: found.flatMap((entries, i) => (entries.length > 0 ? entries : whole(objects[i]))),
  };
}

function entriesOf(object: Bag, depth: number): Entry[] {
  if (Array.isArray(object.resourceLogs)) return entriesOfRequest(object as unknown as LogsRequest);
  const entry = recognise(object);
  if (entry) return entry.payload ? opened(entry, depth) : [entry];
  const members = depth < MAX_WRAPPERS ? membersOf(object) : undefined;
  return members ? ofObjects(members, depth + 1).entries : [];
}

/** The records that an export's message holds, or else the export's own. */
function opened(outer: Recognised, depth: number): Entry[] {
  const [key, payload] = outer.payload!;
  const inner = isBag(payload)
    ? [recognise(payload, 0)!]
    : wrapped(outer.line.msg.replace(/\r?\n$/, ''), depth);
  const { [key]: _payload, ...around } = outer.source;
  return inner.map((entry) => ({
    ...within(outer, entry),
    ...(isText(entry) && entry.isLevelGuessed && { severityNumber: outer.severityNumber }),
    source: isText(entry) ? outer.source : { ...around, ...entry.source },
  }));
}

function ofContainer(container: ContainerLine, depth: number): ParsedLine {
  const { time, stream, text, fields } = container;
  // Fluent Bit adds a time of its own, and may have taken the runtime's away.
  const exactTime = readTime(time ?? fields?.date ?? fields?.['@timestamp']);
  const outer: Entry = {
    line: {
      ...fields,
      level: 30,
      msg: '',
      time: exactTime && new Date(millisOf(exactTime)).toISOString(),
    },
    source: { log: text, stream, time, ...fields },
    exactTime,
    isLevelGuessed: true,
    wrapping: { 'log.iostream': stream },
  };
  const entries = wrapped(text, depth).map((entry) => ({
    ...within(outer, entry),
    source: isText(entry) ? outer.source : entry.source,
  }));
  return { prefix: '', entries, object: entries[0].source };
}

/** The wrapper gives a time, so a message is enough to make a record, and so is plain text. */
function wrapped(text: string, depth: number): Entry[] {
  const { prefix, entries, object } = parse(text, depth + 1);
  if (entries.length > 0) return entries;
  const entry = object && prefix === '' ? recognise(object, 1) : undefined;
  if (entry?.line.msg) return [entry];
  const plain = entryOfText(text);
  // The wrapper's time is surer than one with no zone, and that one is still in the message.
  return [plain.isTimeLocal ? { ...plain, line: { level: plain.line.level, msg: text } } : plain];
}

function isText({ source }: Entry): boolean {
  return Object.keys(source).length === 0;
}

/** A sentence that ends in JSON is text, unless the JSON is beyond doubt a logger's line. */
function afterPrefix(prefix: string, parsed: ParsedLine): ParsedLine {
  const words = wordsIn(prefix);
  const isSure = ({ line, parts = 3 }: Recognised): boolean =>
    parts === 3 && (words === 1 || (line.pid !== undefined && line.hostname !== undefined));
  if (words > 0 && !(parsed.entries.length > 0 && parsed.entries.every(isSure))) return NO_RECORD;
  const head = entryOfText(prefix);
  const mayBeLone = parsed.entries.length === 0 && head.line.time !== undefined;
  const lone = mayBeLone && parsed.object ? recognise(parsed.object, 1) : undefined;
  const outer = { ...head, wrapping: { [PREFIX_KEY]: prefix.trim() } };
  const entries = lone?.line.msg ? [lone] : parsed.entries;
  const whole = (entry: Entry): Entry =>
    words === 0
      ? entry
      : { ...entry, source: { ...entry.source, ...outer.wrapping }, isBunyan: false };
  return { ...parsed, prefix, entries: entries.map((entry) => whole(within(outer, entry))) };
}
