// pino's `redact`: exact paths, with a censor of the app's choice. The caller's objects stay as they
// are: what a path leads through is copied.
import { isError, isPlainObject, type Bag } from '../../record/values/kinds.js';
import type { redactOptions } from './types.js';

const SEGMENT = /(?:^|(?<!^)\.)([^.,[\]]+)|\.?\[(?:(["'`])(.*?)\2|([^\]"'`]+))\]/y;
const ANY = Symbol('any key');

type Segment = string | typeof ANY;

/** The paths that go on from one place. */
class Step {
  isLast = false;
  readonly next = new Map<Segment, Step>();
}

export class Redaction {
  readonly #root = new Step();
  readonly #censor: unknown;

  constructor(option: string[] | redactOptions) {
    const given = Array.isArray(option) ? { paths: option } : Object(option);
    if (
      !Array.isArray(given.paths) ||
      given.paths.some((path: unknown) => typeof path !== 'string')
    )
      throw new Error('pino – redact must contain an array of strings');
    const { censor = '[Redacted]' } = given;
    this.#censor = given.remove === true ? undefined : censor;
    for (const path of given.paths) {
      let step = this.#root;
      for (const segment of parsePath(path)) {
        if (!step.next.has(segment)) step.next.set(segment, new Step());
        step = step.next.get(segment)!;
      }
      step.isLast = true;
    }
  }

  /** The value of a top-level field. */
  field(key: string, value: unknown): unknown {
    return this.#member(this.#root, key, value, []);
  }

  /** An object for a placeholder. */
  object(value: unknown): unknown {
    return this.#within(this.#root, value, []);
  }

  #member(step: Step, key: string, value: unknown, above: readonly string[]): unknown {
    const [named, any] = [step.next.get(key), step.next.get(ANY)];
    if (value === undefined || (!named && !any)) return value;
    const path = [...above, key];
    const censor = this.#censor;
    if (named?.isLast || any?.isLast)
      return typeof censor === 'function' ? censor(value, path) : censor;
    const inNamed = named ? this.#within(named, value, path) : value;
    return any ? this.#within(any, inNamed, path) : inNamed;
  }

  #within(step: Step, given: unknown, path: readonly string[]): unknown {
    if (typeof given !== 'object' || given === null) return given;
    const { toJSON } = given as Bag;
    const value = (typeof toJSON === 'function' ? toJSON.call(given) : given) as Bag;
    if (typeof value !== 'object' || value === null) return given;
    // A record shows more of a Map or of Headers than a line does, and no path would cover that.
    const isOpen = Array.isArray(value) || isPlainObject(value) || isError(value);
    let copy = isOpen ? undefined : { ...(value as Bag) };
    const keys = step.next.has(ANY) ? Object.keys(value) : (step.next.keys() as Iterable<string>);
    for (const key of keys) {
      if (!Object.hasOwn(value, key)) continue;
      const member = value[key];
      const censored = this.#member(step, key, member, path);
      if (censored === member) continue;
      copy ??= (Array.isArray(value) ? [...value] : { ...value }) as Bag;
      if (Object.hasOwn(copy, key)) copy[key] = censored;
    }
    return copy ?? value;
  }
}

function parsePath(path: string): Segment[] {
  const segments: Segment[] = [];
  SEGMENT.lastIndex = 0;
  do {
    const match = SEGMENT.exec(path);
    if (!match) throw new Error(`redact: cannot read the path ${path}`);
    const bare = match[1] ?? match[4];
    segments.push(bare === '*' ? ANY : (bare ?? match[3]));
  } while (SEGMENT.lastIndex < path.length);
  return segments;
}
