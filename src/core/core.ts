import { INFO } from '../record/levels.js';
import { runToEnd, sideBySide, type Deadline } from '../platform/waiting.js';
import type { Steps } from '../platform/waiting.js';
import type { Counting } from '../record/counting.js';
import { mostPending, type Lifecycle, type Pending } from '../record/ending.js';
import type { Output, Route } from '../record/output.js';
import type { Report } from '../record/problems.js';
import { Scope, type Resource, type ScopeInfo } from '../record/record.js';
import { emptyStats, type Stats } from '../record/stats.js';
import { firstCharacters, messageOf } from '../record/text.js';
import { MAX_NAME_LENGTH } from '../record/values/limits.js';
import { shrinkFields } from '../record/values/shrink.js';
import { Snapshot, type ValueRules } from '../record/values/snapshot.js';
import { Binder } from './binder.js';
import { ScopeLogger, type LoggerHost } from './logger.js';
import type { CoreLogger, CoreProvider } from './call.js';
import { globals } from './globals.js';
import type { LevelRules } from '../options/levels.js';
import { sendAllPending } from './pending.js';
import type { Reporter } from './reporter.js';
import type { Sampler } from './sampler.js';

/** Logger names whose scope is remembered, so that equal names share one on the wire. */
const MAX_CACHED_SCOPES = 1024;
const MAX_SCOPE_ATTRIBUTE_BYTES = 16 * 1024;

export interface CoreParts {
  readonly rules: ValueRules;
  readonly levels: LevelRules;
  readonly resource: Resource;
  readonly routes: readonly Route<Output | Counting>[];
  readonly sampler?: Sampler;
  readonly reporter: Reporter;
}

/** Decides which outputs take what, and drives them together. */
export class Core implements CoreProvider, LoggerHost {
  readonly rules: ValueRules;
  readonly binder: Binder;
  readonly report: Report;
  readonly sampler: Sampler | undefined;
  resource: Resource;
  created = 0;
  /** Set once the process is ending, when there will be no later turn to deliver in. */
  exitDeadline: Deadline | undefined = undefined;
  readonly #levels: LevelRules;
  readonly #routes: readonly Route[];
  readonly #counters: Route<Counting> | undefined;
  readonly #outputs: readonly Lifecycle[];
  readonly #reporter: Reporter;
  readonly #scopes = new Map<string, Scope>();

  constructor({ rules, levels, resource, routes, sampler, reporter }: CoreParts) {
    this.rules = rules;
    this.binder = new Binder(rules);
    this.report = reporter.report;
    this.sampler = sampler;
    this.resource = resource;
    this.#levels = levels;
    this.#routes = routes.filter((route): route is Route => 'write' in route.output);
    this.#counters = routes.find((route): route is Route<Counting> => 'cellOf' in route.output);
    this.#outputs = routes.map(({ output }) => output);
    this.#reporter = reporter;
  }

