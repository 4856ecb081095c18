// What runtime.ts gives, for a browser. The browser build takes this file in its place.
import type * as Node from './runtime.js';

export const host: typeof Node.host = { name: globalThis.location?.hostname ?? '', pid: 0 };

/** A browser has no way to follow a context across awaits, so this one ends at the first. */
export function createAsyncStore<T>(): Node.AsyncStore<T> {
  let current: T | undefined;
  return {
    getStore: () => current,
    run(value, fn) {
      const outer = current;
      current = value;
      try {
        return fn();
      } finally {
        current = outer;
      }
    },
    disable() {},
  };
}

export const isOnStack: typeof Node.isOnStack = () => true;

export const utf8Length: typeof Node.utf8Length = (text) => new TextEncoder().encode(text).length;

export const toBase64: typeof Node.toBase64 = (bytes) =>
  btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));

export const inspectPlain: typeof Node.inspectPlain = (value) =>
  typeof value === 'object'
    ? JSON.stringify(value, (_key, item: unknown) => (typeof item === 'bigint' ? `${item}n` : item))
    : String(value);

export const backgroundTimer: typeof Node.backgroundTimer = (callback, delay) =>
  setTimeout(callback, delay);

export const now: typeof Node.now = () => performance.now();

/** Nothing here drains without the event loop, so nothing has to wait. */
export const sleepSync: typeof Node.sleepSync = () => {};

export const pathOfUrl: typeof Node.pathOfUrl = (url) => String(url);

export const variable: typeof Node.variable = () => undefined;
