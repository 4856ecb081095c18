import type { Bindings, CoreLogger } from '../../core/call.js';
import { globals } from '../../core/globals.js';
import type { CurrentLogger } from '../../front/current-logger.js';
import { dropHost, loggerNamed } from '../../front/pino/records.js';
import { ERROR_KEY } from '../../record/errors.js';
import { FATAL } from '../../record/levels.js';
import type { Bag } from '../../record/values/kinds.js';
import { writer } from './line-writer.js';
import type { Settings } from './settings.js';

const { hasOwnProperty } = Object.prototype;

/** A logger's bindings: as a piece of each line, and as the core takes them. */
export class Bound {
  readonly text: string;
  readonly bindings: Bindings;
  readonly logger: CurrentLogger;
  private readonly values: Bag = {};
  private masked = '';
  private maskedAt = 0;

  constructor(
    private readonly parent: Bound | undefined,
    given: Bag,
    private readonly settings: Settings,
  ) {
    const { values } = this;
    const { serializers, redaction, errorKey } = settings;
    for (const key in given) {
      if (!hasOwnProperty.call(given, key) || isOption(key)) continue;
      let value = given[key];
      if (value === undefined) continue;
      const serializer = serializers[key];
      if (serializer) value = serializer(value);
      if (redaction) value = redaction.field(key, value);
      if (key === '__proto__') Object.defineProperty(values, key, { value, enumerable: true });
      else values[key] = value;
    }
    this.text = (parent?.text ?? '') + this.encode(values);
    let source = values;
    const { name } = values;
    if (typeof name === 'string' || !parent || (errorKey !== ERROR_KEY && errorKey in values)) {
      source = { ...values, name: typeof name === 'string' ? undefined : name };
      if (errorKey in values)
        Object.assign(source, { [errorKey]: undefined }, { [ERROR_KEY]: values[errorKey] });
      dropHost(source);
    }
    this.logger = parent && typeof name !== 'string' ? parent.logger : loggerNamed(name);
    this.bindings = { parent: parent?.bindings, source, serializers: undefined, cache: undefined };
    const core = this.logger.current();
    // Both take the values now, since the caller may change them later.
    if (core.enabled(FATAL)) core.bind(this.bindings);
    this.textFor(core);
  }

  /** `text`, without what the pipeline hides. */
  textFor(core: CoreLogger): string {
    if (this.maskedAt !== globals.epoch) {
      const shown = core.redact(this.values);
      this.masked =
        shown === this.values ? this.text : (this.parent?.textFor(core) ?? '') + this.encode(shown);
      this.maskedAt = globals.epoch;
    }
    return this.masked;
  }

  private encode(values: Bag): string {
    const start = writer.end;
    try {
      writer.fields(values, this.settings.stringify);
      return writer.textFrom(start);
    } finally {
      writer.cut(start);
    }
  }
}

/** Old versions of pino took these among the bindings. */
function isOption(key: string): boolean {
  return key === 'level' || key === 'serializers' || key === 'formatters' || key === 'customLevels';
}
