import { variable } from '../platform/runtime.js';
import { parseLevel } from '../record/levels.js';
import type { Report } from '../record/problems.js';

/** Reads variables by OpenTelemetry's rules: empty is unset, and a bad value warns and is unset. */
export class Environment {
  readonly #report: Report;

  constructor(
    report: Report,
    readonly signal: 'logs' | 'metrics' = 'logs',
  ) {
    this.#report = report;
  }

  forSignal(signal: 'logs' | 'metrics'): Environment {
    return new Environment(this.#report, signal);
  }

  warn(message: string): void {
    this.#report('configuration', message);
  }

  /** The value is left out, since it may be a secret. */
  ignore(name: string, reason: string): undefined {
    this.warn(`${name} is ignored: ${reason}`);
    return undefined;
  }

  text(name: string): string | undefined {
    return variable(name)?.trim() || undefined;
  }

  /** The first valid one of the signal's own and the generic exporter variable. */
  otlp<T>(suffix: string, read: (name: string) => T | undefined): T | undefined {
    return (
      read(`OTEL_EXPORTER_OTLP_${this.signal.toUpperCase()}_${suffix}`) ??
      read(`OTEL_EXPORTER_OTLP_${suffix}`)
    );
  }

  choice<T extends string>(name: string, choices: readonly T[]): T | undefined {
    const value = this.text(name)?.toLowerCase() as T | undefined;
    if (value === undefined || choices.includes(value)) return value;
    return this.ignore(name, `"${value}" is not one of ${choices.join(', ')}`);
  }

  flag(name: string): boolean | undefined {
    const value = this.choice(name, ['true', 'false']);
    return value === undefined ? undefined : value === 'true';
  }

  integer(name: string, least: number): number | undefined {
    const value = this.text(name);
    if (value === undefined) return undefined;
    if (/^\d+$/.test(value) && Number(value) >= least) return Number(value);
    return this.ignore(name, `"${value}" is not a whole number of at least ${least}`);
  }

  level(name: string, mayBeOther = false): number | undefined {
    const value = this.text(name);
    if (value === undefined) return undefined;
    const level = parseLevel(/^\d+$/.test(value) ? Number(value) : value);
    return level !== undefined || mayBeOther
      ? level
      : this.ignore(name, `"${value}" is not a level`);
  }
}

/** `key=value`, split at the first `=`, then trimmed and percent-decoded. Undefined if malformed. */
export function parsePair(pair: string): [string, string] | undefined {
  const at = pair.indexOf('=');
  if (at < 0) return undefined;
  try {
    const [key, value] = [pair.slice(0, at), pair.slice(at + 1)].map((part) =>
      decodeURIComponent(part.trim()),
    );
    return key === '' ? undefined : [key, value];
  } catch {
    return undefined;
  }
}

export function splitList(list: string | undefined, separator = ','): string[] {
  return (list ?? '')
    .split(separator)
    .map((item) => item.trim())
    .filter(Boolean);
}
