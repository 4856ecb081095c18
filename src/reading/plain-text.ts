// What a line of plain text says about itself: a time and a level, near its start.
import { stripVTControlCharacters } from 'node:util';
import { levelOfSeverity } from '../record/levels.js';
import { millisOf } from '../record/time.js';
import { dateAtStart, MONTHS, type Stamp } from './dates.js';
import type { Entry } from './entry.js';
import { severityOfAnyName } from './levels.js';

const HEAD_LENGTH = 200;
/** In an access log, the status stands after a URL. */
const ACCESS_HEAD_LENGTH = 16 * 1024;

/** A thread, a process id or a logger's name may stand between the time and the level. */
const WORDS_BEFORE_LEVEL = 4;

/** The client and the user, before the time of a web server's access log. */
const ACCESS_LOG = /^\S+ \S+ \S+ \[(?=\d\d\/)/;

/** The access logs that have no time: morgan's short forms, Koa's and Hono's. */
const REQUEST_AND_STATUS =
  /^ {0,4}(?:\S{1,64} ){0,3}"?(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS) (?:\/|\*|https?:)\S*(?: HTTP\/[\d.]+"?)? (?:[1-5]\d\d|-)(?: |$)/;

const COMPOSE_NAME = /^[\w.-]+ +\| /;

/** What may stand before the time: a level, a bracket, or compose's name for the container. */
const BEFORE_TIME = /^(?:[\w.-]+ +\| )?(?:\[?[A-Za-z]{3,11} {0,3}\]?:?\s+(?=\[?\d{4}))?\[?/;

/** What JavaScript's Date prints last. */
const ZONE_NAME = /^ \([A-Za-z ]+\)/;

/** A label such as `[Nest]`, a logger's name before `[WARN]`, or a level's padding. */
const LABEL =
  /^(?:[\w.:-]{1,40} (?=\[[A-Z]+\])|\[[^\s\]]{1,40}\] +| {1,2}(?=[A-Z]{3,5} |\P{ASCII} ))/u;

/** The words of a time in any order or language, such as `26/03/01 10:15:00` or `1 Mar 10:15`. */
const WORDS_OF_A_TIME = new RegExp(
  String.raw`^(?:[[(]?(?:\d[\d/:.,TZ+-]*|(?:${MONTHS.join('|')}|mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}[.,]?|[ap]\.?\s?m\.?|utc|-|[^\0-\x7f]{1,3})[\])]?:?\s+){1,8}`,
  'i',
);
const CLOCK = /\d[:.]\d\d[:.]\d\d/;
const CLOCK_OR_EPOCH = /\d[:.]\d\d|\d{6}/;

/** In a row of CSV or TSV, a time has the next cell behind it, and not a message. */
const MESSAGE_AFTER_TIME = /^[\])]?:? +\S/;

/** klog's and glog's `E0301 10:00:00.123456`. */
const KLOG = /^([IWEF])(\d\d)(\d\d \d\d:\d\d:\d\d\.\d{6}) /;
const KLOG_LEVELS: Record<string, string> = { I: 'info', W: 'warning', E: 'error', F: 'fatal' };

