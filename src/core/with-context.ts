import { isBag, isError, read } from '../record/values/kinds.js';
import { addToContext, addToRequest, catchUp, merged } from './added-fields.js';
import { shallowCopy } from './bindings.js';
import type { Bindings } from './call.js';
import { contextStore, globals, singleton } from './globals.js';
import { sendAllPending } from './pending.js';
import { currentProvider } from './provider.js';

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

const said = singleton('addContext.said', () => new Set<string>());

/**
 * Adds `fields` to every later record of the current request, its own record included. Outside a
 * request, they go to the innermost `withContext`. `null` and `undefined` add nothing.
 */
export function addContext(fields: object | null | undefined): void {
  if (fields === undefined || fields === null) return;
  if (!isBag(fields)) return sayOnce('addContext takes an object of fields');
  const context = globals.contexts?.getStore();
  if (!context) return sayOnce('addContext was called outside a request and outside withContext');
  // What was logged before this call must not get them.
  sendAllPending();
  const source = isError(fields) ? { err: fields } : fields;
  const copy = Object.fromEntries(Object.keys(source).map((key) => [key, read(source, key)]));
  if (context.request) addToRequest(context.request, copy);
  else addToContext(context, copy);
}

function sayOnce(problem: string): void {
  if (said.has(problem)) return;
  said.add(problem);
  currentProvider()
    .getLogger({ name: 'logferry' })
    .report('log_call_failed', `${problem}, so it added nothing`);
}

/** Flat where it can be, so that a job that starts each round from the last one grows no chain. */
function nest(outer: Bindings | undefined, source: object): Bindings {
  if (outer) catchUp(outer);
  const flat = outer && merged(outer.source, source);
  if (flat) return { ...outer, source: flat, cache: undefined };
  const { request, seenAdded } = outer ?? {};
  return { parent: outer, source, serializers: undefined, request, seenAdded, cache: undefined };
}
