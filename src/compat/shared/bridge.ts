// An adapter's way into the pipeline.
import { format } from 'node:util';
import { CurrentLogger } from '../../front/current-logger.js';
import type { Call, CoreLogger } from '../../core/call.js';
import { severityOfName } from '../../reading/levels.js';
import { levelOfSeverity } from '../../record/levels.js';
import { provideFallback } from '../../setup/fallback.js';

provideFallback();

const anyLogger = new CurrentLogger({ name: 'logferry', quiet: true });

/** `value` itself, or a copy if the pipeline hides part of it. */
export function redacted<T>(value: T): T {
  return anyLogger.current().redact(value);
}

export function isRedacted(key: string): boolean {
  return anyLogger.current().isRedacted(key);
}

/** For a message's parts. Text is masked once they are joined: masking a template could take its `%s`. */
export function redactedArguments(args: readonly unknown[]): unknown[] {
  return args.map((arg) => (typeof arg === 'string' ? arg : redacted(arg)));
}

/** `util.format`, with redaction. */
export function formatted(args: readonly unknown[]): string {
  const isText = args.length === 1 && typeof args[0] === 'string';
  return redacted(isText ? (args[0] as string) : format(...redactedArguments(args)));
}

export function reportLoss(message: string): void {
  anyLogger.current().report('lines_dropped', message, 1);
}

export function reportSetting(message: string): void {
  anyLogger.current().report('configuration', message);
}

export class Bridge {
  #printing: CurrentLogger | undefined;
  #silent: CurrentLogger | undefined;

  constructor(readonly name: string) {}

  /** The records of an adapter that `prints` its own format skip the pipeline's ndjson outputs. */
  core(prints: boolean): CoreLogger {
    const { name } = this;
    return prints
      ? (this.#printing ??= new CurrentLogger({ name, quiet: true, ownFormat: true })).current()
      : (this.#silent ??= new CurrentLogger({ name, quiet: true })).current();
  }

  takes(levelName: string): boolean {
    return this.core(false).enabled(levelOfSeverity(severityOfName(levelName) ?? 9));
  }

  /** A level that OpenTelemetry does not know counts as info, and keeps its name. */
  send(
    prints: boolean,
    levelName: string,
    message: unknown,
    fields: object | undefined,
    more?: Pick<Call, 'moreFields' | 'origin' | 'labels' | 'overrides'>,
  ): void {
    const severityNumber = severityOfName(levelName) ?? 9;
    const core = this.core(prints);
    const level = levelOfSeverity(severityNumber);
    if (!core.enabled(level)) return;
    const overrides = { severityNumber, severityText: levelName, ...more?.overrides };
    core.emit({ level, body: message, fields, ...more, overrides });
  }
}
