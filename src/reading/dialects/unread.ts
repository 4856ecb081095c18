import { isBag, type Bag } from '../../record/values/kinds.js';
import type { Keys } from './dialect.js';

/** The keys that lead to `path`, whose dots may be part of a key or lead into an object. */
function route(bag: Bag, path: string): string[] | undefined {
  if (Object.hasOwn(bag, path)) return [path];
  for (const [head, tail] of splitsOf(path)) {
    const inner = Object.hasOwn(bag, head) ? bag[head] : undefined;
    const rest = isBag(inner) && route(inner, tail);
    if (rest) return [head, ...rest];
  }
  return undefined;
}

/** Bounded, since every path is one of the table's. */
const splits = new Map<string, [string, string][]>();

function splitsOf(path: string): [string, string][] {
  let found = splits.get(path);
  if (!found) {
    found = [...path.matchAll(/\./g)].map(({ index }) => [
      path.slice(0, index),
      path.slice(index + 1),
    ]);
    splits.set(path, found);
  }
  return found;
}

export function valueOf(bag: Bag, path: string): unknown {
  if (!path.includes('.')) return Object.hasOwn(bag, path) ? (bag[path] ?? undefined) : undefined;
  return route(bag, path)?.reduce((inner: unknown, key) => (inner as Bag)[key], bag) ?? undefined;
}

/** What is left of an object as the parts of a record are taken from it. The object stays whole. */
export class Unread {
  readonly #left: Bag;
  readonly #taken = new Map<string, string | undefined>();

  constructor(source: Bag) {
    this.#left = { ...source };
  }

  get(path: string): unknown {
    return valueOf(this.#left, path);
  }

  /** The first value that `read` accepts. `place` is the key of the line that takes its position. */
  take<T>(
    keys: Keys | undefined,
    read: (value: unknown) => T | undefined,
    place?: string,
  ): T | undefined {
    for (const path of keys ?? []) {
      const value = this.get(path);
      const found = value === undefined ? undefined : read(value);
      if (found === undefined) continue;
      const [key, ...below] = route(this.#left, path)!;
      this.#left[key] = without(this.#left[key], below);
      if (this.#left[key] === undefined) this.#taken.set(key, place);
      return found;
    }
    return undefined;
  }

  /** `parts`, each where its key stood, among the fields. A field gives way with an underscore. */
  join(parts: Bag, reserved: ReadonlySet<string>): { line: Bag; renamed?: Map<string, string> } {
    const pairs: [string, unknown][] = [];
    let renamed: Map<string, string> | undefined;
    for (const [key, value] of Object.entries(this.#left)) {
      const place = this.#taken.get(key);
      if (place !== undefined) pairs.push([place, parts[place]]);
      if (value === undefined) continue;
      let free = key;
      if (reserved.has(key) || (Object.hasOwn(parts, key) && parts[key] !== undefined)) {
        while (Object.hasOwn(this.#left, free)) free = `_${free}`;
        (renamed ??= new Map()).set(free, key);
      }
      pairs.push([free, value]);
    }
    for (const pair of Object.entries(parts)) pairs.push(pair);
    return { line: Object.fromEntries(pairs.filter(([, value]) => value !== undefined)), renamed };
  }
}

/** Undefined if nothing else is left in it. */
function without(value: unknown, [key, ...below]: string[]): unknown {
  if (key === undefined) return undefined;
  const { [key]: inner, ...rest } = value as Bag;
  const left = without(inner, below);
  if (left !== undefined) return { ...(value as Bag), [key]: left };
  return Object.keys(rest).length > 0 ? rest : undefined;
}

export function asText(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

export function asCount(value: unknown): number | undefined {
  if (typeof value === 'string' && /^\d{1,15}$/.test(value)) return Number(value);
  return typeof value === 'number' ? value : undefined;
}
