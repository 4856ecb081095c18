// Wraps the methods that an app or its runtime puts on the global console, whenever it does so.
import { types } from 'node:util';
import type { Stop } from './host.js';

type Around = (method: Function, self: unknown, args: unknown[]) => unknown;

/** Such a method may print where it was called from, and would then name the wrapper. */
const READS_THE_STACK = /stack|caller|callsite/i;

/**
 * Each `console.log(…)` reads the global `console` first, so its getter is the place to look. The
 * methods stay plain properties, which test libraries need in order to stub them. Node's own
 * methods are wrapped only if `wrapsOwn`, since a debugger shows the place that called them.
 */
export function watchReplacements<M extends string>(
  names: readonly M[],
  wrapsOwn: boolean,
  aroundOf: (name: M, isReplaced: boolean) => Around,
): Stop {
  let current = globalThis.console as unknown as Record<M, unknown>;
  const wrapped = new WeakMap<Function, Function>();
  const seen: unknown[] = [];
  let isOn = true;

  const wrap = (name: M, given: unknown): unknown => {
    if (typeof given !== 'function') return given;
    const method = wrapped.get(given) ?? given;
    const source = Function.prototype.toString.call(method);
    const isOwn =
      method.name === name && source.includes('[native code]') && !types.isProxy(method);
    if (isOwn ? !wrapsOwn : READS_THE_STACK.test(source)) return method;
    const around = aroundOf(name, !isOwn);
    // A proxy keeps the method's own properties, such as a spy's.
    const wrapper = new Proxy(method, {
      apply: (target, self, args) => (isOn ? around : Reflect.apply)(target, self, args),
    });
    wrapped.set(wrapper, method);
    return wrapper;
  };
  const get = (): unknown => {
    for (let i = 0; i < names.length; i++) {
      const method = current?.[names[i]];
      if (method === seen[i]) continue;
      const wrapper = wrap(names[i], method);
      if (wrapper !== method) Reflect.set(current, names[i], wrapper);
      seen[i] = current?.[names[i]];
    }
    return current;
  };

  const set = (value: typeof current): void => void (current = value);
  Reflect.defineProperty(globalThis, 'console', { get, set });
  get();
  return () => {
    isOn = false;
    if (Object.getOwnPropertyDescriptor(globalThis, 'console')?.get === get)
      Object.defineProperty(globalThis, 'console', { value: current, writable: true });
    for (const name of names) {
      const method = wrapped.get(current?.[name] as Function);
      if (method) Reflect.set(current, name, method);
    }
  };
}
