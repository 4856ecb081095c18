import { toJson } from '../json.js';
import { DEFAULT_LIMITS } from './limits.js';
import { Snapshot } from './snapshot.js';

const RULES = { limits: { ...DEFAULT_LIMITS, depth: 64 }, redaction: undefined };

/** Any value as JSON, by the value rules. Never throws. */
export function jsonOf(value: unknown): string | undefined {
  const copy = new Snapshot(RULES).value(value);
  return copy === undefined ? undefined : toJson(copy);
}
