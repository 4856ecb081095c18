// Options and the environment, checked and merged. Nothing is opened until all of it is valid.
import type { CoreParts } from '../core/core.js';
import { readRedact, readRules, readSampler } from '../core/options.js';
import { defaultHandler, Reporter } from '../core/reporter.js';
import { Environment } from '../options/environment.js';
import { LEVEL_KEYS, readLevels } from '../options/levels.js';
import { hasMethods, Section } from '../options/section.js';
import type { GivenOptions, OpenOutput, OutputKind } from '../outputs/kind.js';
import type { Resource } from '../record/record.js';
import type { SdkProcessor } from '../record/sdk-types.js';
import type { Deadline } from '../platform/waiting.js';
import type { Participant } from '../record/ending.js';
import type { StartOptions } from './options.js';

const KEYS = [...LEVEL_KEYS, 'sampling', 'redact', 'secrets', 'limits', 'exitHooks', 'onError'];
const START_KEYS = ['service', 'resource', 'processors', 'register'];

/** What differs between Node.js and a browser. */
export interface Runtime {
  readonly outputs: readonly OutputKind[];
  /** Its options, beside those of the outputs and those that every runtime has. */
  readonly keys: readonly string[];
  /** For `logferry/register`, which starts before the app does. */
  readonly isPreload?: boolean;
  /** A `LOG_LEVEL` that is no level of ours is the app's, and no mistake. */
  readonly sharesLogLevel?: boolean;
  readResource(options: Section, env: Environment): Resource;
  /** Returns the function that stops watching. */
  watchEndings(pipeline: Participant): () => void;
  /** True once no promise will settle any more. */
  isExiting(): boolean;
  /** Delivers what the Workers of this thread have queued. */
  flushWorkers?(deadline: Deadline): Promise<boolean> | undefined;
  onStarted?(settings: Settings): void;
}

/** A processor gets what its SDK lets through, so it has no minimum level of its own by default. */
export type Role = 'start' | 'processor';

export interface Settings extends Omit<CoreParts, 'routes'> {
  readonly given: StartOptions;
  readonly role: Role;
  readonly runtime: Runtime;
  readonly redact: readonly string[];
  readonly outputs: readonly OpenOutput[];
  readonly processors: readonly SdkProcessor[];
  readonly registers: boolean;
  /** Undefined if they are off. A `timeout` is the user's own. */
  readonly exitHooks: { readonly timeout: number | undefined } | undefined;
}

export function readSettings(given: unknown, runtime: Runtime, role: Role): Settings {
  const options = new Section('', given, [
    ...(role === 'start' ? START_KEYS : []),
    ...KEYS,
    ...runtime.outputs.map(({ key }) => key),
    ...runtime.keys,
  ]);
  const reporter = new Reporter(options.callback('onError') ?? defaultHandler());
  const env = new Environment(reporter.report);
  if (env.text('OTEL_CONFIG_FILE'))
    env.ignore('OTEL_CONFIG_FILE', 'logferry reads no configuration file');
  const mayExport = !env.flag('OTEL_SDK_DISABLED');
  const forOutputs: GivenOptions = {
    options,
    env,
    mayExport,
    isPreload: runtime.isPreload,
    meterProvider: options.instance('meterProvider', 'a MeterProvider', ['getMeter']),
    claimPath: pathClaims(options),
  };
  const processors = options.list<SdkProcessor>('processors', 'a LogRecordProcessor', (processor) =>
    hasMethods(processor, ['onEmit', 'forceFlush', 'shutdown']),
  );
  const redact = readRedact(options);
  const exitHooks = options.switchable('exitHooks', ['timeout']);
  return {
    given: given as StartOptions,
    role,
    runtime,
    reporter,
    resource: runtime.readResource(options, env),
    levels: readLevels(options, () =>
      role === 'start' ? env.level('LOG_LEVEL', runtime.sharesLogLevel) : 0,
    ),
    sampler: readSampler(options),
    redact,
    rules: readRules(options, env, redact, runtime.isPreload),
    outputs: runtime.outputs.flatMap((kind) => kind.read(forOutputs)),
    processors: mayExport ? processors : [],
    registers: (options.flag('register') ?? true) && mayExport,
    exitHooks: exitHooks && { timeout: exitHooks.delay('timeout') },
  };
}

function pathClaims(options: Section): GivenOptions['claimPath'] {
  const claims = new Map<string, string>();
  return (option, path) => {
    if (claims.has(path)) options.fail(option, `repeats ${claims.get(path)}`);
    claims.set(path, option);
  };
}
