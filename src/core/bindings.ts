import { isError, isPlainObject } from '../record/values/kinds.js';
import type { Serializers } from '../record/values/snapshot.js';
import type { Bindings } from './call.js';

/** Those of a logger that has a `redact` of its own, or whose parent has. */
export interface RedactingBindings extends Bindings {
  readonly redact?: readonly string[];
}

export function createBindings(
  parent: RedactingBindings | undefined,
  fields: object,
  serializers: Serializers | undefined,
  redact: readonly string[] | undefined = parent?.redact,
): RedactingBindings {
  return {
    parent,
    source: shallowCopy(fields),
    serializers,
    request: parent?.request,
    cache: undefined,
    redact,
  };
}

/** A pipeline started later reads the fields again, and the caller may have reused the object. */
export function shallowCopy(fields: object): object {
  try {
    if (isPlainObject(fields)) return { ...fields };
    return isError(fields) ? { err: fields } : fields;
  } catch {
    // A getter threw. The value rules will mark that one field.
    return fields;
  }
}
