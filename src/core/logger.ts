// Decides what becomes of a call: counted, sampled, delivered or held. This runs for every record.
import { isOnStack } from '../platform/runtime.js';
import { toPlain, type PlainValue, type Value } from '../record/fields.js';
import { toJson } from '../record/json.js';
import { levelOfSeverity } from '../record/levels.js';
import type { Cell, Counting, CountKind } from '../record/counting.js';
import type { Output } from '../record/output.js';
import type { Report } from '../record/problems.js';
import { isProcessors, type Processors, type Question } from '../record/processors.js';
import type { LogRecord, Scope } from '../record/record.js';
import { NO_TAG } from '../record/tags.js';
import { messageOf } from '../record/text.js';
import { activeContext, traceOf } from '../record/trace.js';
import { withoutSecrets } from '../record/values/copy.js';
import { Snapshot } from '../record/values/snapshot.js';
import { toRecord, type RecordParts } from './to-record.js';
import type { Bindings, Call, CoreLogger, Labels, RequestState } from './call.js';
import { globals } from './globals.js';
import { currentOrigin } from './origin.js';
import { sendFinishedCalls } from './pending.js';
import type { Sampler } from './sampler.js';

/** A getter, serializer or output may log. If that in turn logs, it has to end somewhere. */
const MAX_NESTING = 4;
let nesting = 0;

/** True while a getter, a processor or an output runs for a record. */
export function isInLogCall(): boolean {
  // A script that `vm` stops on a timeout runs no `finally`, and leaves the count behind.
  if (nesting > 0 && !isOnStack(ScopeLogger.prototype.handle) && !isOnStack(nested)) nesting = 0;
  return nesting > 0;
}

function guarded<T>(work: () => T): T | undefined {
  return isInLogCall() && nesting >= MAX_NESTING ? undefined : nested(work);
}

function nested<T>(work: () => T): T {
  const outer = nesting++;
  try {
    return work();
  } finally {
    nesting = outer;
  }
}

/** OpenTelemetry lets a record with no severity through every minimum. */
const NO_SEVERITY = Number.MAX_VALUE;

/** What the loggers of one core share. */
export interface LoggerHost extends RecordParts {
  readonly report: Report;
  readonly sampler: Sampler | undefined;
  /** Records that passed the level check. */
  created: number;
  afterRecord(): void;
}

export interface Target {
  readonly output: Output;
  readonly minimum: number;
  /** Gets a failed request's records from below its minimum. */
  readonly takesHeld: boolean;
}

export interface CountTarget {
  readonly output: Counting;
  readonly minimum: number;
  /** For what a front end counts itself. */
  readonly ownMinimum: number;
}

export class ScopeLogger implements CoreLogger {
  readonly minimum: number;
  readonly floor: number;
  readonly report: Report;
  private readonly host: LoggerHost;
  private readonly scope: Scope;
  private readonly targets: readonly Target[];
  private readonly processors: Processors | undefined;
  private readonly counter: CountTarget | undefined;
  /** Below this, a call is at most counted, and no record is made. */
  private readonly recordMinimum: number;
  /** From this up, every output that takes held records has them already. */
  private readonly holdBelow: number;
  private readonly mayBeIdle: boolean;
  /** This logger's counter for the level that it last used. */
  private cell: Cell | undefined = undefined;
  private cellLevel = 0;

  constructor(
    host: LoggerHost,
    scope: Scope,
    targets: readonly Target[],
    counter: CountTarget | undefined,
  ) {
    this.counter = counter;
    this.host = host;
    this.scope = scope;
    this.targets = targets;
    this.processors = targets.map(({ output }) => output).find(isProcessors);
    this.report = host.report;
    this.recordMinimum = Math.min(...targets.map((target) => target.minimum));
    this.minimum = Math.min(this.recordMinimum, counter?.minimum ?? Infinity);
    this.mayBeIdle = !counter && targets.every(({ output }) => output.isIdle);
    this.holdBelow = Math.max(
      0,
      ...targets.map((target) => (target.takesHeld ? target.minimum : 0)),
    );
    this.floor = Math.min(
      this.minimum,
      globals.holdLevel < this.holdBelow ? globals.holdLevel : Infinity,
    );
  }

  enabled(level: number, request?: RequestState): boolean {
    if (level >= this.minimum)
      return !this.mayBeIdle || this.targets.some(({ output }) => !output.isIdle!());
    if (level < this.floor) return false;
    const hold = (request ?? globals.contexts?.getStore()?.request)?.hold;
    return hold !== undefined && level >= hold.level;
  }

  accepts(question: Question): boolean {
    const { context = activeContext(), severityNumber = 0 } = question;
    const level = levelOfSeverity(severityNumber);
    if (severityNumber === 0 ? this.minimum === Infinity : !this.enabled(level)) return false;
    if (this.host.sampler?.excludes(level, traceOf(context))) return false;
    return this.isWanted(severityNumber === 0 ? NO_SEVERITY : level, { ...question, context });
  }