  /**
   * An output's own level replaces the pipeline's general one. A level meant for this very logger
   * also does, and where there are both, a record must reach both.
   */
  getLogger(info: ScopeInfo, loggerLevel?: number): CoreLogger {
    const forLogger = loggerLevel ?? this.#levels.match(info.name);
    const ownLevel = ({ levels }: Route<unknown>): number | undefined =>
      levels.match(info.name) ?? levels.level;
    const minimumOf = (route: Route<unknown>): number => {
      const forOutput = ownLevel(route);
      return forOutput === undefined
        ? (forLogger ?? this.#levels.level ?? (info.filtered ? 0 : INFO))
        : Math.max(forOutput, route.seesAll ? 0 : (forLogger ?? 0));
    };
    const targets = this.#routes
      .filter((route) => route.serves?.(info) ?? true)
      .map((route) => ({
        output: route.output,
        minimum: minimumOf(route),
        takesHeld: minimumOf(route) !== Infinity && (ownLevel(route) ?? 0) <= INFO,
      }));
    const counters = info.uncounted ? undefined : this.#counters;
    const counter = counters && {
      output: counters.output,
      minimum: minimumOf(counters),
      ownMinimum: ownLevel(counters) ?? 0,
    };
    return new ScopeLogger(this, this.#scopeOf(info), targets, counter);
  }

  afterRecord(): void {
    if (this.exitDeadline !== undefined) runToEnd(this.drain(this.exitDeadline));
    this.#reporter.tell();
  }

  setLevel(level: number | undefined, pattern: string | undefined): void {
    if (pattern === undefined) this.#levels.level = level;
    else this.#levels.set(level, pattern);
    globals.epoch++;
  }

  flush(deadline: Deadline): Promise<boolean> {
    return this.#all((output) => output.flush(deadline));
  }

  shutdown(deadline: Deadline): Promise<boolean> {
    return this.#all((output) => output.shutdown(deadline));
  }

  /** The process is ending. No output waits for another. */
  *drain(given: Deadline, isLast = false): Steps {
    const deadline = this.exitDeadline ?? given;
    sendAllPending();
    this.#reporter.flush();
    yield* sideBySide(this.#outputs.map((output) => this.#drainOne(output, deadline)));
    this.#reporter.flush();
    if (isLast) this.exitDeadline = deadline;
  }

  pending(): Pending {
    return mostPending(this.#outputs);
  }

  /** Comes before the last flush. */
  finish(): void {
    this.#counters?.output.finish?.();
  }

  reopen(): void {
    for (const { output } of this.#routes) {
      try {
        output.reopen?.();
      } catch (error) {
        this.report('output_failed', `cannot reopen a log file: ${messageOf(error)}`, 0, error);
      }
    }
  }

  stats(): Stats {
    sendAllPending();
    const stats = emptyStats();
    Object.assign(stats.sampledOut, this.sampler?.leftOut);
    Object.assign(stats.masked, this.rules.redaction?.secrets?.counts);
    for (const { output } of this.#routes) output.addStats?.(stats);
    return stats;
  }

  /** Rises whenever any output loses a record. */
  losses(): number {
    const stats = emptyStats();
    for (const { output } of this.#routes) output.addStats?.(stats);
    // A closed pipe is reported once, and from then on its lines are only counted.
    return this.#reporter.lost + stats.linesDropped;
  }

  *#drainOne(output: Lifecycle, deadline: Deadline): Steps {
    try {
      yield* output.drain?.(deadline) ?? [];
    } catch (error) {
      this.#failed(error);
    }
  }

  async #all(work: (output: Lifecycle) => Promise<boolean>): Promise<boolean> {
    sendAllPending();
    const results = await Promise.all(
      this.#outputs.map((output) => work(output).catch((error) => this.#failed(error))),
    );
    this.#reporter.flush();
    return results.every(Boolean);
  }

  #failed(error: unknown): false {
    this.report('output_failed', `an output failed to flush: ${messageOf(error)}`, 0, error);
    return false;
  }

  #scopeOf({ name: fullName, version, schemaUrl, attributes }: ScopeInfo): Scope {
    const name = shorten(fullName);
    if (version || schemaUrl || attributes) {
      const fields = attributes && new Snapshot(this.rules).fields(attributes, undefined);
      const bounded = fields && shrinkFields(fields, MAX_SCOPE_ATTRIBUTE_BYTES);
      return new Scope(name, version && shorten(version), schemaUrl && shorten(schemaUrl), bounded);
    }
    let scope = this.#scopes.get(name);
    if (!scope) {
      if (this.#scopes.size >= MAX_CACHED_SCOPES) this.#scopes.clear();
      this.#scopes.set(name, (scope = new Scope(name)));
    }
    return scope;
  }
}

function shorten(name: string): string {
  return firstCharacters(name, MAX_NAME_LENGTH).toWellFormed();
}
