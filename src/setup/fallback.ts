// Until `start` runs, loggers print to stdout.
import type { CoreProvider } from '../core/call.js';
import { readSecrets } from '../core/options.js';
import { currentProvider, offerFallback, setProvider } from '../core/provider.js';
import { defaultHandler, Reporter } from '../core/reporter.js';
import { endings } from '../endings/endings.js';
import { Environment } from '../options/environment.js';
import { LevelRules } from '../options/levels.js';
import * as lines from '../outputs/ndjson/lines.lazy.js';
import { formatFrom } from '../outputs/ndjson/options.js';
import { isBuildingSnapshot, whenRunning } from '../platform/runtime.js';
import { Deadline } from '../platform/waiting.js';
import { fallbackCore, sharedFallback } from './fallback-core.js';
import { watchWorkers } from './process.js';
import { start } from './start.js';
import { followingMainThread } from './workers.js';

/** Every entry point that logs calls this. */
export function provideFallback(): void {
  offerFallback(createFallback);
  whenRunning(watchWorkers);
}

function createFallback(): CoreProvider {
  const reporter = new Reporter(defaultHandler());
  const env = new Environment(reporter.report);
  const levels = new LevelRules(env.level('LOG_LEVEL'));
  const stdout = lines.createLineOutput({ format: formatFrom(env) }, reporter.report);
  const fromEnv = readSecrets(undefined, env);
  let core: ReturnType<typeof fallbackCore>;
  const build = (): CoreProvider => {
    const { redact, secrets = fromEnv } = sharedFallback;
    core = fallbackCore(stdout, levels, [...redact], reporter, secrets);
    return followingMainThread(core, start);
  };
  let provider = build();
  const replace = (create: () => CoreProvider): void => {
    if (currentProvider() === provider) setProvider((provider = create()));
  };
  sharedFallback.rebuild = () => replace(build);
  sharedFallback.flush = () => void core.flush(new Deadline(0));
  // This one has the stdout and the pid of the process that builds.
  if (isBuildingSnapshot()) whenRunning(() => replace(createFallback));
  // No signal listeners: a library that only logs must not change how its host ends.
  endings.join({ drain: (deadline, isLast) => core.drain(deadline, isLast) });
  return provider;
}