/** Layouts that imply a level, and whether it is only a guess. They are tried on coloured text too. */
const IMPLIED: readonly (readonly [layout: RegExp, level: string, isGuess?: true])[] = [
  // Node's own warnings.
  [/^\(node:\d+\) /, 'warn'],
  // The debug package, on a terminal.
  // oxlint-disable-next-line no-control-regex -- a colour starts with ESC
  [/^ {2}\x1b\[3[\d;]+;1m\S+ \x1b\[0m(?!\s|\x1b\[90m\s|[}\]])/, 'debug'],
  // npm's.
  [/^(?:npm )?ERR! /, 'error'],
  // Levels of winston and consola that are everyday words.
  [/^(?:http: |\[(?:log|start|ready)\] )/, 'info', true],
  // The icons of consola, signale and their like.
  [/^[ℹ✔◐] /, 'info', true],
  [/^[⚙⬤] /, 'debug', true],
  [/^⚠️? /, 'warn', true],
  [/^[✖⨯] /, 'error', true],
];

export interface Head {
  readonly stamp?: Stamp;
  readonly severityNumber?: number;
  readonly severityText?: string;
  readonly isLevelGuessed?: boolean;
  /** It leads with a time or a level, or it is a line of an access log. */
  readonly isLog: boolean;
}

type Level = Pick<Head, 'severityNumber' | 'severityText' | 'isLevelGuessed'>;

export function headOf(line: string): Head {
  const start = line.slice(0, HEAD_LENGTH);
  const text = shown(start);
  const [, letter, month, rest] = KLOG.exec(text) ?? [];
  if (letter) {
    const stamp = dateAtStart(`${MONTHS[Number(month) - 1]} ${rest}`);
    return { stamp, ...named(KLOG_LEVELS[letter]), isLog: true };
  }
  const access = ACCESS_LOG.exec(text);
  if (access) return { stamp: dateAtStart(text.slice(access[0].length)), isLog: true };
  const bare = text.replace(COMPOSE_NAME, '');
  const unlabelled = bare.replace(LABEL, '');
  const timed = afterDate(text) ?? afterUnreadTime(bare) ?? afterUnreadTime(unlabelled);
  const level =
    (timed?.severityNumber ? timed : undefined) ??
    (/^\s/.test(bare) ? undefined : levelIn(bare, 1, false)) ??
    (unlabelled === bare ? undefined : levelIn(unlabelled, 1, false)) ??
    impliedLevel([start, bare, unlabelled]);
  const isLog =
    level !== undefined ||
    timed?.isLog ||
    REQUEST_AND_STATUS.test(shown(line.slice(0, ACCESS_HEAD_LENGTH)));
  // Nest's verbose is below its debug. For others it is above.
  const isNests = level?.severityText === 'verbose' && bare.startsWith('[Nest] ');
  return { ...level, ...(isNests && { severityNumber: 1 }), stamp: timed?.stamp, isLog };
}

function shown(text: string): string {
  return text.includes('\u001b') ? stripVTControlCharacters(text) : text;
}

function afterDate(text: string): Head | undefined {
  const before = BEFORE_TIME.exec(text)![0];
  const stamp = dateAtStart(text.slice(before.length));
  if (!stamp) return undefined;
  const end = before.length + stamp.length;
  const level =
    levelIn(before.replace(/^.*\| /, ''), 1, true) ??
    levelIn(text.slice(end).replace(ZONE_NAME, ''), WORDS_BEFORE_LEVEL, true);
  const hasClock = /[:T]/.test(text.slice(before.length, end));
  return { stamp, ...level, isLog: hasClock && MESSAGE_AFTER_TIME.test(text.slice(end)) };
}

/** The time cannot be told for sure, but the level behind it can. */
function afterUnreadTime(text: string): Head | undefined {
  const time = WORDS_OF_A_TIME.exec(text)?.[0];
  if (time === undefined || !CLOCK_OR_EPOCH.test(time)) return undefined;
  const message = text.slice(time.length);
  const isLog = CLOCK.test(time) && time.endsWith(' ') && message !== '';
  return { ...levelIn(message, WORDS_BEFORE_LEVEL, true), isLog };
}

/** "Error while saving" is a sentence. A level is in capitals, or is set off by signs. */
function levelIn(text: string, count: number, hasTime: boolean): Level | undefined {
  const words = (text.match(/[^\s|]*\w[^\s|]*/g) ?? []).slice(0, count);
  for (const [i, word] of words.entries()) {
    // Apache has [core:error], and Laravel production.ERROR:.
    const [, open, name, close] =
      /^(\[(?:\w*:)?|<(?=\w+>)|\w+\.(?=[A-Z]+:))?([A-Za-z]{3,13})([\]>]|:|$)/.exec(word) ?? [];
    if (!name || !severityOfAnyName(name) || (open === '<' && !hasTime)) continue;
    // These more often name a logger than a level. Nest prints LOG, and Java CONFIG and FINE.
    if (/^(?:http|log|config|fine)$/i.test(name)) {
      if (/^(?:CONFIG|FINE)$/.test(name) || (hasTime && word === 'LOG')) return named(name);
      continue;
    }
    const isFirst = words.slice(0, i).every((label) => /^\[.*\]$/.test(label));
    const isSetOff =
      open !== undefined || (isFirst && close === ':' && name === name.toLowerCase());
    const isColumn = hasTime && isFirst && /^(?:debug|info|warn|warning|error|fatal)$/.test(name);
    if (name === name.toUpperCase() || isSetOff || isColumn) return named(name);
  }
  return undefined;
}

function impliedLevel(forms: readonly string[]): Level | undefined {
  const found = IMPLIED.find(([layout]) => forms.some((form) => layout.test(form)));
  return found && { ...named(found[1]), isLevelGuessed: found[2] };
}

function named(name: string): Level {
  return { severityNumber: severityOfAnyName(name), severityText: name.toLowerCase() };
}

/** The message is the whole text, so nothing is lost if its head was misjudged. */
export function entryOfText(text: string, head = headOf(text)): Entry {
  const { stamp, severityNumber = 0, severityText, isLevelGuessed = severityNumber === 0 } = head;
  return {
    line: {
      level: levelOfSeverity(severityNumber),
      msg: text,
      ...(stamp && { time: new Date(millisOf(stamp.time)).toISOString() }),
    },
    source: {},
    severityNumber,
    severityText,
    exactTime: stamp?.time,
    isLevelGuessed,
    isTimeLocal: stamp?.isLocal,
  };
}
