import { inColour, plain, wantsColour } from '../../outputs/text/paint.js';
import type { Entry, ParsedLine } from '../../reading/entry.js';
import { matches } from '../../reading/filter.js';
import { readLevel } from '../../reading/levels.js';
import { parseLine } from '../../reading/parse.js';
import { messageOf } from '../../record/text.js';
import { compile, type Flags } from '../flags.js';
import { inform, plainText, terminal } from '../terminal.js';
import { formatOf } from './formats.js';

const LEVEL_NAMES = ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL'];

/** Gives the text to print for a line: none if the filters leave it out. */
export type Viewer = (text: string, parsed: ParsedLine) => string;

/** Decides on colour, and has the terminal reset it at the end. */
export function chooseColour(flags: Flags): boolean {
  const byDefault = wantsColour(process.stdout.isTTY && !process.env.BUNYAN_NO_COLOR);
  const isColoured = flags.isOn('color', byDefault);
  if (isColoured) terminal.trailer = '\u001b[0m';
  return isColoured;
}

export function showAll(show: Viewer, lines: string[]): string {
  let shown = '';
  for (const text of lines) shown += show(text, parseLine(text));
  return shown;
}

export function viewerOf(flags: Flags, isColoured: boolean): Viewer {
  const format = formatOf(flags, isColoured ? inColour : plain);
  const isShown = selector(flags);
  const isStrict = flags.has('strict');
  // A prefix would spoil JSON for the next program.
  const keepsPrefix =
    !flags.has('json', 'compact') && !/^(json|bunyan)/.test(flags.text('output') ?? '');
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
