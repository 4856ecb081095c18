// Until `start` runs, loggers print to stdout.
import { createLineOutput } from '../outputs/ndjson/create.js';
import { formatFrom } from '../outputs/ndjson/options.js';
import type { CoreProvider } from '../core/call.js';
import { singleton } from '../core/globals.js';
import { currentProvider, offerFallback, setProvider } from '../core/provider.js';
import { LevelRules } from '../options/levels.js';
import type { Core } from '../core/core.js';
import { defaultHandler, Reporter } from '../core/reporter.js';
import { sendUnfinished } from '../core/unfinished.js';
import type { SecretScanner } from '../record/secrets/scanner.js';
import { readSecrets } from '../core/options.js';
import { Environment } from '../options/environment.js';
import { fallbackCore } from './fallback-core.js';
import { noticeExit, watchExit } from '../endings/endings.js';
import { watchWorkers } from './workers.js';

const shared = singleton('fallback', () => ({
  redact: new Set<string>(),
  secrets: undefined as SecretScanner | undefined,
  /** Set once there is a fallback, by the copy of the package that made it. */
  rebuild: undefined as (() => void) | undefined,
  flush: undefined as (() => void) | undefined,
}));

/** Every entry point that logs calls this. */
export function provideFallback(): void {
  offerFallback(createFallback);
  noticeExit();
  watchWorkers();
}

/** A user who hides a key from a processor does not expect it on stdout. */
export function redactInFallback(patterns: readonly string[], secrets?: SecretScanner): void {
  for (const pattern of patterns) shared.redact.add(pattern);
  shared.secrets ??= secrets;
  if (patterns.length > 0 || secrets) shared.rebuild?.();
}

/** Keeps the lines in order when a pipeline takes over. */
export function flushFallback(): void {
  shared.flush?.();
}

function createFallback(): CoreProvider {
  const reporter = new Reporter(defaultHandler());
  const env = new Environment(reporter.report);
  const levels = new LevelRules(env.level('LOG_LEVEL'));
  const stdout = createLineOutput({ format: formatFrom(env) }, reporter.report);
  const fromEnv = readSecrets(undefined, env);
  const build = (): Core =>
    fallbackCore(stdout, levels, [...shared.redact], reporter, shared.secrets ?? fromEnv);
  let core = build();
  shared.rebuild = () => {
    if (currentProvider() === core) setProvider((core = build()));
  };
  shared.flush = () => void core.flush(0);

  // No signal listeners: a library that only logs must not change how its host ends.
  watchExit({
    get core() {
      return core;
    },
    prepare: sendUnfinished,
    followReaders: (patience) => stdout.followReader?.(patience),
  });
  return core;
}
