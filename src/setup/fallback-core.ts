import { GlobalProviderOutput } from '../outputs/sdk/global-provider.js';
import { LevelRules } from '../options/levels.js';
import { Core } from '../core/core.js';
import { singleton } from '../core/globals.js';
import { redactionOf } from '../core/options.js';
import type { Reporter } from '../core/reporter.js';
import { Fields } from '../record/fields.js';
import type { Output, Route } from '../record/output.js';
import { Resource } from '../record/record.js';
import type { SecretScanner } from '../record/secrets/scanner.js';
import { DEFAULT_LIMITS } from '../record/values/limits.js';
import { foreignProvider } from '../front/otel/registration.js';

export const sharedFallback = singleton('fallback', () => ({
  redact: new Set<string>(),
  secrets: undefined as SecretScanner | undefined,
  /** Set once there is a fallback, by the copy of the package that made it. */
  rebuild: undefined as (() => void) | undefined,
  flush: undefined as (() => void) | undefined,
}));

/** A user who hides a key from a processor does not expect it on stdout. */
export function redactInFallback(patterns: readonly string[], secrets?: SecretScanner): void {
  for (const pattern of patterns) sharedFallback.redact.add(pattern);
  sharedFallback.secrets ??= secrets;
  if (patterns.length > 0 || secrets) sharedFallback.rebuild?.();
}

/** Keeps the lines in order when a pipeline takes over. */
export function flushFallback(): void {
  sharedFallback.flush?.();
}

/** The pipeline that serves until `start` runs: `printer`, and the provider of any other SDK. */
export function fallbackCore(
  printer: Output,
  levels: LevelRules,
  redact: readonly string[],
  reporter: Reporter,
  secrets?: SecretScanner,
): Core {
  const route = (output: Output, serves: Route['serves']): Route => ({
    output,
    levels: new LevelRules(undefined),
    serves,
  });
  const routes = [
    route(printer, ({ quiet }) => !quiet),
    route(
      new GlobalProviderOutput(foreignProvider, true),
      ({ quiet, ownFormat, printed }) => !quiet || ownFormat === true || printed === true,
    ),
    route(
      new GlobalProviderOutput(foreignProvider, false),
      ({ quiet, ownFormat, printed }) => quiet === true && !ownFormat && !printed,
    ),
  ];
  const rules = { limits: DEFAULT_LIMITS, redaction: redactionOf(redact, secrets) };
  return new Core({
    rules,
    levels,
    resource: new Resource(new Fields()),
    routes,
    reporter,
  });
}
