import { toPlain } from '../fields.js';
import { toJson } from '../json.js';
import { DEFAULT_LIMITS } from './limits.js';
import { REDACTED } from './redact-option.js';
import { Snapshot, type ValueRules } from './snapshot.js';
import { isPlainObject, read } from './kinds.js';

const RULES = { limits: { ...DEFAULT_LIMITS, depth: 64 }, redaction: undefined };

/** Any value as JSON, by the value rules. Never throws. */
export function jsonOf(value: unknown): string | undefined {
  const copy = new Snapshot(RULES).value(value);
  return copy === undefined ? undefined : toJson(copy);
}

/** Copies only the fields that hold a secret, so the others keep their identity and their class. */
export function withoutSecrets(value: unknown, { limits, redaction }: ValueRules): unknown {
  if (redaction === undefined) return value;
  const copied = (item: unknown, step: typeof redaction): unknown => {
    if (typeof item === 'string') return step.mask(item);
    const snapshot = new Snapshot({ limits, redaction: step });
    const copy = typeof item === 'object' ? snapshot.value(item) : undefined;
    // What was cut off was not searched.
    return copy !== undefined && (snapshot.hasRedacted || snapshot.truncated)
      ? toPlain(copy)
      : item;
  };
  const copy = (): unknown => {
    if (typeof value !== 'object' || value === null || !isPlainObject(value) || 'toJSON' in value)
      return copied(value, redaction);
    const entries = Object.keys(value).map((key) => {
      const item = read(value, key);
      const step = redaction.enterField(value, key, item);
      return [
        redaction.secrets?.maskKey(key) ?? key,
        step ? copied(item, step) : item === undefined ? item : REDACTED,
      ];
    });
    return Object.fromEntries(entries);
  };
  return redaction.secrets ? redaction.secrets.uncounted(copy) : copy();
}
