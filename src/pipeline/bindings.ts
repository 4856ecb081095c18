import { isError, isPlainObject } from '../record/values/special-objects.js';
import type { Serializers } from '../record/values/snapshot.js';
import { contextStore, type Bindings } from './hub.js';

export function createBindings(
  parent: Bindings | undefined,
  fields: object,
  serializers: Serializers | undefined,
): Bindings {
  return {
    parent,
    source: shallowCopy(fields),
    serializers,
    request: parent?.request,
    cache: undefined,
  };
}

/** A pipeline started later reads the fields again, and the caller may have reused the object. */
function shallowCopy(fields: object): object {
  try {
    if (isPlainObject(fields)) return { ...fields };
    return isError(fields) ? { err: fields } : fields;
  } catch {
    // A getter threw. The value rules will mark that one field.
    return fields;
  }
}

/**
 * Runs `fn`, and adds `fields` to every record logged within it by any logger, across awaits,
 * timers and callbacks. Returns what `fn` returns.
 */
export function withContext<T>(fields: object, fn: () => T): T {
  if (typeof fields !== 'object' || fields === null || typeof fn !== 'function') {
    throw new TypeError('logferry: withContext takes an object of fields, then a function');
  }
  const store = contextStore();
  return store.run(nest(store.getStore(), shallowCopy(fields)), fn);
}

/** Flat where it can be, so that a job that starts each round from the last one grows no chain. */
function nest(outer: Bindings | undefined, source: object): Bindings {
  try {
    if (outer && isPlainObject(outer.source) && isPlainObject(source)) {
      return { ...outer, source: { ...outer.source, ...source }, cache: undefined };
    }
  } catch {
    // A getter threw, as in shallowCopy.
  }
  return {
    parent: outer,
    source,
    serializers: undefined,
    request: outer?.request,
    cache: undefined,
  };
}
