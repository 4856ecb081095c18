// Turns a call into the record. This runs for every record.
import { errorIn, messageIn, stackWithCauses, withStack } from '../record/errors.js';
import { Fields } from '../record/fields.js';
import { nameOfLevel, severityOfLevel } from '../record/levels.js';
import { EVENT_NAME_KEY } from '../record/line-keys.js';
import {
  allFields,
  NO_BOUND_FIELDS,
  type LogRecord,
  type Resource,
  type Scope,
  type TraceIds,
} from '../record/record.js';
import { firstCharacters } from '../record/text.js';
import { millisOf } from '../record/time.js';
import { TOPIC_KEY } from '../record/topics.js';
import { PRINTED_KEY } from '../record/trace.js';
import { fit, mayExceed } from '../record/values/fit.js';
import { MAX_NAME_LENGTH } from '../record/values/limits.js';
import { sizeBound } from '../record/values/size.js';
import { Snapshot, type ValueRules } from '../record/values/snapshot.js';
import type { Binder } from './binder.js';
import { NO_BODY, type Call, type Origin, type Overrides } from './call.js';

const NO_FIELDS = new Fields();

export interface RecordParts {
  readonly rules: ValueRules;
  readonly binder: Binder;
  resource: Resource;
}

export function toRecord(
  { binder, resource }: RecordParts,
  scope: Scope,
  call: Call,
  origin: Origin,
  trace: TraceIds | undefined,
): LogRecord {
  const { level, body, serializers } = call;
  const bound = binder.resolve(call.bindings, origin.bindings);
  const rules = binder.rulesOf(call.bindings);
  const snapshot = new Snapshot(rules);
  let fields = call.fields === undefined ? NO_FIELDS : snapshot.fields(call.fields, serializers);
  if (call.moreFields !== undefined)
    for (const more of call.moreFields) fields = fields.merge(snapshot.fields(more, serializers));
  const error =
    snapshot.hasMetObject || bound.error !== undefined ? errorIn(fields, bound.fields) : undefined;
  const taken = body === NO_BODY || body === undefined ? undefined : snapshot.value(body);

  const record: LogRecord = {
    time: origin.time,
    nanos: origin.nanos,
    exactTimes: undefined,
    level,
    severityNumber: severityOfLevel(level),
    severityText: nameOfLevel(level),
    eventName: undefined,
    resource: resource.latest(origin.context),
    scope,
    body: taken,
    bound,
    fields,
    droppedCount: snapshot.droppedCount + bound.droppedCount,
    error,
    site: undefined,
    trace,
    context: origin.context,
    printed: false,
    size: snapshot.size + bound.size,
  };
  if (body === undefined) lendMessage(record);
  if (error !== undefined) addCauses(record, error);
  if (call.labels?.topic !== undefined) addTopic(record, masked(call.labels.topic, rules));
  if (call.overrides !== undefined) override(record, call.overrides, rules);
  if (record.eventName === undefined) takeEventName(record);
  if (record.fields.overlaps(record.bound.fields)) {
    record.fields = allFields(record);
    record.bound = NO_BOUND_FIELDS;
  }
  const truncated = snapshot.truncated || bound.truncated;
  if (truncated || mayExceed(record, rules.limits)) fit(record, rules.limits, truncated);
  record.bound.uses++;
  return record;
}

/** For a call with no message. Taken from the copy, so that it is masked if the field is. */
function lendMessage(record: LogRecord): void {
  const { fields } = record;
  const msg = fields.get('msg');
  if (typeof msg === 'string' || typeof msg === 'number') {
    record.body = String(msg);
    record.fields = fields.without('msg');
  } else {
    record.body = messageIn(fields);
  }
  record.size += sizeBound(record.body);
}

/** OpenTelemetry's convention for a logger that has no other way to name an event. */
function takeEventName(record: LogRecord): void {
  const name = record.fields.get(EVENT_NAME_KEY) ?? record.bound.fields.get(EVENT_NAME_KEY);
  if (typeof name !== 'string' || name === '') return;
  record.eventName = firstCharacters(name, MAX_NAME_LENGTH);
  record.fields = allFields(record).without(EVENT_NAME_KEY);
  record.bound = NO_BOUND_FIELDS;
}

/** Back ends show `exception.stacktrace` alone, so the causes belong in it. */
function addCauses(record: LogRecord, error: Fields): void {
  const stack = stackWithCauses(error);
  if (stack === undefined) return;
  record.error = withStack(error, stack);
  record.size += sizeBound(stack);
}

function masked(name: string, { redaction }: ValueRules): string {
  return redaction === undefined ? name : redaction.mask(name);
}

/** After the value rules, since its key is ours, and not one to redact. */
function addTopic(record: LogRecord, topic: string): void {
  if (record.fields === NO_FIELDS) record.fields = new Fields();
  record.fields.set(TOPIC_KEY, topic);
  record.size += sizeBound(TOPIC_KEY) + sizeBound(topic);
}

function override(record: LogRecord, overrides: Overrides, rules: ValueRules): void {
  const { severityNumber, severityText, eventName, exactTimes, trace, site } = overrides;
  record.site = site;
  record.droppedCount += overrides.droppedCount ?? 0;
  if (severityNumber !== undefined) record.severityNumber = severityNumber;
  if (severityText !== undefined)
    record.severityText = firstCharacters(severityText, MAX_NAME_LENGTH);
  if (eventName) record.eventName = firstCharacters(masked(eventName, rules), MAX_NAME_LENGTH);
  if (trace) record.trace = trace;
  if (exactTimes) {
    record.exactTimes = exactTimes;
    record.time = millisOf(exactTimes.time) || millisOf(exactTimes.observed);
  }
  record.printed = record.context?.getValue(PRINTED_KEY) === true;
}