  emit(call: Call): void {
    if (!isInLogCall() && globals.pending.length > 0) sendFinishedCalls();
    if (nesting < MAX_NESTING) this.handle(call);
    else this.report('log_call_failed', `log calls were nested more than ${MAX_NESTING} deep`, 1);
  }

  /** Apart from `emit`, so that it is on the stack exactly while it is counted. */
  handle(call: Call): void {
    const outer = nesting++;
    try {
      const { host, scope } = this;
      const { level, labels } = call;
      const origin = call.origin ?? currentOrigin();
      const { time } = origin;
      const request = origin.bindings?.request;
      const trace = traceOf(origin.context) ?? request?.trace;
      const rank = call.overrides?.severityNumber === 0 ? NO_SEVERITY : level;
      host.created++;
      if (this.counter !== undefined && level >= this.counter.minimum)
        this.countCall(level, time, labels);
      const delivers =
        rank >= this.recordMinimum &&
        (host.sampler?.keeps(call, scope.name, trace, request?.chance, time) ?? true);
      const hold =
        rank < this.holdBelow && request?.hold && level >= request.hold.level
          ? request.hold
          : undefined;
      if (delivers || hold) {
        const record = toRecord(host, scope, call, origin, trace);
        const wasDelivered = delivers && this.deliver(record, rank);
        if (hold)
          hold.keep(record.size, this.release.bind(this, record, level, labels, wasDelivered));
      }
      if (outer === 0) host.afterRecord();
    } catch (error) {
      this.report('log_call_failed', `a log call failed: ${messageOf(error)}`, 1, error);
    } finally {
      nesting = outer;
    }
  }

  redact<T>(value: T): T {
    const { rules } = this.host;
    return rules.redaction === undefined
      ? value
      : (guarded(() => withoutSecrets(value, rules)) as T);
  }

  isRedacted(key: string): boolean {
    return this.host.rules.redaction?.enter(key) === null;
  }

  isAllowed(key: string): boolean {
    return this.host.rules.redaction?.allows(key) ?? false;
  }

  count(kind: CountKind, level: number, name: string, subtag: string, time: number): void {
    const { counter } = this;
    if (counter !== undefined && level >= counter.ownMinimum)
      counter.output.add(counter.output.cellOf(kind, level, name, subtag), time);
  }

  bind(bindings: Bindings): void {
    guarded(() => this.host.binder.prepare(bindings));
  }

  toPlain(value: unknown): PlainValue | undefined {
    const copy = this.copy(value);
    return copy === undefined ? undefined : toPlain(copy);
  }

  toJson(value: unknown): string | undefined {
    const copy = this.copy(value);
    return copy === undefined ? undefined : toJson(copy);
  }

  private copy(value: unknown): Value | undefined {
    return guarded(() => new Snapshot(this.host.rules).value(value));
  }

  private countCall(level: number, time: number, labels: Labels | undefined): void {
    const { output } = this.counter!;
    if (level !== this.cellLevel) {
      this.cell = output.cellOf('logger', level, this.scope.name, '');
      this.cellLevel = level;
    }
    output.add(this.cell!, time);
    if (labels !== undefined) this.countLabels(level, time, labels);
  }

  private countLabels(level: number, time: number, labels: Labels): void {
    const { output } = this.counter!;
    const add = (kind: CountKind, name: string, subtag: string): void =>
      output.add(
        output.cellOf(kind, level, this.host.rules.redaction?.mask(name) ?? name, subtag),
        time,
      );
    if (labels.topic !== undefined) add('topic', labels.topic, '');
    for (const tag of labels.tags ?? []) add('tag', tag, NO_TAG);
  }

  /** The SDK's rule, with outputs as processors: if any of them wants a record, all get it. */
  private isWanted(rank: number, question: Question): boolean {
    const { processors } = this;
    return (
      processors === undefined ||
      this.targets.some(({ output, minimum }) => output !== processors && rank >= minimum) ||
      processors.enabled(this.scope, question)
    );
  }

  /** Returns whether the record was delivered. */
  private deliver(record: LogRecord, calledRank: number): boolean {
    const { targets, processors } = this;
    let rank = calledRank;
    if (processors !== undefined) {
      if (!this.isWanted(rank, record)) return false;
      processors.process(record, this.host.rules);
      rank = Math.max(rank, record.level);
    }
    for (let i = 0; i < targets.length; i++)
      if (rank >= targets[i].minimum) this.write(targets[i].output, record);
    return true;
  }

  private release(
    record: LogRecord,
    level: number,
    labels: Labels | undefined,
    wasDelivered: boolean,
  ): void {
    const { counter } = this;
    if (counter !== undefined && level < counter.minimum && level >= counter.ownMinimum)
      this.countCall(level, Date.now(), labels);
    if (!wasDelivered) this.processors?.process(record, this.host.rules);
    const rank = wasDelivered ? Math.max(level, record.level) : level;
    for (const { output, minimum, takesHeld } of this.targets)
      if (takesHeld && rank < minimum) this.write(output, record);
  }

  private write(output: Output, record: LogRecord): void {
    try {
      output.write(record);
    } catch (error) {
      this.report('output_failed', `an output failed: ${messageOf(error)}`, 1, error);
    }
  }
}
