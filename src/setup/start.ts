import { readCapture, type CaptureSettings } from '../capture/options.js';
import { singleton } from '../core/globals.js';
import { defaultHandler, type Problem } from '../core/reporter.js';
import { Environment } from '../options/environment.js';
import { Section } from '../options/section.js';
import { counterOutput } from '../outputs/counters/options.js';
import { customOutputs } from '../outputs/custom/options.js';
import { liveOutput } from '../outputs/live/options.js';
import { ndjsonOutput } from '../outputs/ndjson/options.js';
import { awaitingResource } from '../outputs/otlp/awaiting-resource.js';
import { otlpOutput } from '../outputs/otlp/options.js';
import type { Report } from '../record/problems.js';
import { isBag, type Bag } from '../record/values/kinds.js';
import { readResource } from '../resource/options.js';
import { flushFallback } from './fallback-core.js';
import type { StartOptions } from './options.js';
import * as variable from './options-variable.lazy.js';
import { RunningPipeline } from './pipeline.js';
import { PROCESS, startAcrossSnapshot } from './process.js';
import { publish } from './publish.js';
import { readSettings, type Runtime, type Settings } from './settings.js';
import { startSources } from './sources.js';
import type { Pipeline } from './types.js';

export const NODE: Runtime = {
  outputs: [ndjsonOutput, counterOutput, awaitingResource(otlpOutput), liveOutput, customOutputs],
  keys: ['meterProvider'],
  readResource,
  ...PROCESS,
};

/** What `logferry/register` turned on. It stays on, unless the app's own `start` says otherwise. */
export const preloaded = singleton('preloaded', () => ({ options: {} as StartOptions }));

/** Starts the process's pipeline. An earlier one is replaced, and shuts down in the background. */
export function start(options: StartOptions = {}): Pipeline {
  return startAcrossSnapshot((given) => startWith(given, NODE, () => true), options);
}

export function startWith(
  given: StartOptions,
  runtime: Runtime,
  mayRegister: (exportsOtlp: boolean) => boolean,
): Pipeline {
  if (!isBag(given)) throw new TypeError('logferry: options must be an object');
  const early: Parameters<Report>[] = [];
  const env = new Environment((...problem) => void early.push(problem));
  const attempt = (options: Bag): Opened =>
    open({ ...preloaded.options, ...options }, runtime, env);
  const { settings, capture, running, destination } = env.text('LOGFERRY_OPTIONS')
    ? variable.withOptionsVariable(given, env, attempt)
    : attempt(given);
  for (const problem of early) settings.reporter.report(...problem);
  flushFallback();
  const registers = settings.registers && mayRegister(destination !== undefined);
  return publish(running, { ...settings, registers }, () =>
    startSources(capture, settings, running.core, destination),
  );
}

interface Opened {
  readonly settings: Settings;
  readonly capture: CaptureSettings;
  readonly running: RunningPipeline;
  /** Where OTLP goes, if it is on. */
  readonly destination: string | undefined;
}

function open(options: Bag, runtime: Runtime, env: Environment): Opened {
  const section = new Section('', options);
  const capture = readCapture(section, env);
  // An attempt that fails keeps its warnings to itself, since the next would repeat them.
  let isOpen = false;
  const handler = section.callback<(problem: Problem) => void>('onError') ?? defaultHandler();
  const onError = (problem: Problem): unknown => isOpen && handler(problem);
  const keys = [...runtime.keys, 'capture'];
  // Under the flag, the app may have been reading LOG_LEVEL in its own way all along.
  const sharesLogLevel = preloaded.options.capture !== undefined;
  const settings = readSettings(
    { ...options, onError },
    { ...runtime, keys, sharesLogLevel },
    'start',
  );
  const running = new RunningPipeline(settings);
  isOpen = true;
  const destination = settings.outputs.find((output) => output.destination)?.destination;
  return { settings, capture, running, destination };
}
