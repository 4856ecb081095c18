// A Worker with no `start` of its own follows that of the main thread. The options travel as JSON in
// shared memory, so that they also reach a pool that was made first, and whose threads are parked.
import type { CoreProvider } from '../core/call.js';
import { currentProvider, setProvider } from '../core/provider.js';
import { defaultHandler, Reporter } from '../core/reporter.js';
import { asOwner, lastVisit } from '../outputs/background/lock.js';
import { workerThreads } from '../outputs/workers/channel.js';
import { inheritVariables, isMainThread } from '../platform/runtime.js';
import { toPlainObject } from '../record/fields.js';
import { messageOf } from '../record/text.js';
import { isBag, tagOf } from '../record/values/kinds.js';
import type { StartOptions } from './options.js';
import type { Settings } from './settings.js';

const KEY = 'logferry.options.v1';
/** Pages that are never written to cost no memory. */
const MAX_BYTES = 1024 * 1024;
/** After the lock. The text follows these words. */
const [VERSION, LENGTH, WORDS] = [1, 2, 3];

const RULES = [
  'level',
  'levels',
  'redact',
  'secrets',
  'limits',
  'sampling',
  'exitHooks',
  'register',
] as const;
const DESTINATIONS = ['ndjson', 'otlp'] as const;

const OUR_VARIABLE = /^(?:OTEL_|LOGFERRY_|LOG_LEVEL$)/;

interface Followed {
  readonly options: StartOptions;
  /** A Worker may have been given an `env` without them. */
  readonly variables: Record<string, string | undefined>;
  /** They are those of `logferry/register`, and not of a `start` that the app called. */
  readonly isOfPreload: boolean;
  /** The options that hold code or objects of the main thread's. */
  readonly leftOut: string[];
}

/** In the main thread, before it starts any Worker. */
export function makeRoomForOptions(): void {
  if (!memory()) workerThreads().setEnvironmentData(KEY, new SharedArrayBuffer(MAX_BYTES));
}

/** In the main thread. */
export function shareOptions({ given, role, resource, runtime }: Settings): void {
  const { state, text } = memory() ?? {};
  // `createProcessor` has its SDK's resource and loggers, so only its rules can be followed.
  if (!state || !text || (role === 'processor' && state[VERSION] > 0)) return;
  const leftOut = role === 'processor' ? ['createProcessor'] : [];
  for (const key of ['processors', 'outputs'] as const) if (given[key]?.length) leftOut.push(key);
  // A processor may be what takes secrets out, so without it nothing leaves the process.
  const mayShip = role === 'start' && !given.processors?.length;
  const options: Record<string, unknown> = {
    ...(!mayShip && { otlp: false, register: false }),
    resource: toPlainObject(resource.latest().attributes),
  };
  for (const key of [...RULES, ...(mayShip ? DESTINATIONS : [])]) {
    try {
      if (JSON.stringify(given[key], toJson)?.length > MAX_BYTES / 16) throw new RangeError();
      options[key] ??= given[key];
    } catch {
      leftOut.push(key);
      if (key === 'otlp') options.otlp = false;
    }
  }
  const names = Object.keys(process.env).filter((name) => OUR_VARIABLE.test(name));
  const variables = Object.fromEntries(names.map((name) => [name, process.env[name]]));
  const followed: Followed = {
    options,
    variables,
    isOfPreload: runtime.isPreload === true,
    leftOut,
  };
  asOwner(state, () => {
    state[LENGTH] = text.write(JSON.stringify(followed, toJson));
    state[VERSION]++;
  });
}

/** In a Worker. Gives the main thread's latest options, if it has any, and takes on its variables. */
export function readMainThread(): { version: number; followed?: Followed } {
  const { state, text } = memory() ?? {};
  let [version, json] = [0, ''];
  if (isMainThread || !state || !text) return { version };
  lastVisit(state, () => {
    version = state[VERSION];
    json = text.toString('utf8', 0, state[LENGTH]);
  });
  const followed = version > 0 ? (JSON.parse(json, fromJson) as Followed) : undefined;
  inheritVariables(followed?.variables ?? {});
  return { version, followed };
}

/**
 * In a Worker: `fallback`, until the main thread starts, and then a pipeline like that one. One that
 * `hasPreload` has the preload's pipeline already, and follows only a `start` that the app calls.
 */
export function followingMainThread(
  fallback: CoreProvider,
  start: (options: StartOptions) => void,
  hasPreload = false,
): CoreProvider {
  const state = memory()?.state;
  if (isMainThread || !state) return fallback;
  const reporter = new Reporter(defaultHandler());
  let version = 0;
  const follow = (): void => {
    try {
      version = state[VERSION];
      const latest = readMainThread();
      version = latest.version;
      const { options, leftOut, isOfPreload } = latest.followed!;
      if (isOfPreload && hasPreload) return;
      try {
        start({ ...options, counters: false });
      } catch (error) {
        // A file that cannot be opened here is no reason to print what should be hidden.
        start({ ...options, counters: false, ndjson: true, otlp: false });
        throw error;
      }
      setProvider(checking(currentProvider()));
      if (leftOut.length > 0) throw new Error(`${leftOut.join(' and ')} cannot cross threads`);
    } catch (error) {
      const problem = `this Worker cannot follow all of the main thread's settings (${messageOf(error)}); call start in it`;
      reporter.report('configuration', problem);
      reporter.tell();
    }
  };
  /** A parked thread gets no message, so each use of a logger looks for newer options. */
  const checking = (provider: CoreProvider): CoreProvider => ({
    getLogger(info, level) {
      const logger = provider.getLogger(info, level);
      const emit = logger.emit.bind(logger);
      logger.emit = (call): void => {
        if (state[VERSION] === version) return emit(call);
        follow();
        currentProvider().getLogger(info, level).emit(call);
      };
      return logger;
    },
  });
  return {
    getLogger(info, level) {
      if (state[VERSION] === version) return checking(fallback).getLogger(info, level);
      follow();
      return currentProvider().getLogger(info, level);
    },
  };
}

function memory(): { state: Int32Array; text: Buffer } | undefined {
  const shared = workerThreads().getEnvironmentData(KEY) as SharedArrayBuffer | undefined;
  return (
    shared && { state: new Int32Array(shared, 0, WORDS), text: Buffer.from(shared, 4 * WORDS) }
  );
}

/** Throws for what is not data. */
function toJson(this: Record<string, unknown>, key: string): unknown {
  const value = this[key];
  if (value instanceof URL) return { $url: value.href };
  if (value instanceof Uint8Array) return { $bytes: [...value] };
  if (value === Infinity) return { $infinity: true };
  if (typeof value === 'bigint') return String(value);
  if (Object(value) !== value || Array.isArray(value)) return value;
  if (tagOf(value as object) === 'RegExp')
    return { $pattern: [(value as RegExp).source, (value as RegExp).flags] };
  if (value instanceof Map) return Object.fromEntries(value);
  if (isBag(value) && !Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype))
    return value;
  throw new TypeError();
}

function fromJson(_key: string, value: unknown): unknown {
  const { $url, $bytes, $infinity, $pattern } = Object(value);
  if ($pattern) return new RegExp($pattern[0], $pattern[1]);
  return $url ? new URL($url) : $bytes ? Buffer.from($bytes) : $infinity ? Infinity : value;
}
