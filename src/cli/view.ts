import { inColour, plain, wantsColour } from '../outputs/text/paint.js';
import type { Entry, ParsedLine } from '../reading/entry.js';
import { matches } from '../reading/filter.js';
import { readLevel } from '../reading/levels.js';
import { parseLine } from '../reading/parse.js';
import { messageOf } from '../record/text.js';
import {
  compile,
  FILTER_FLAGS,
  READING_FLAGS,
  READING_HELP,
  UsageError,
  type Command,
  type Flags,
} from './flags.js';
import { FORMAT_FLAGS, formatOf } from './formats.js';
import { forEachBatch, inputsOf } from './inputs.js';
import { liveInputs } from './live.js';
import { mergeByTime } from './merge.js';
import { inform, plainText, terminal } from './terminal.js';

const LEVEL_NAMES = ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL'];

const help = `Usage:
  logferry [view] [OPTIONS] [FILE ...]   show JSON logs, from stdin or merged by time
  logferry query ...                     select, map, reduce and count records
  logferry ship ...                      send log files to an OpenTelemetry collector
  logferry spool ...                     list, print or send what a spool holds
  logferry serve ...                     browse logs in a web panel, and receive OTLP

Each command has its own --help. view reads the lines of logferry, bunyan, pino, bole, poleno,
Studio Log, jog, log2json2stdout and OTLP JSON, gzipped or not. Other lines pass through.

General options:
  -h, --help, --version
  -q, --quiet          has no effect
  --follow             keep reading as files grow or rotate
  -p PID|NAME|'*'      watch running processes that called start({ live: true }), below
                       their level too; repeatable
${READING_HELP}
  --pager, --no-pager  use $PAGER or less for files on a terminal

Filtering options:
  -l, --level LEVEL    the lowest level to show: a name or a number
  -c, --condition JS   show records for which this is true, as in 'this.pid == 7' or
                       'this.level >= WARN'; repeatable
  --trace ID           one trace
  --since TIME, --until TIME
                       an ISO time, an epoch, or an age such as 15m, 2h or 1d
  --strict             leave out lines that are not records

Output options:
  -o, --output MODE    long (the default), short, simple, json, json-N, bunyan, inspect
  -j, -0               the same as -o json and -o bunyan
  -L, --time local|utc the time zone (utc)
  --color, --no-color  the default is colour on a terminal
  --map FILE           rewrite stack traces through a source map

Emoji output:
  -f, --format NAME    fancy or basic
  --no-ts, --no-topic, --no-ns, --no-data, --no-stack
  --stack [STYLE]      message, peek (the default) or full
`;

export const command: Command = {
  help,
  flags: [
    ...FORMAT_FLAGS,
    ...FILTER_FLAGS,
    'l|level=',
    'c|condition=',
    'strict',
    'color',
    'no-color',
    'pager',
    'no-pager',
    'q|quiet',
    'p|pid=',
    'follow',
    ...READING_FLAGS,
  ],

  async run(flags) {
    const files = flags.positionals;
    const isEndless = flags.has('follow', 'pid');
    if (flags.has('pid') && files.length > 0) throw new UsageError('-p cannot go with files');
    const show = viewer(flags);
    const inputs = flags.has('pid')
      ? await liveInputs(flags.all('pid'), flags.reading())
      : inputsOf(files, undefined, isEndless, flags.reading());
    const pages = isOn(flags, 'pager', !process.env.BUNYAN_NO_PAGER);
    if (pages && files.length > 0 && !isEndless && process.stdout.isTTY && process.stdin.isTTY)
      terminal.page();
    if (inputs.length === 1 || isEndless) {
      await forEachBatch(inputs, true, (lines) =>
        terminal.write(lines.map((text) => show(text, parseLine(text))).join('')),
      );
    } else {
      for await (const lines of mergeByTime(inputs))
        await terminal.write(lines.map(({ text, parsed }) => show(text, parsed)).join(''));
    }
  },
};

function isOn(flags: Flags, name: string, byDefault: boolean): boolean {
  return (flags.lastOf(name, `no-${name}`) ?? (byDefault ? name : '')) === name;
}

/** Gives the text to print for a line. */
export function viewer(flags: Flags): (text: string, parsed: ParsedLine) => string {
  const isColoured = isOn(
    flags,
    'color',
    wantsColour(process.stdout.isTTY && !process.env.BUNYAN_NO_COLOR),
  );
  const format = formatOf(flags, isColoured ? inColour : plain);
  const isShown = selector(flags);
  const isStrict = flags.has('strict');
  // A prefix would spoil JSON for the next program.
  const keepsPrefix =
    !flags.has('json', 'compact') && !/^(json|bunyan)/.test(flags.text('output') ?? '');
  if (isColoured) terminal.trailer = '\u001b[0m';
  return (text, { prefix, entries }) => {
    if (entries.length === 0) return isStrict ? '' : `${plainText(text)}\n`;
    let shown = '';
    try {
      for (const entry of entries)
        if (isShown(entry))
          shown += prefix && keepsPrefix ? plainText(prefix) + format(entry) : format(entry);
      return shown;
    } catch {
      // Nested too deeply to format, say.
      return `${plainText(text)}\n`;
    }
  };
}

function selector(flags: Flags): (entry: Entry) => boolean {
  const filter = {
    ...flags.filter(),
    level: flags.parsed('level', 'a level name or a number', readLevel),
  };
  const conditions = flags
    .all('condition')
    .map((code) => compile('condition', code, ...LEVEL_NAMES));
  let hasFailed = false;
  return ({ line }) => {
    try {
      return (
        matches(line, filter) &&
        conditions.every((condition) => condition.call({ ...line }, 10, 20, 30, 40, 50, 60))
      );
    } catch (error) {
      if (!hasFailed)
        inform(`records for which the condition throws are left out: ${messageOf(error)}`);
      hasFailed = true;
      return false;
    }
  };
}
