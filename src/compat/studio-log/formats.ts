// Each works with `new`, as version 2's classes do, and without, as version 1's factories do.
import { Transform, Writable } from 'node:stream';
import {
  BASIC,
  emojiLine,
  fancy,
  type EmojiOptions,
  type TopicEntry,
} from '../../outputs/text/emoji.js';
import { inColour, plain, wantsColour } from '../../outputs/text/paint.js';
import { emojiOf } from '../../record/topics.js';
import { safeJson } from '../shared/records.js';

export type Format<S> = { (options?: EmojiOptions): S; new (options?: EmojiOptions): S };

function textFormat(
  toText: (entry: TopicEntry, options: EmojiOptions) => string,
): Format<Transform> {
  return function (options: EmojiOptions = {}) {
    return new Transform({
      writableObjectMode: true,
      transform: (entry, _encoding, done) => done(null, toText(entry, options)),
    });
  } as Format<Transform>;
}

function consoleFormat(options: EmojiOptions = {}): Writable {
  const write = (
    { ts, ns, topic, msg, data, stack, cause }: TopicEntry,
    _encoding: string,
    done: () => void,
  ): void => {
    const head = [
      options.ts !== false && new Date(ts!).toISOString(),
      options.topic !== false && emojiOf(topic),
      options.ns !== false && ns,
    ];
    const cut = (text: string | undefined): unknown =>
      text &&
      emojiLine({ stack: text }, BASIC, {
        topic: false,
        ns: false,
        stack: options.stack,
      }).trimEnd();
    const parts = [
      head.filter(Boolean).join(' '),
      msg,
      options.data !== false && data,
      cut(stack),
      cut(cause),
    ];
    console.log(...parts.filter(Boolean));
    done();
  };
  return new Writable({ objectMode: true, write });
}

export const format = {
  basic: textFormat((entry, options) => emojiLine(entry, BASIC, options)),
  fancy: textFormat((entry, options) =>
    emojiLine(entry, fancy(wantsColour(process.stdout.isTTY) ? inColour : plain), options),
  ),
  console: consoleFormat as Format<Writable>,
  ndjson: textFormat((entry) => `${safeJson(entry)}\n`),
};
