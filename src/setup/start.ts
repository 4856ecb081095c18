import { singleton } from '../core/globals.js';
import { Section } from '../options/section.js';
import { counterOutput } from '../outputs/counters/options.js';
import { customOutputs } from '../outputs/custom/options.js';
import type { GivenOptions } from '../outputs/kind.js';
import { liveOutput } from '../outputs/live/options.js';
import { ndjsonOutput } from '../outputs/ndjson/options.js';
import { awaitingResource } from '../outputs/otlp/awaiting-resource.js';
import { otlpOutput } from '../outputs/otlp/options.js';
import { isBag } from '../record/values/special-objects.js';
import { readResource } from '../resource/options.js';
import { readCapture, startCaptures } from '../front/capture/start.js';
import { flushFallback } from './fallback-core.js';
import type { StartOptions } from './options.js';
import { RunningPipeline } from './pipeline.js';
import { PROCESS, startAcrossSnapshot } from './process.js';
import { publish } from './publish.js';
import { readSettings, type Runtime } from './settings.js';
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
  const options = isBag(given) ? Object.assign({}, preloaded.options, given) : given;
  let exportsOtlp = false;
  const outputs = runtime.outputs.map((kind) => ({
    key: kind.key,
    read(forOutputs: GivenOptions) {
      const opens = kind.read(forOutputs);
      exportsOtlp ||= kind.key === otlpOutput.key && opens.length > 0;
      return opens;
    },
  }));
  const keys = [...runtime.keys, 'capture'];
  const settings = readSettings(options, { ...runtime, outputs, keys }, 'start');
  const sources = readCapture(new Section('', options));
  const running = new RunningPipeline(settings);
  flushFallback();
  const registers = settings.registers && mayRegister(exportsOtlp);
  return publish(running, { ...settings, registers }, () =>
    startCaptures(sources, exportsOtlp, settings.reporter.report),
  );
}
