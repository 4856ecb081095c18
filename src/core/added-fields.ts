// The fields that `addContext` gives to a request. The request may have any number of contexts by
// then, one for each `withContext` within it, and each catches up when it is next used.
import { isPlainObject } from '../record/values/kinds.js';
import type { Bindings, RequestState } from './call.js';

type Mutable<T> = { -readonly [K in keyof T]: T[K] };

/** Later fields replace earlier ones of the same name, so there are no more than their names. */
export function addToRequest(request: RequestState, fields: object): void {
  const added = (request.added ??= { count: 0, fields: new Map() });
  added.count++;
  for (const [key, value] of Object.entries(fields)) added.fields.set(key, [value, added.count]);
}

export function catchUp(context: Bindings): void {
  const added = context.request?.added;
  const seen = context.seenAdded ?? 0;
  if (added === undefined || added.count === seen) return;
  context.seenAdded = added.count;
  const unseen = [...added.fields].filter(([, [, count]]) => count > seen);
  addToContext(context, Object.fromEntries(unseen.map(([key, [value]]) => [key, value])));
}

export function addToContext(context: Mutable<Bindings>, fields: object): void {
  const source = merged(context.source, fields);
  if (!source) context.parent = { ...context };
  context.source = source ?? fields;
  context.cache = undefined;
}

/** Undefined unless both are plain data. */
export function merged(below: object, above: object): object | undefined {
  try {
    return isPlainObject(below) && isPlainObject(above) ? { ...below, ...above } : undefined;
  } catch {
    // A getter threw. The value rules will mark that one field.
    return undefined;
  }
}
