import type { Counters } from '../outputs/counters/types.js';
import type { LoggerProvider } from '@opentelemetry/api';
import { attach, singleton } from '../pipeline/hub.js';
import { requireLevel, type Level } from '../record/levels.js';
import { Assembly } from './assembly.js';
import { Section } from '../options/section.js';
import { readSettings } from './config/settings.js';
import { flushFallback } from './fallback.js';
import { ownProvider, register, unregister } from './lifecycle/registration.js';
import type { StartOptions } from './options.js';
import type { Stats } from './stats.js';

export const DEFAULT_FLUSH_TIMEOUT_MS = 10_000;

export interface FlushOptions {
  /** Milliseconds. Default 10,000. */
  timeout?: number;
}

export interface Pipeline {
  /** The OpenTelemetry logger provider, registered or not. */
  readonly provider: LoggerProvider;
  readonly counters: Counters;
  /** Resolves to true once all that was logged before is delivered, or to false if some is not. */
  flush(options?: FlushOptions): Promise<boolean>;
  /** Flushes, then releases files, sockets, timers, exit hooks and the global provider slot. */
  shutdown(options?: FlushOptions): Promise<boolean>;
  stats(): Stats;
  /** Sets the minimum level, or that of the loggers matching `pattern`. `null` removes a pattern. */
  setLevel(level: Level | null, pattern?: string): void;
  /** Reopens log files at once, after something else has moved them. */
  reopen(): void;
}

/** Starts the process's pipeline. An earlier one is replaced, and shuts down in the background. */
export function start(options: StartOptions = {}): Pipeline {
  const settings = readSettings(options, 'start');
  const assembly = new Assembly(settings);
  const running = singleton('running', () => ({ pipeline: undefined as Pipeline | undefined }));
  const pipeline: Pipeline = {
    provider: ownProvider(),
    counters: assembly.counters,
    flush: (flushOptions) => assembly.flush(timeoutOf(flushOptions, 'flush')),
    shutdown(flushOptions) {
      const timeout = timeoutOf(flushOptions, 'shutdown');
      return assembly.shutdown(timeout).finally(() => {
        if (running.pipeline === pipeline) unregister();
      });
    },
    stats: () => assembly.stats(),
    setLevel(level, pattern) {
      if (pattern !== undefined && typeof pattern !== 'string') {
        throw new TypeError('logferry: setLevel: pattern must be a string');
      }
      const removes = level === null && pattern !== undefined;
      assembly.core.setLevel(removes ? undefined : requireLevel(level, 'setLevel: level'), pattern);
    },
    reopen: () => assembly.reopen(),
  };

  const previous = running.pipeline;
  running.pipeline = pipeline;
  flushFallback();
  attach(assembly.core);
  void previous?.shutdown();
  if (settings.register) register(settings.reporter.report);
  else unregister();
  settings.reporter.tell();
  return pipeline;
}

function timeoutOf(options: unknown, method: string): number {
  // Anything else is the argument of an event, as in `process.on('SIGTERM', pipeline.shutdown)`.
  const given = typeof options === 'object' && options !== null ? options : {};
  return new Section(method, given).delay('timeout') ?? DEFAULT_FLUSH_TIMEOUT_MS;
}
