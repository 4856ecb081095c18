// With `new`, each is version 2's class. Without, it is version 1's factory.
import { Transform, Writable } from 'node:stream';
import { uncaptured } from '../../front/uncaptured.js';
import {
  BASIC,
  emojiLine,
  fancy,
  type EmojiOptions,
  type EmojiStyle,
  type TopicEntry,
} from '../../outputs/text/emoji.js';
import { clockTime, inColour, plain, wantsColour } from '../../outputs/text/paint.js';
import { printable } from '../../record/text.js';
import { emojiOf } from '../../record/topics.js';
import { safeJson } from '../shared/records.js';

export type Format<S, O = EmojiOptions> = { (options?: O): S; new (options?: O): S };

export interface ConsoleOptions extends EmojiOptions {
  /** `false` keeps the space after a narrow emoji. */
  trim?: boolean;
  /** Default `console.log`. */
  log?: (...parts: unknown[]) => void;
}

function textFormat(
  toText: (entry: TopicEntry, options: EmojiOptions, isV1: boolean) => string,
): Format<Transform> {
  return function (options?: EmojiOptions) {
    const isV1 = new.target === undefined;
    return new Transform({
      writableObjectMode: true,
      transform: (entry, _encoding, done) => done(null, toText(entry, options ?? {}, isV1)),
    });
  } as Format<Transform>;
}

const basicStyle: EmojiStyle = { ...BASIC, value: (value) => printable(String(safeJson(value))) };

/** Version 1 gives times as the locale does, and a date as a string. */
function fancyStyle(isV1: boolean): EmojiStyle {
  const paint = wantsColour(process.stdout.isTTY) ? inColour : plain;
  if (!isV1) return fancy(paint);
  return {
    ...fancy(paint, (text) => paint(`'${text}'`, 'green')),
    time: (ts) => paint(new Date(ts).toLocaleString().replace(/^[^ ]* /, ''), 'grey'),
  };
}

function consoleFormat(options: ConsoleOptions = {}): Writable {
  const { trim = true, stack: depth = 'full', log = (...parts) => console.log(...parts) } = options;
  const cut = (stack: string | undefined): string | undefined => {
    if (stack === undefined || depth === true || depth === 'full') return stack;
    return (
      emojiLine({ stack }, BASIC, { topic: false, ns: false, stack: depth }).trim() || undefined
    );
  };
  const print = ({ ts, ns, topic, msg, data, stack, cause }: TopicEntry): void => {
    const head = [
      options.ts !== false && clockTime(ts!),
      options.topic !== false && (trim ? emojiOf(topic).trim() : emojiOf(topic)),
      options.ns !== false && ns,
    ];
    const parts = [msg, options.data === false ? undefined : data, cut(stack), cut(cause)];
    log(
      head.filter((part) => part !== false).join(' '),
      ...parts.filter((part) => part !== undefined),
    );
  };
  return new Writable({
    objectMode: true,
    write: (entry, _encoding, done) => (uncaptured(() => print(entry)), done()),
  });
}

export const format = {
  basic: textFormat((entry, options) => emojiLine(entry, basicStyle, options)),
  fancy: textFormat((entry, options, isV1) => emojiLine(entry, fancyStyle(isV1), options)),
  console: consoleFormat as Format<Writable, ConsoleOptions>,
  ndjson: textFormat((entry) => `${safeJson(entry)}\n`),
};
