// The flags that say how `view` shows a record.
import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { inspect } from 'node:util';
import { bunyanText, levelLabel } from '../../outputs/text/bunyan-format.js';
import {
  BASIC,
  emojiLine,
  fancy,
  type EmojiOptions,
  type TopicEntry,
} from '../../outputs/text/emoji.js';
import type { Paint } from '../../outputs/text/paint.js';
import { topicEntry } from '../../outputs/text/topic-entry.js';
import type { Entry, Line } from '../../reading/entry.js';
import { decodeText } from '../../record/encoding.js';
import { exactJson } from '../../record/json.js';
import { messageOf, printableLines } from '../../record/text.js';
import { TOPIC_KEY } from '../../record/topics.js';
import { isBag } from '../../record/values/kinds.js';
import { UsageError, type Flags } from '../flags.js';

const HIDING = ['ts', 'topic', 'ns', 'data', 'stack'];
const EMOJI_FLAGS = ['format', 'stack', ...HIDING.map((part) => `no-${part}`)];

export const FORMAT_FLAGS = [
  'o|output=',
  'j|json',
  '0|compact',
  'L|local',
  'time=',
  'f|format=',
  'stack=',
  'map=',
  ...HIDING.map((part) => `no-${part}`),
];

export type Format = (entry: Entry) => string;

export function formatOf(flags: Flags, paint: Paint): Format {
  const format = flags.has(...EMOJI_FLAGS) ? emojiFormat(flags, paint) : bunyanFormat(flags, paint);
  const path = flags.text('map');
  if (path === undefined) return format;
  const remap = remapper(path);
  return (entry) => {
    for (const holder of [
      entry.source,
      entry.line.err,
      isBag(entry.line.err) && entry.line.err.cause,
    ].filter(isBag)) {
      for (const key of ['stack', 'cause'])
        if (typeof holder[key] === 'string') holder[key] = remap(holder[key]);
    }
    return format(entry);
  };
}

function bunyanFormat(flags: Flags, paint: Paint): Format {
  const chosen = flags.lastOf('output', 'json', 'compact');
  const mode =
    chosen === 'output'
      ? flags.text('output')!
      : chosen === 'compact'
        ? 'bunyan'
        : (chosen ?? 'long');
  const zone = flags.choice('time', ['local', 'utc']);
  const localTime = flags.lastOf('local', 'time') === 'local' || zone === 'local';
  const json = /^(?:json(?:-(\d+|tab))?|bunyan)$/.exec(mode);
  if (json) {
    const indent = mode === 'bunyan' ? 0 : json[1] === 'tab' ? '\t' : Number(json[1] ?? 2);
    return (entry) => `${printableLines(exactJson(shownOf(entry), indent))}\n`;
  }
  if (mode === 'inspect')
    return (entry) => `${inspect(shownOf(entry), { depth: Infinity, colors: true })}\n`;
  if (mode === 'simple')
    return ({ line }) => `${levelLabel(line.level).trim()} - ${printableLines(line.msg)}\n`;
  if (!['long', 'paul', 'short'].includes(mode))
    throw new UsageError(`unknown output mode: "${mode}"`);
  const format = { short: mode === 'short', localTime, paint };
  return (entry) =>
    bunyanText(entry.isBunyan ? shownOf(entry) : withWholeStack(entry.line), format);
}

function shownOf({ line, source, isBunyan }: Entry): Line {
  return isBunyan ? (source as Line) : line;
}

/** Of an error, only the stack is shown, and not every language starts that with the message. */
function withWholeStack(line: Line): Line {
  if (!isBag(line.err)) return line;
  const { name = 'Error', message, stack } = line.err;
  if (typeof stack !== 'string' || typeof message !== 'string' || typeof name !== 'string')
    return line;
  if (message === line.msg || stack.includes(message)) return line;
  return { ...line, err: { ...line.err, stack: `${name}: ${message}\n${stack}` } };
}

function emojiFormat(flags: Flags, paint: Paint): Format {
  const name = flags.parsed('format', 'fancy or basic (to follow a file, use --follow)', (text) =>
    ['fancy', 'basic'].find((known) => known === text),
  );
  const style = name === 'basic' ? BASIC : fancy(paint);
  const hidden = HIDING.filter((part) => flags.has(`no-${part}`)).map((part) => [part, false]);
  const options: EmojiOptions = {
    stack: flags.choice('stack', ['message', 'peek', 'full']),
    ...Object.fromEntries(hidden),
  };
  return ({ line, source }) => {
    if (source.topic === line[TOPIC_KEY] && 'ns' in source)
      return emojiLine({ ...source, ts: Date.parse(line.time!) } as TopicEntry, style, options);
    const {
      name: ns = '',
      hostname: _hostname,
      pid: _pid,
      v: _v,
      level,
      msg,
      time,
      ...fields
    } = line;
    fields[TOPIC_KEY] ??=
      level >= 60
        ? 'wtf'
        : level >= 50
          ? 'error'
          : level >= 40
            ? 'warn'
            : level >= 30
              ? 'ok'
              : 'ignore';
    return emojiLine(topicEntry(Date.parse(time!), String(ns), msg, fields), style, options);
  };
}

/** Rewrites `at fn (file:line:column)` through a source map. */
function remapper(path: string): (stack: string) => string {
  let map: SourceMap;
  try {
    map = new SourceMap(JSON.parse(decodeText(readFileSync(path))));
  } catch (error) {
    throw new UsageError(`--map: cannot read the source map ${path}: ${messageOf(error)}`);
  }
  const remap = (frame: string): string => {
    const [, indent, func, line, column] =
      /^(\s*)at (?:(.*?) \()?[^()]*:(\d+):(\d+)\)?$/.exec(frame.length < 2000 ? frame : '') ?? [];
    const found = line && map.findEntry(Number(line) - 1, Number(column) - 1);
    if (!found || !('originalSource' in found) || found.generatedLine !== Number(line) - 1)
      return frame;
    const place = `${found.originalSource}:${found.originalLine + 1}:${found.originalColumn + 1}`;
    const name = (found as { name?: string }).name ?? func;
    return `${indent}at ${name ? `${name} (${place})` : place}`;
  };
  return (stack) => stack.split('\n').map(remap).join('\n');
}
