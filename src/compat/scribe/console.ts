import { EventEmitter } from 'node:events';
import { basename } from 'node:path';
import { format, stripVTControlCharacters } from 'node:util';
import { holdsFields, isReadableError } from '../../front/arguments.js';
import { callerOf } from '../../front/call-site.js';
import { uncaptured } from '../../front/uncaptured.js';
import type { CallSite } from '../../record/record.js';
import { FREE_TAGS_KEY, MAX_TAGS } from '../../record/tags.js';
import { printableLines } from '../../record/text.js';
import { isBag } from '../../record/values/kinds.js';
import { Bridge, formatted, redacted } from '../shared/bridge.js';
import { colourer } from '../shared/colours.js';
import { safeJson } from '../shared/records.js';
import type { Colors, ConsoleOptions, Log, LoggerOptions, NamedOptions, Tag } from './types.js';

const FLAGS = ['logInConsole', 'alwaysTags', 'alwaysLocation', 'alwaysTime', 'alwaysDate'] as const;
const PART_COLORS = ['tagsColors', 'timeColors', 'dateColors', 'fileColors', 'lineColors'] as const;

const bridge = new Bridge('scribe');

const paint = (text: string, colors: Colors | undefined): string =>
  colourer(text, [colors ?? []].flat());
const textOfTag = (tag: Tag): string => String(isBag(tag) ? tag.msg : tag);
const isGiven = (value: unknown): boolean => value !== undefined && value !== null;

type Method = (...args: unknown[]) => Console2;

export class Console2 extends EventEmitter {
  // oxlint-disable-next-line no-explicit-any -- `addLogger` adds methods
  [logger: string]: any;
  declare log: Method;
  declare info: Method;
  declare warning: Method;
  declare error: Method;
  declare dir: Method;
  declare Original: typeof console;
  readonly opt: ConsoleOptions;
  readonly loggers: Record<string, NamedOptions> = {};
  #next = { tags: [] as Tag[], location: false, time: false, date: false };

  constructor(options: ConsoleOptions = {}) {
    super();
    const flags = Object.fromEntries(FLAGS.map((flag) => [flag, flag === 'logInConsole']));
    this.opt = {
      ...flags,
      contextMediumSize: 45,
      spaceSize: 4,
      colors: 'cyan',
      defaultTags: [],
      dateColors: options?.datecolors,
      ...Object.fromEntries(Object.entries(options ?? {}).filter(([, value]) => isGiven(value))),
    };
  }

  tag(...tags: Tag[]): this {
    this.#next.tags.push(...tags);
    return this;
  }

  t(...tags: Tag[]): this {
    return this.tag(...tags);
  }

  file(): this {
    this.#next.location = true;
    return this;
  }

  f(): this {
    return this.file();
  }

  time(): this {
    this.#next.time = true;
    return this;
  }

  date(): this {
    this.#next.date = true;
    return this;
  }

  addLogger(name: string, colors?: Colors | null, options?: LoggerOptions | null): this {
    if (!name) throw new Error('No name given at addLogger');
    const given = options ?? {};
    const inherited = Object.fromEntries(
      [...FLAGS, ...PART_COLORS].map((key) => [
        key,
        given[key] ?? (key === 'dateColors' ? given.datecolors : undefined) ?? this.opt[key],
      ]),
    );
    const defaultTags = [...(given.defaultTags ?? []), ...(this.opt.defaultTags ?? [])];
    const opt = (this.loggers[name] = {
      ...given,
      name,
      type: given.type || name,
      colors: colors ?? given.colors ?? this.opt.colors,
      ...inherited,
      defaultTags,
    });
    const method = (...args: unknown[]): this => this.#write(opt, given, args, callerOf(method));
    this[name] = method;
    this.emit('newLogger', name, opt);
    return this;
  }

