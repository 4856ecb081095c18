import type { CoreLogger, Origin } from '../../core/call.js';
import type { PendingCall } from '../../core/globals.js';
import { currentOrigin } from '../../core/origin.js';
import { defer } from '../../core/pending.js';
import { ERROR_KEY } from '../../record/errors.js';
import { read, type Bag } from '../../record/values/kinds.js';
import { formatAll } from '../format.js';
import type { Tag } from './tag.js';
import type { ErrorTagCall, TagCall } from './types.js';

/** What a logger's method does with a call, beside the tag. */
export interface TagRules {
  readonly level: number;
  readonly counts: boolean;
  onCount?(main: string, subtag: string): void;
  readonly defaultTag: string;
  readonly defaultMessage: string;
  /** Between a new message and that of a wrapped error. */
  readonly separator: string;
  /** Keeps hashlogger's ways where logferry's tags differ from them. */
  readonly isHashlogger?: boolean;
}

/** The record of one call, until it is sent. */
class TagRecord implements PendingCall {
  awaitsMessage = false;
  sent = false;
  body: string;
  /** A copy, because the caller may change or wrap the error again before this is sent. */
  error: Bag | undefined = undefined;

  constructor(
    readonly core: CoreLogger,
    private readonly level: number,
    private readonly tag: Tag,
    private readonly origin: Origin,
  ) {
    this.body = tag.text;
  }

  send(): void {
    const { tag, error, origin } = this;
    const fields = error ? { ...tag.fields, [ERROR_KEY]: error } : tag.fields;
    this.sent = true;
    const overrides = { eventName: tag.main };
    this.core.emit({ level: this.level, body: this.body, fields, origin, overrides });
  }
}

export class PlainCall implements TagCall {
  msg: string;
  readonly #record: TagRecord;
  readonly #needsArguments: boolean | undefined;

  constructor(
    core: CoreLogger,
    rules: TagRules,
    tag: Tag,
    counts: boolean,
    prepare?: (record: TagRecord) => void,
  ) {
    const { level } = rules;
    const origin = currentOrigin();
    this.msg = rules.defaultMessage;
    this.#needsArguments = rules.isHashlogger;
    this.#record = new TagRecord(core, level, tag, origin);
    if (counts && rules.counts) {
      const main = core.redact(tag.main);
      for (const name of tag.counted) {
        const subtag = core.redact(name);
        core.count('tag', level, main, subtag, origin.time);
        rules.onCount?.(main, subtag);
      }
    }
    if (!core.enabled(level)) return;
    prepare?.(this.#record);
    defer(this.#record);
  }

  /** A getter, because it runs before the arguments do, and those may log. */
  get m(): (...args: unknown[]) => this {
    const record = this.#record;
    record.awaitsMessage = true;
    return (...args) => {
      if (args.length > 0 || !this.#needsArguments)
        this.setMessage(formatAll(args, record.core), record);
      record.awaitsMessage = false;
      if (record.sent) {
        record.core.report(
          'log_call_failed',
          "a tag's m() came after its record was written, so the record lacks that message; call m() at once",
        );
      }
      return this;
    };
  }

  protected setMessage(text: string, record: TagRecord): void {
    this.msg = record.body = text;
  }
}

/** For an error made from the tag. A new message replaces the old one. */
export class NewErrorCall extends PlainCall implements ErrorTagCall<Error> {
  currentMsg: string;
  readonly obj: Error;

  constructor(core: CoreLogger, rules: TagRules, tag: Tag, counts: boolean, error: Error) {
    super(core, rules, tag, counts, (record) => (record.error = copyOf(error)));
    this.obj = error;
    this.currentMsg = rules.isHashlogger ? '' : this.msg;
  }

  protected override setMessage(text: string, record: TagRecord): void {
    const { obj } = this;
    const [head, stack] = [`${obj.name}: ${obj.message}`, String(obj.stack)];
    if (stack.startsWith(head))
      Reflect.set(obj, 'stack', `${obj.name}: ${text}${stack.slice(head.length)}`);
    Reflect.set(obj, 'message', text);
    this.msg = this.currentMsg = record.body = text;
    record.error &&= copyOf(obj);
  }
}

function copyOf({ name, message, stack }: Error): Bag {
  return { name, message, stack };
}

/** For an error of the caller's. A new message goes before the old one. */
export class WrappingCall extends PlainCall implements ErrorTagCall<Error> {
  currentMsg: string;
  readonly obj: Error;
  readonly #separator: string;

  constructor(core: CoreLogger, rules: TagRules, tag: Tag, counts: boolean, error: Error) {
    const message = read(error, 'message');
    const text = typeof message === 'string' ? message : '';
    super(core, rules, tag, counts, (record) => {
      record.error = Object(core.toPlain(error)) as Bag;
      // From the copy, so that it is redacted if the field is.
      record.body = String(record.error.message || tag.text);
    });
    this.obj = error;
    this.msg = text;
    this.currentMsg = rules.isHashlogger ? '' : text;
    this.#separator = rules.separator;
  }

  protected override setMessage(text: string, record: TagRecord): void {
    this.currentMsg = text;
    const before = (old: unknown): string => (old ? text + this.#separator + String(old) : text);
    this.msg = before(this.msg);
    if (record.error) record.error.message = record.body = before(record.error.message);
    try {
      // The one change that logferry makes to a caller's object, and what `m` is asked for here.
      Reflect.defineProperty(this.obj, 'message', {
        value: this.msg,
        writable: true,
        configurable: true,
      });
    } catch {
      // A proxy refused. `msg` and the record still have it.
    }
  }
}
