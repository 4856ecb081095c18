// The preload: `start`, for an app that does not know of it.
import { workerData } from 'node:worker_threads';
import { sourcesFrom } from './capture/options.js';
import { currentProvider, setProvider } from './core/provider.js';
import { defaultHandler, Reporter } from './core/reporter.js';
import { published } from './core/running.js';
import { foreignProvider } from './front/otel/registration.js';
import { Environment } from './options/environment.js';
import { LevelRules } from './options/levels.js';
import type { OutputKind } from './outputs/kind.js';
import { openedByFirstRecord } from './outputs/late-output.js';
import { ndjsonOutput } from './outputs/ndjson/options.js';
import type { Output } from './record/output.js';
import type { ScopeInfo } from './record/record.js';
import { messageOf } from './record/text.js';
import { provideFallback } from './setup/fallback.js';
import { NODE, preloaded, start, startWith } from './setup/start.js';
import { followingMainThread, readMainThread } from './setup/workers.js';

/** By default, stdout gets only what it would have got without `start`: the app's own loggers' lines. */
const linesAsBefore: OutputKind = {
  ...ndjsonOutput,
  read(given) {
    const opens = ndjsonOutput.read(given);
    if (given.options.get('ndjson') !== undefined) return opens;
    return opens.map((open) => (host) => ({
      output: openedByFirstRecord(() => open(host).output as Output),
      levels: new LevelRules(undefined),
      serves: printsAnyway,
    }));
  },
};

function printsAnyway({ name, quiet }: ScopeInfo): boolean {
  return !quiet && name !== 'logferry';
}

function startFromEnvironment(): void {
  if (published.pipeline || isPinoTransport()) return;
  readMainThread();
  const reporter = new Reporter(defaultHandler());
  const env = new Environment(reporter.report);
  preloaded.options = { capture: sourcesFrom(env), secrets: env.flag('LOGFERRY_SECRETS') ?? true };
  const outputs = NODE.outputs.map((kind) => (kind === ndjsonOutput ? linesAsBefore : kind));
  try {
    // The global provider's place is taken only if it is free, and its records have somewhere to go.
    startWith(
      {},
      { ...NODE, outputs, isPreload: true },
      (exportsOtlp) => exportsOtlp && !foreignProvider(),
    );
    setProvider(followingMainThread(currentProvider(), start, true));
  } catch (error) {
    // A bad variable must not keep the app from starting.
    reporter.report('configuration', `nothing is shipped: ${messageOf(error)}`, 0, error);
  }
}

/** Workers inherit preloads. What a transport prints was captured in the thread that logged it. */
function isPinoTransport(): boolean {
  return workerData?.workerData?.$context?.threadStreamVersion !== undefined;
}

provideFallback();
startFromEnvironment();
