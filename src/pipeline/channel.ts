// Turns a call into the record and hands it to the outputs. This runs for every record.
import { asError, ERROR_KEY } from '../record/attributes.js';
import { Fields, toPlain, type PlainValue, type Value } from '../record/fields.js';
import { toJson } from '../record/json.js';
import { nameOfLevel, severityOfLevel } from '../record/levels.js';
import type { Counting, CountKind, Output, Report } from '../record/output.js';
import {
  allFields,
  NO_BOUND_FIELDS,
  type LogRecord,
  type Resource,
  type Scope,
} from '../record/record.js';
import { NO_TAG } from '../record/tags.js';
import { firstCharacters, messageOf } from '../record/text.js';
import { TOPIC_KEY } from '../record/topics.js';
import { millisOf, toHrTime } from '../record/time.js';
import { activeContext, PRINTED_KEY, toTraceIds, traceOf } from '../record/trace.js';
import { fit, mayExceed } from '../record/values/fit.js';
import { MAX_NAME_LENGTH } from '../record/values/limits.js';
import { sizeBound } from '../record/values/size.js';
import { Snapshot, type Serializers, type ValueRules } from '../record/values/snapshot.js';
import type { Binder } from './binder.js';
import { hub, type Bindings, type CallDetails, type Channel } from './hub.js';
import { sendFinishedCalls } from './pending.js';

/** A getter, serializer or output may log. If that in turn logs, it has to end somewhere. */
const MAX_NESTING = 4;
let nesting = 0;

const NO_FIELDS = new Fields();

/** What the channels of one pipeline share. */
export interface ChannelHost {
  readonly rules: ValueRules;
  readonly binder: Binder;
  readonly report: Report;
  resource: Resource;
  /** Records that passed the level check. */
  created: number;
  afterRecord(): void;
}

export interface Target {
  readonly output: Output;
  readonly minimum: number;
}

export interface CountTarget {
  readonly output: Counting;
  readonly minimum: number;
  /** For what a front end counts itself. */
  readonly ownMinimum: number;
}

export class PipelineChannel implements Channel {
  readonly minimum: number;
  readonly report: Report;
  private readonly host: ChannelHost;
  private readonly scope: Scope;
  private readonly targets: readonly Target[];
  private readonly counter: CountTarget | undefined;
  /** Below this, a call is at most counted, and no record is made. */
  private readonly recordMinimum: number;

  constructor(
    host: ChannelHost,
    scope: Scope,
    targets: readonly Target[],
    counter: CountTarget | undefined,
  ) {
    this.counter = counter;
    this.host = host;
    this.scope = scope;
    this.targets = targets;
    this.report = host.report;
    this.recordMinimum = Math.min(...targets.map((target) => target.minimum));
    this.minimum = Math.min(this.recordMinimum, counter?.minimum ?? Infinity);
  }

  emit(
    level: number,
    body: unknown,
    fields: object | undefined,
    bindings: Bindings | undefined,
    serializers: Serializers | undefined,
    details: CallDetails | undefined,
  ): void {
    if (hub.pending.length > 0 && nesting === 0) sendFinishedCalls();
    if (!this.enter()) return;
    try {
      const time = details?.moment?.time ?? Date.now();
      this.host.created++;
      this.countCall(level, time, details);
      if (level >= this.recordMinimum || details?.severityNumber === 0) {
        this.deliver(this.capture(time, level, body, fields, bindings, serializers, details));
      }
      if (nesting === 1) this.host.afterRecord();
    } catch (error) {
      this.report('log_call_failed', `a log call failed: ${messageOf(error)}`, 1, error);
    } finally {
      nesting--;
    }
  }

  count(kind: CountKind, level: number, name: string, subtag: string, time: number): void {
    const { counter } = this;
    if (counter !== undefined && level >= counter.ownMinimum)
      counter.output.add(kind, level, name, subtag, time);
  }

  bind(bindings: Bindings): void {
    this.guarded(() => this.host.binder.prepare(bindings));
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
    return this.guarded(() => new Snapshot(this.host.rules).value(value));
  }

  private guarded<T>(work: () => T): T | undefined {
    if (nesting >= MAX_NESTING) return undefined;
    nesting++;
    try {
      return work();
    } finally {
      nesting--;
    }
  }

