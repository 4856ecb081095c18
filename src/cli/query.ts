import type { Entry } from '../reading/entry.js';
import { matches, valueAt } from '../reading/filter.js';
import { readLevel } from '../reading/levels.js';
import { parseLine } from '../reading/parse.js';
import { messageOf } from '../record/text.js';
import type { Bag } from '../record/values/kinds.js';
import { compileSearch } from '../search/search.js';
import { compile } from './code.js';
import {
  FILTER_FLAGS,
  READING_FLAGS,
  READING_HELP,
  UsageError,
  type Command,
  type Flags,
} from './flags.js';
import {
  DATABASE_FLAGS,
  DATABASE_HELP,
  databaseOf,
  forEachBatch,
  inputsOf,
  placeOf,
  tellTooDeep,
  type Lines,
} from './inputs.js';
import { counted, listed, reduced } from './query/sinks.js';
import { Tally } from './tally.js';
import { inform, terminal } from './terminal.js';

/** A blank line, or what is left of an array whose objects have been read. */
const NOTHING = /^[\s[\],]*$/;

const help = `Usage: logferry query [OPTIONS] [FILE ...]

Selects, maps, reduces and counts the records of files, folders, stdin, Redis or MongoDB.

  logferry query app.log -l error -w 1h --count-by name
  logferry query app.log -s '_.duration_ms > 100' -m duration_ms -r 'Math.max($, _)'

Sources:
  -F, --file PATH      the same as FILE
${DATABASE_HELP}
  -f, --follow         keep reading, and print each result as it comes (or --ignore-eof)
${READING_HELP}

Filters:
  -l, --level LEVEL    exactly this level, so error leaves out fatal
  --where SEARCH       as in the panel's box: 'timeout user.id=7 -level=debug'; repeatable
  -t, --type TYPE      records whose "type" is this
  -w, --within AGE     at most this old: milliseconds, or such as 30s, 15m, 2h, 1d
  --trace ID, --since TIME, --until TIME

Steps, in JavaScript, where _ is the value. A bare name such as user.id means _.user.id.
  -s, --select JS      keep values for which it is true; repeatable
  -m, --map JS         replace each value; repeatable
  -r, --reduce JS      fold the values, with $ as the result so far
  --count-by FIELD     count the records by a field, most frequent first

Output, by default an array of the first 100 results:
  -j, --json           all results as indented JSON
  --ndjson             all results, one JSON value a line
  --format TEXT        a line for each result, with each .path replaced: '.time .msg'
  -c, --color          coloured, to a depth of 15
`;

export const command: Command = {
  help,
  flags: [
    ...DATABASE_FLAGS,
    ...FILTER_FLAGS,
    'F|file=',
    'f|follow',
    'ignore-eof',
    ...READING_FLAGS,
    'l|level=',
    'where=',
    't|type=',
    'w|within=',
    's|select=',
    'm|map=',
    'r|reduce=',
    'count-by=',
    'j|json',
    'ndjson',
    'format=',
    'c|color',
  ],

  async run(flags) {
    const files = [...flags.all('file'), ...flags.positionals];
    const follows = flags.has('follow', 'ignore-eof');
    const database = databaseOf(flags);
    if (files.length === 0 && !database && process.stdin.isTTY)
      throw new UsageError('name a file, --redis or --mongo-url');
    if (follows && flags.has('count-by'))
      throw new UsageError('--count-by cannot go with --follow');
    if (follows && flags.has('reduce')) inform('--reduce has no effect with --follow');
    const valuesOf = steps(flags);
    const [skipped, untimed, unlevelled] = [new Tally(), new Tally(), new Tally()];
    const entriesOf = (batch: Lines, index: number): Entry[] => {
      const place = (): string => placeOf(batch, index);
      const { entries, object, objects, isTooDeep } = parseLine(batch.lines[index]);
      const all = entries.length > 0 ? entries : (objects ?? (object ? [object] : [])).map(bare);
      if (isTooDeep) tellTooDeep(place());
      else if (all.length === 0 && !NOTHING.test(batch.lines[index])) skipped.add(place);
      for (const { line, isLevelGuessed } of all) {
        if (line.time === undefined) untimed.add(place);
        if (isLevelGuessed) unlevelled.add(place);
      }
      return all;
    };
    const sink = follows
      ? listed(flags, true)
      : flags.has('count-by')
        ? counted(flags)
        : flags.has('reduce')
          ? reduced(flags)
          : listed(flags, false);
    await forEachBatch(inputsOf(files, database, follows, flags.reading()), follows, (batch) =>
      terminal.write(
        batch.lines
          .flatMap((_, i) => valuesOf(entriesOf(batch, i)))
          .map(sink.take)
          .join(''),
      ),
    );
    await terminal.write(sink.end());
    if (skipped.count > 0)
      inform(`lines that are not JSON objects were left out: ${skipped.count} ${skipped.places}`);
    if (untimed.count > 0 && flags.has('within', 'since', 'until'))
      inform(`records with no time were left out: ${untimed.count} ${untimed.places}`);
    if (unlevelled.count > 0 && flags.has('level'))
      inform(`records whose level was guessed: ${unlevelled.count} ${unlevelled.places}`);
  },
};

/** A JSON object of no known dialect. */
function bare(source: Bag): Entry {
  return { line: { ...source, level: 30, msg: '', time: undefined }, source, isLevelGuessed: true };
}

function steps(flags: Flags): (entries: Entry[]) => unknown[] {
  const age = flags.duration('within');
  const filter = flags.filter();
  if (age !== undefined) filter.since = Math.max(filter.since ?? 0, Date.now() - age);
  const [level, type] = [flags.text('level'), flags.text('type')];
  const searches = flags.all('where').map(compileSearch);
  const passes = ({ source, line, isLevelGuessed, severityText }: Entry): boolean =>
    matches(line, filter) &&
    searches.every((search) => search.matches(line)) &&
    (type === undefined || source.type === type) &&
    (level === undefined ||
      source.level === level ||
      (line.level === readLevel(level) && !(isLevelGuessed && severityText)));
  const compiled = (flag: string): ((value: unknown) => unknown)[] =>
    flags.all(flag).map((code) => {
      if (code === '_' || !/^[\w.]+$/.test(code) || code.startsWith('_.'))
        return compile(flag, code, '_');
      return (value) =>
        valueAt(value, code) ?? code.split('.').reduce((inner, key) => Object(inner)[key], value);
    });
  const [selects, maps] = [compiled('select'), compiled('map')];
  let hasFailed = false;
  return (entries) =>
    entries.filter(passes).flatMap(({ source }) => {
      try {
        return selects.every((select) => select(source))
          ? [maps.reduce((value: unknown, map) => map(value), source)]
          : [];
      } catch (error) {
        if (!hasFailed) inform(`records for which a step throws are left out: ${messageOf(error)}`);
        hasFailed = true;
        return [];
      }
    });
}
