// The pipeline that serves until `start` runs: stdout, and the provider of any other SDK.
import { createLineOutput } from '../outputs/ndjson/create.js';
import { GlobalProviderOutput } from '../outputs/sdk/global-provider.js';
import { attach, hub, singleton, type Intake } from '../pipeline/hub.js';
import { LevelRules } from '../pipeline/level-rules.js';
import { sendUnfinished } from '../pipeline/unfinished.js';
import { PipelineCore, type Route } from '../pipeline/pipeline.js';
import { Reporter } from '../pipeline/reporter.js';
import { now } from '../platform/runtime.js';
import { Fields } from '../record/fields.js';
import type { Output } from '../record/output.js';
import { Resource } from '../record/record.js';
import { DEFAULT_LIMITS } from '../record/values/limits.js';
import { RedactionStep } from '../record/values/redaction.js';
import { Environment } from './config/environment.js';
import { DEFAULT_EXIT_TIMEOUT_MS, defaultHandler } from './config/settings.js';
import { isExiting } from './lifecycle/endings.js';
import { exitListeners } from './lifecycle/exit-listeners.js';
import { foreignProvider } from './lifecycle/registration.js';

const shared = singleton('fallback', () => ({
  redact: new Set<string>(),
  /** Set once there is a fallback, by the copy of the package that made it. */
  rebuild: undefined as (() => void) | undefined,
  flush: undefined as (() => void) | undefined,
}));

/** Every entry point that logs calls this. */
export function provideFallback(): void {
  hub.createFallback ??= createFallback;
}

/** A user who hides a key from a processor does not expect it on stdout. */
export function redactInFallback(patterns: readonly string[]): void {
  for (const pattern of patterns) shared.redact.add(pattern);
  if (patterns.length > 0) shared.rebuild?.();
}

/** Keeps the lines in order when a pipeline takes over. */
export function flushFallback(): void {
  shared.flush?.();
}

function createFallback(): Intake {
  const reporter = new Reporter(defaultHandler());
  const levels = new LevelRules(new Environment(reporter.report).level('LOG_LEVEL'));
  const route = (output: Output, serves: Route['serves']): Route => ({
    output,
    levels: new LevelRules(undefined),
    serves,
  });
  const routes = [
    route(createLineOutput({}, reporter.report), ({ quiet }) => !quiet),
    route(
      new GlobalProviderOutput(foreignProvider, true),
      ({ quiet, ownFormat }) => !quiet || ownFormat === true,
    ),
    route(
      new GlobalProviderOutput(foreignProvider, false),
      ({ quiet, ownFormat }) => quiet === true && !ownFormat,
    ),
  ];
  const build = (): PipelineCore => {
    const rules = { limits: DEFAULT_LIMITS, redaction: RedactionStep.compile([...shared.redact]) };
    return new PipelineCore({
      rules,
      levels,
      resource: new Resource(new Fields()),
      routes,
      reporter,
    });
  };
  let core = build();
  shared.rebuild = () => {
    if (hub.intake === core) attach((core = build()));
  };
  shared.flush = () => void core.flush(0);

  // No signal listeners: a library that only logs must not change how its host ends.
  let deadline: number | undefined;
  const onExit = (isLast: boolean): void => {
    sendUnfinished();
    core.flushSync((deadline ??= now() + DEFAULT_EXIT_TIMEOUT_MS));
    if (isLast) core.exitDeadline = deadline;
  };
  if (isExiting()) onExit(true);
  else exitListeners().add(onExit);
  return core;
}