  private enter(): boolean {
    if (nesting >= MAX_NESTING) {
      this.report('log_call_failed', `log calls were nested more than ${MAX_NESTING} deep`, 1);
      return false;
    }
    nesting++;
    return true;
  }

  private countCall(level: number, time: number, details: CallDetails | undefined): void {
    if (this.counter === undefined || level < this.counter.minimum) return;
    const { output } = this.counter;
    output.add('logger', level, this.scope.name, '', time);
    if (details?.topic !== undefined) output.add('topic', level, details.topic, '', time);
    if (details?.tags !== undefined)
      for (const tag of details.tags) output.add('tag', level, tag, NO_TAG, time);
  }

  private capture(
    time: number,
    level: number,
    body: unknown,
    source: object | undefined,
    bindings: Bindings | undefined,
    serializers: Serializers | undefined,
    details: CallDetails | undefined,
  ): LogRecord {
    const { rules, binder, resource } = this.host;
    const moment = details?.moment;
    const context = moment ? moment.context : (details?.context ?? activeContext());
    const bound = binder.resolve(bindings, moment ? moment.ambient : hub.contexts?.getStore());

    const snapshot = new Snapshot(rules);
    let fields = source === undefined ? NO_FIELDS : snapshot.fields(source, serializers);
    if (details?.moreFields !== undefined) {
      for (const more of details.moreFields) {
        fields = fields.merge(snapshot.fields(more, serializers));
      }
    }
    const ownError = fields.get(ERROR_KEY);
    const error = asError(ownError === undefined ? bound.fields.get(ERROR_KEY) : ownError);
    const message =
      body !== undefined || details?.optionalBody ? body : lentMessage(ownError && error);
    const taken = snapshot.value(message);

    const record: LogRecord = {
      time,
      exactTimes: undefined,
      level,
      severityNumber: severityOfLevel(level),
      severityText: nameOfLevel(level),
      eventName: undefined,
      resource,
      scope: this.scope,
      body: taken,
      bound,
      fields,
      droppedCount: snapshot.droppedCount + bound.droppedCount,
      error,
      site: undefined,
      trace: traceOf(context),
      context,
      printed: false,
      size: snapshot.size + bound.size,
    };
    if (details !== undefined) applyDetails(record, details);
    if (record.fields.overlaps(bound.fields)) {
      record.fields = allFields(record);
      record.bound = NO_BOUND_FIELDS;
    }
    const truncated = snapshot.truncated || bound.truncated;
    if (truncated || mayExceed(record, rules.limits)) fit(record, rules.limits, truncated);
    record.bound.uses++;
    return record;
  }

  private deliver(record: LogRecord): void {
    const { targets } = this;
    // OpenTelemetry lets a record with no severity through every minimum.
    const level = record.severityNumber === 0 ? Number.MAX_VALUE : record.level;
    for (let i = 0; i < targets.length; i++) {
      if (level < targets[i].minimum) continue;
      try {
        targets[i].output.write(record);
      } catch (error) {
        this.report('output_failed', `an output failed: ${messageOf(error)}`, 1, error);
      }
    }
  }
}

/** Taken from the copy, so that it is redacted if the field is. */
function lentMessage(error: unknown): string {
  const message = error instanceof Fields ? error.get('message') : undefined;
  return typeof message === 'string' ? message : '';
}

function applyDetails(record: LogRecord, details: CallDetails): void {
  const { severityNumber, severityText, eventName, time, observedTime, spanContext } = details;
  record.site = details.site;
  if (details.topic !== undefined) {
    if (record.fields === NO_FIELDS) record.fields = new Fields();
    record.fields.set(TOPIC_KEY, details.topic);
    record.size += sizeBound(TOPIC_KEY) + sizeBound(details.topic);
  }
  record.droppedCount += details.droppedCount ?? 0;
  if (severityNumber !== undefined) record.severityNumber = severityNumber;
  if (severityText !== undefined) {
    record.severityText = firstCharacters(severityText, MAX_NAME_LENGTH);
  }
  if (eventName) record.eventName = firstCharacters(eventName, MAX_NAME_LENGTH);
  if (spanContext) record.trace = toTraceIds(spanContext);
  if (time || observedTime) {
    const observed = observedTime ?? toHrTime(record.time);
    record.exactTimes = { time: time ?? observed, observed };
    record.time = millisOf(record.exactTimes.time) || millisOf(observed);
  }
  record.printed = record.context?.getValue(PRINTED_KEY) === true;
}
