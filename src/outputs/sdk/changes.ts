// Carries what processors changed in their copy of a record back to the record itself.
import { toAttributes } from '../../record/attributes.js';
import { toPlain, type Fields, type Value } from '../../record/fields.js';
import { levelOfSeverity, toSeverity } from '../../record/levels.js';
import { allFields, NO_BOUND_FIELDS, type LogRecord } from '../../record/record.js';
import { firstCharacters } from '../../record/text.js';
import { exactTimesOf, millisOf, timesOf, validTime } from '../../record/time.js';
import { toTraceIds } from '../../record/trace.js';
import { fit } from '../../record/values/fit.js';
import { MAX_NAME_LENGTH } from '../../record/values/limits.js';
import { Snapshot, type ValueRules } from '../../record/values/snapshot.js';
import type { Bag } from '../../record/values/kinds.js';
import { sdkLeaf, type WritableSdkRecord } from './sdk-objects.js';

/** What they left alone stays as it was. What they wrote goes through the value rules. */
export function applyChanges(record: LogRecord, copy: WritableSdkRecord, rules: ValueRules): void {
  applyHead(record, copy);
  const snapshot = new Snapshot(rules);
  const fields = changedFields(record, copy.attributes, snapshot);
  const isSameBody = isCopyOf(record.body, copy.body);
  if (!fields && isSameBody) return;
  if (!isSameBody) record.body = snapshot.value(copy.body);
  if (fields) {
    record.fields = fields;
    record.bound = NO_BOUND_FIELDS;
  }
  record.droppedCount += snapshot.droppedCount;
  fit(record, rules.limits, snapshot.truncated);
}

function applyHead(record: LogRecord, copy: WritableSdkRecord): void {
  const name = (text: unknown): string =>
    typeof text === 'string' ? firstCharacters(text, MAX_NAME_LENGTH) : '';
  record.severityNumber = toSeverity(copy.severityNumber);
  record.level = levelOfSeverity(record.severityNumber);
  record.severityText = name(copy.severityText);
  record.eventName = name(copy.eventName) || undefined;
  record.trace = copy.spanContext && toTraceIds(copy.spanContext);
  const before = timesOf(record);
  const [time, observed] = [copy.hrTime, copy.hrTimeObserved].map(validTime);
  if (isSame(time, before.time) && isSame(observed, before.observed)) return;
  record.exactTimes = exactTimesOf(time ?? before.time, observed ?? before.observed)!;
  record.time = millisOf(record.exactTimes.time) || millisOf(record.exactTimes.observed);
}

/** Undefined if no attribute has changed. */
function changedFields(record: LogRecord, left: Bag, snapshot: Snapshot): Fields | undefined {
  const [fields, attributes] = [allFields(record), toAttributes(record).unshared()];
  const keys = new Set([...attributes.keys, ...Object.keys(left)]);
  const valueOf = (key: string): unknown => (Object.hasOwn(left, key) ? left[key] : undefined);
  const changed = [...keys].filter((key) => !isCopyOf(attributes.get(key), valueOf(key)));
  if (changed.length === 0) return undefined;
  // A change to what was made from the error or the call site must not be undone by making it again.
  const touchesMapping = changed.some((key) => attributes.get(key) !== fields.get(key));
  if (touchesMapping) record.error = record.site = undefined;
  const written = Object.fromEntries(changed.map((key) => [key, valueOf(key)]));
  const result = touchesMapping ? attributes : fields;
  for (const key of changed) {
    const at = valueOf(key) === undefined ? result.keys.indexOf(key) : -1;
    if (at < 0) continue;
    result.keys.splice(at, 1);
    result.values.splice(at, 1);
  }
  return result.merge(snapshot.fields(written, undefined));
}

function isCopyOf(value: Value | undefined, copy: unknown): boolean {
  return isSame(value === undefined ? undefined : toPlain(value, sdkLeaf), copy);
}

/** `ours` is finite, so this ends whatever `theirs` holds. */
function isSame(ours: unknown, theirs: unknown): boolean {
  if (Object.is(ours, theirs)) return true;
  if (typeof ours !== 'object' || typeof theirs !== 'object' || !ours || !theirs) return false;
  const keys = Object.keys(ours);
  return (
    Object.getPrototypeOf(ours) === Object.getPrototypeOf(theirs) &&
    keys.length === Object.keys(theirs).length &&
    keys.every((key) => isSame((ours as Bag)[key], (theirs as Bag)[key]))
  );
}
