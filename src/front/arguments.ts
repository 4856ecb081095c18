// What kind of argument a call was given. A revoked proxy throws at any question, and counts as a
// plain value, which the value rules will mark.
import { isError, isPlainObject, tagOf } from '../record/values/kinds.js';

/** Plain objects and class instances. A Date, a Map, an array and the like are values. */
export function holdsFields(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  try {
    return isPlainObject(value) || (tagOf(value) === 'Object' && !isError(value));
  } catch {
    return false;
  }
}

export function isReadableError(value: unknown): value is Error {
  try {
    return isError(value);
  } catch {
    return false;
  }
}
