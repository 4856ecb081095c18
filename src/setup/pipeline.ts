import { Core } from '../core/core.js';
import { globals } from '../core/globals.js';
import { originIn } from '../core/origin.js';
import { sendAllPending } from '../core/pending.js';
import { LevelRules } from '../options/levels.js';
import { countersOf } from '../outputs/counters/queries.js';
import type { Counters } from '../outputs/counters/types.js';
import type { OpenedOutput, OpenOutput, OutputHost } from '../outputs/kind.js';
import * as sdk from '../outputs/sdk/processors.lazy.js';
import { Deadline, runToEnd } from '../platform/waiting.js';
import { DEFAULT_EXIT_TIMEOUT_MS } from '../record/ending.js';
import type { Runtime, Settings } from './settings.js';

export const DEFAULT_FLUSH_TIMEOUT_MS = 10_000;

/** A core with its outputs open and its exit hooks set. */
export class RunningPipeline {
  readonly core: Core;
  readonly counters: Counters;
  /** Runs before each flush at exit, to hand over records that are still held back. */
  releaseHeld: () => void = () => {};
  readonly #runtime: Runtime;
  readonly #unwatch: (() => void) | undefined;
  #shutdown: Promise<boolean> | undefined;
  #losses = 0;

  constructor(settings: Settings) {
    const { runtime, exitHooks, processors, reporter } = settings;
    const routes = openAll(settings.outputs, this.#hostFor(settings));
    if (processors.length > 0) {
      const output = new sdk.ProcessorsOutput(processors, reporter.report);
      routes.push({ output, levels: new LevelRules(undefined) });
    }
    const core = (this.core = new Core({ ...settings, routes }));
    this.counters =
      routes.find((route) => route.counters)?.counters ?? countersOf(undefined, sendAllPending);
    this.#runtime = runtime;
    runtime.onStarted?.(settings);
    if (!exitHooks) return;
    this.#unwatch = runtime.watchEndings({
      timeout: exitHooks.timeout,
      pending: () => core.pending(),
      flush: async (deadline) => {
        this.#handOver();
        return core.pending() === 'nothing' || core.flush(deadline);
      },
      drain: (deadline, isLast) => {
        this.#handOver();
        core.finish();
        return core.drain(deadline, isLast);
      },
    });
  }

  flush(timeout: number): Promise<boolean> {
    this.#flushIfExiting(timeout);
    const deadline = new Deadline(timeout);
    return this.#allDelivered(this.#shutdown ?? this.core.flush(deadline), deadline);
  }

  shutdown(timeout: number): Promise<boolean> {
    sendAllPending();
    this.core.finish();
    this.#flushIfExiting(timeout);
    const deadline = new Deadline(timeout);
    this.#shutdown ??= this.#allDelivered(
      this.core.shutdown(deadline).finally(this.#unwatch),
      deadline,
    );
    return this.#shutdown;
  }

  /** False if any output has lost a record since the last flush ended. */
  async #allDelivered(flushing: Promise<boolean>, deadline: Deadline): Promise<boolean> {
    const before = this.#losses;
    const results = await Promise.all([flushing, this.#runtime.flushWorkers?.(deadline) ?? true]);
    this.#losses = this.core.losses();
    return results.every(Boolean) && this.#losses === before;
  }

  #hostFor({ reporter, resource, role, exitHooks }: Settings): OutputHost {
    return {
      report: reporter.report,
      resource,
      exitTimeout: exitHooks && (exitHooks.timeout ?? DEFAULT_EXIT_TIMEOUT_MS),
      created: role === 'start' ? () => this.core.created : undefined,
      levelsChanged: () => void globals.epoch++,
      sendPending: sendAllPending,
      // Uncounted, or an alert on warnings would keep itself going.
      logEvent: (eventName, level, body, fields) =>
        this.core
          .getLogger({ name: 'logferry', uncounted: true })
          .emit({ level, body, fields, origin: originIn({}), overrides: { eventName } }),
    };
  }

  #handOver(): void {
    sendAllPending();
    this.releaseHeld();
  }

  /** In an `exit` listener no promise will ever settle. */
  #flushIfExiting(timeout: number): void {
    if (!this.#runtime.isExiting()) return;
    this.#handOver();
    runToEnd(this.core.drain(new Deadline(Math.min(timeout, DEFAULT_EXIT_TIMEOUT_MS), ['reader'])));
  }
}

/** All of them, or none. */
function openAll(outputs: readonly OpenOutput[], host: OutputHost): OpenedOutput[] {
  const opened: OpenedOutput[] = [];
  try {
    for (const open of outputs) opened.push(open(host));
    return opened;
  } catch (error) {
    for (const { output } of opened) void output.shutdown(new Deadline(0));
    throw error;
  }
}