  buildContext(
    { context, opt }: Log,
    show: Partial<Log['show']> = {},
  ): { result: string; length: number } {
    const parts: [string, Colors | undefined][] = [];
    if (show.tags) {
      const tags = context.tags
        .filter(isGiven)
        .map((tag) =>
          paint(
            `[${printableLines(textOfTag(tag))}]`,
            isBag(tag) ? (tag.colors as Colors) : undefined,
          ),
        );
      parts.push([tags.join(''), opt.tagsColors], [' ', undefined]);
    }
    if (show.location)
      parts.push(
        ['[', undefined],
        [String(context.location.filename), opt.fileColors],
        [':', undefined],
        [String(context.location.line), opt.lineColors],
        ['] ', undefined],
      );
    if (show.time)
      parts.push([new Date(context.time).toISOString(), opt.timeColors], [' ', undefined]);
    if (show.date)
      parts.push([new Date(context.time).toDateString(), opt.dateColors], [' ', undefined]);
    const result = parts.map(([text, colors]) => paint(text, colors)).join('');
    return { result, length: stripVTControlCharacters(result).length };
  }

  /** `raw` is the text alone. `msg` is padded to the column `offset`, and each further line starts with `context`. */
  buildArgs(log: Log, offset = 0, context = ''): { msg: string; raw: string } {
    const args = Array.from(log.args);
    const padding = ' '.repeat(Math.max(0, offset - 1));
    if (args.every((arg) => typeof arg === 'string' || typeof arg === 'number')) {
      const raw = redacted(format(...args));
      return { msg: padding + printableLines(raw), raw };
    }
    const firstObject = args.findIndex((arg) => typeof arg === 'object' && arg !== null);
    const raw = args
      .map(
        (arg, i) =>
          (i > 0 && firstObject >= 0 && i >= firstObject ? '\n' : '') +
          (typeof arg === 'object' ? safeJson(arg, 2) : String(arg)),
      )
      .join('');
    const lines = printableLines(raw).split('\n');
    return { msg: padding + lines.join(firstObject < 0 ? '\n' : `\n${context}${padding}`), raw };
  }

  #write(
    opt: NamedOptions,
    given: LoggerOptions,
    args: unknown[],
    site: CallSite | undefined,
  ): this {
    const next = this.#next;
    this.#next = { tags: [], location: false, time: false, date: false };
    const tags = [...opt.defaultTags!, ...next.tags].map(redacted);
    // The console's options may have changed since the logger was added.
    const always = (flag: (typeof FLAGS)[number]): boolean => given[flag] ?? this.opt[flag]!;
    const show = {
      tags: tags.length > 0 || always('alwaysTags'),
      location: next.location || always('alwaysLocation'),
      time: next.time || always('alwaysTime'),
      date: next.date || always('alwaysDate'),
    };
    const location = { filename: site && basename(site.file), line: site?.line };
    const log = {
      type: opt.type,
      show,
      context: { tags, file: next.location, time: Date.now(), location },
      args: args.map(redacted),
      opt,
    } as unknown as Log;
    const context = this.buildContext(log, show);
    const offset = Math.max(0, this.opt.contextMediumSize! - context.length);
    const { msg, raw } = this.buildArgs(log, offset, context.result);
    Object.assign(log, {
      contextString: context.result,
      argsString: raw,
      message: context.result + raw,
    });
    ship(
      opt.name,
      args,
      raw,
      tags.filter(isGiven).map(textOfTag),
      show.location ? site : undefined,
    );
    this.emit('new', log, opt.type);
    this.emit(opt.type === 'error' ? 'errorEvent' : opt.type, log);
    if (opt.logInConsole)
      uncaptured(() => console.log('%s', paint(context.result + msg, opt.colors)));
    return this;
  }
}

Console2.prototype.Original = console;

function ship(
  logger: string,
  args: unknown[],
  text: string,
  tags: string[],
  site: CallSite | undefined,
): void {
  if (!bridge.takes(logger)) return;
  const err = args.find(isReadableError);
  const moreFields = args.filter(holdsFields);
  const words = args.filter((arg) => arg !== err && !holdsFields(arg));
  const message =
    words.length === args.length ? text : words.length > 0 ? formatted(words) : err?.message;
  bridge.send(
    true,
    logger,
    message,
    { ...(tags.length > 0 && { [FREE_TAGS_KEY]: tags }), err },
    { moreFields, labels: { tags: tags.slice(0, MAX_TAGS) }, overrides: { site } },
  );
}
