// Users patch and clone the enumerable properties, so each is looked up on `this` at the call.
import { uncaptured } from '../front/uncaptured.js';
import { STYLE_NAMES, type Style } from '../outputs/text/paint.js';
import { printableLines } from '../record/text.js';
import { tagOf, type Bag } from '../record/values/kinds.js';
import { Bridge, redacted } from './shared/bridge.js';
import { colourer } from './shared/colours.js';
import { assign, isoNow, safeJson } from './shared/records.js';

export type Chalk = ((text: unknown) => string) & { readonly [S in Style]: Chalk };

export interface Logger {
  (level: string, value: string | object): void;
  log(level: string, value: string | object): void;
  info(value: string | object): void;
  error(value: string | object): void;
  logObj(record: Bag): void;
  tty(record: Bag): void;
  ttyGetColoredLevel(level: string): string;
  chalk: Chalk;
  // oxlint-disable-next-line no-explicit-any -- users add levels of their own
  [extra: string]: any;
}

function chalkOf(styles: Style[]): Chalk {
  const getters = STYLE_NAMES.map((style) => [style, { get: () => chalkOf([style, ...styles]) }]);
  return Object.defineProperties(
    (text: unknown) => colourer(String(text), styles),
    Object.fromEntries(getters),
  ) as Chalk;
}

const bridge = new Bridge('log2json2stdout');

/** A method that was taken off its logger falls back to the main one. */
function self(owner: Partial<Logger> | undefined): Logger {
  return typeof owner?.logObj === 'function' ? (owner as Logger) : logger;
}

const logger: Logger = Object.assign(
  (level: string, value: string | object) => logger.log(level, value),
  {
    chalk: chalkOf([]),

    info(this: Logger, value: string | object): void {
      self(this).log('info', value);
    },

    error(this: Logger, value: string | object): void {
      self(this).log('error', value);
    },

    log(this: Logger, level: string, value: string | object): void {
      if (typeof value !== 'string' && tagOf(value) !== 'Object')
        throw new TypeError(`Expected Object, got: ${tagOf(value)}`);
      const fields = typeof value === 'string' ? { message: value } : assign({}, value);
      self(this).logObj({
        timestamp: isoNow(),
        level,
        ...('message' in fields && { message: undefined }),
        ...fields,
      });
    },

    logObj(this: Logger, given: Bag): void {
      const { timestamp: _timestamp, level, message, stack, ...fields } = given;
      const error =
        typeof stack === 'string'
          ? {
              err: {
                name: fields.name ?? /^\w+/.exec(stack)?.[0],
                message: fields.errmsg ?? message,
                stack,
              },
            }
          : { stack };
      bridge.send(true, String(level), message, { ...fields, ...error });
      const record = redacted(given);
      if (process.stdout.isTTY) uncaptured(() => self(this).tty(record));
      else uncaptured(() => process.stdout.write(`${safeJson(record)}\n`));
    },

    tty(this: Logger, { timestamp, level, message, ...rest }: Bag): void {
      const { stack, ...others } = rest;
      const fields = level === 'error' ? others : rest;
      const parts = [
        message,
        level === 'error' && stack,
        Object.keys(fields).length > 0 && safeJson(fields),
      ].filter(Boolean);
      process.stdout.write(
        `${String(timestamp)} ${self(this).ttyGetColoredLevel(String(level))}: ${printableLines(parts.join('\n'))}\n`,
      );
    },

    ttyGetColoredLevel(this: Logger, level: string): string {
      const { chalk } = self(this);
      return level === 'error' ? chalk.red(level) : level === 'info' ? chalk.green(level) : level;
    },
  },
);

export default logger;
