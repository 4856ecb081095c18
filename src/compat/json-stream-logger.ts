import { uncaptured } from '../front/uncaptured.js';
import { holdsFields, isReadableError } from '../front/arguments.js';
import { host } from '../platform/runtime.js';
import { Bridge, formatted, redacted } from './shared/bridge.js';
import { assign, isoNow, safeJson, takesObjects, type Sink } from './shared/records.js';

const LEVELS = [
  'emergency',
  'alert',
  'critical',
  'error',
  'warning',
  'notice',
  'info',
  'debug',
] as const;

export type Level = (typeof LEVELS)[number];

export interface Options {
  /** Gives the first keys of each record, in place of `host`, `pid` and `time`. */
  meta?: () => object;
  level?: Level;
  streams?: Sink[];
}

const bridge = new Bridge('json-stream-logger');

class JsonStreamLogger {
  declare emergency: (...args: unknown[]) => void;
  declare alert: this['emergency'];
  declare critical: this['emergency'];
  declare error: this['emergency'];
  declare warning: this['emergency'];
  declare notice: this['emergency'];
  declare info: this['emergency'];
  declare debug: this['emergency'];
  readonly #meta: Options['meta'];
  #streams: Sink[];
  #severity = 0;

  constructor({ meta, level = 'info', streams = [process.stdout] }: Options = {}) {
    this.#meta = meta;
    this.#streams = [...streams];
    this.setlevel(level);
    LEVELS.forEach(
      (name, severity) =>
        (this[name] = (...args) => void (severity <= this.#severity && this.#write(name, args))),
    );
  }

  setlevel(level: Level): void {
    if (!LEVELS.includes(level))
      throw new TypeError(`unknown level "${level}"; there are ${LEVELS.join(', ')}`);
    this.#severity = LEVELS.indexOf(level);
  }

  setLevel(level: Level): void {
    this.setlevel(level);
  }

  setStreams(streams: Sink[]): void {
    this.#streams = [...streams];
  }

  #write(level: Level, args: unknown[]): void {
    const placeholders =
      typeof args[0] === 'string'
        ? (args[0].match(/%[%sdifjoOc]/g) ?? []).filter((found) => found !== '%%').length
        : -1;
    const hasFields = args.length - 1 > placeholders && holdsFields(args.at(-1));
    const fields = assign({}, hasFields ? (args.pop() as object) : undefined);
    const msg = args.length > 0 ? formatted(args) : undefined;
    const meta = this.#meta?.();
    const err = args.find(isReadableError);
    bridge.send(this.#streams.length > 0, level, msg, { ...meta, ...(err && { err }), ...fields });
    const record = redacted({
      ...(meta ?? { host: host.name, pid: host.pid, time: isoNow() }),
      level,
      ...(msg !== undefined && { msg }),
      ...fields,
    });
    // With no stream and no pipeline, the record would be lost.
    const isStranded = this.#streams.length === 0 && !bridge.takes(level);
    const streams: Sink[] = isStranded ? [process.stdout] : this.#streams;
    for (const stream of streams)
      uncaptured(() => stream.write(takesObjects(stream) ? record : `${safeJson(record)}\n`));
  }
}

export default JsonStreamLogger;
