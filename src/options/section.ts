import { pathOfUrl } from '../platform/runtime.js';
import { parseLevel, recordLevel, requireLevel } from '../record/levels.js';
import { isBag, type Bag } from '../record/values/kinds.js';

/** The longest delay that a timer takes. */
export const MAX_DELAY_MS = 2 ** 31 - 1;

const SIZE = /^(\d+(?:\.\d+)?) ?(?:([kmg])i?)?b?$/i;

/** One object of options. Each reader gives undefined for an absent key, and throws for a bad one. */
export class Section {
  readonly #name: string;
  readonly #values: Bag;

  /** With no `known` keys, any key is allowed. */
  constructor(name: string, values: unknown, known?: readonly string[]) {
    this.#name = name;
    if (!isBag(values)) throw new TypeError(`logferry: ${name || 'options'} must be an object`);
    this.#values = values as Bag;
    const unknown = known && Object.keys(values).find((key) => !known.includes(key));
    if (unknown !== undefined)
      this.fail(unknown, `is not an option; there are ${known!.join(', ')}`);
  }

  nameOf(key: string): string {
    return this.#name === '' ? key : `${this.#name}.${key}`;
  }

  fail(key: string, problem: string): never {
    throw new TypeError(`logferry: ${this.nameOf(key)} ${problem}`);
  }

  get(key: string): unknown {
    return this.#values[key] ?? undefined;
  }

  keys(): string[] {
    return Object.keys(this.#values);
  }

  /** Throws if `key` is given together with any of `others`. */
  excludes(key: string, others: readonly string[]): void {
    const other = others.find((name) => this.get(name) !== undefined);
    if (other && this.get(key) !== undefined)
      this.fail(other, `cannot go with ${this.nameOf(key)}`);
  }

  section(key: string, known?: readonly string[]): Section {
    return new Section(this.nameOf(key), this.get(key) ?? {}, known);
  }

  /** Undefined if the key is `false`. `true` and absence both mean the defaults. */
  switchable(key: string, known: readonly string[]): Section | undefined {
    const value = this.checked(key, 'true, false or an object', (given) => {
      return typeof given === 'boolean' || isBag(given);
    });
    if (value === false) return undefined;
    return new Section(this.nameOf(key), isBag(value) ? value : {}, known);
  }

  checked<T>(key: string, expected: string, isValid: (value: unknown) => boolean): T | undefined {
    const value = this.get(key);
    if (value !== undefined && !isValid(value)) this.fail(key, `must be ${expected}`);
    return value as T | undefined;
  }

  flag(key: string): boolean | undefined {
    return this.checked(key, 'true or false', (value) => typeof value === 'boolean');
  }

  text(key: string): string | undefined {
    return this.checked(key, 'a non-empty string', (value) => typeof value === 'string' && !!value);
  }

  callback<T extends Function>(key: string): T | undefined {
    return this.checked(key, 'a function', (value) => typeof value === 'function');
  }

  choice<T extends string>(key: string, choices: readonly T[]): T | undefined {
    return this.checked(key, `one of ${choices.join(', ')}`, (value) =>
      choices.includes(value as T),
    );
  }

  /** Something of the user's, known by its methods. */
  instance<T>(key: string, expected: string, methods: readonly string[]): T | undefined {
    return this.checked(key, expected, (value) => hasMethods(value, methods));
  }

  list<T>(key: string, expected: string, isValid: (item: unknown) => boolean): readonly T[] {
    const items = this.checked<T[]>(key, 'an array', Array.isArray) ?? [];
    const bad = items.findIndex((item) => !isValid(item));
    if (bad >= 0) this.fail(`${key}[${bad}]`, `must be ${expected}`);
    return [...items];
  }

  integer(key: string, least: number, most = Infinity): number | undefined {
    return this.checked(key, `a whole number ${range(least, most)}`, (value) => {
      return isWithin(value, least, most) && Math.floor(value) === value;
    });
  }

  milliseconds(key: string, least = 0): number | undefined {
    return this.checked(key, `a number of milliseconds, at least ${least}`, (value) => {
      return isWithin(value, least, Infinity);
    });
  }

  /** Milliseconds for a timer. */
  delay(key: string, least = 0): number | undefined {
    const value = this.milliseconds(key, least);
    return value === undefined ? undefined : Math.min(value, MAX_DELAY_MS);
  }

  size(key: string, least: number, most = Infinity): number | undefined {
    const given = this.get(key);
    if (given === undefined) return undefined;
    const [, amount, unit = ' '] = (typeof given === 'string' && SIZE.exec(given.trim())) || [];
    const bytes = amount ? Number(amount) * 1024 ** ' kmg'.indexOf(unit.toLowerCase()) : given;
    if (isWithin(bytes, least, most)) return Math.floor(bytes);
    return this.fail(key, `must be a size such as 65536 or "64k", ${range(least, most)} bytes`);
  }

  /** In epoch milliseconds. */
  time(key: string): number | undefined {
    const given = this.checked(
      key,
      'a Date or epoch milliseconds',
      (value) =>
        (typeof value === 'number' || value instanceof Date) && !Number.isNaN(Number(value)),
    );
    return given === undefined ? undefined : Number(given);
  }

  level(key: string): number | undefined {
    const value = this.get(key);
    return value === undefined ? undefined : requireLevel(value, this.nameOf(key));
  }

  /** A level that a record can have. */
  recordLevel(key: string): number | undefined {
    const given = this.checked(
      key,
      "a level's name",
      (name) => typeof name === 'string' && Number.isFinite(parseLevel(name)),
    );
    return recordLevel(parseLevel(given));
  }

  path(key: string): string | undefined {
    const value = this.get(key);
    return value instanceof URL && value.protocol === 'file:' ? pathOfUrl(value) : this.text(key);
  }

  url(key: string): string | undefined {
    const value = this.get(key);
    return value instanceof URL ? value.href : this.text(key);
  }
}

export function hasMethods(value: unknown, methods: readonly string[]): boolean {
  return methods.every(
    (method) => typeof (value as Bag | null | undefined)?.[method] === 'function',
  );
}

function isWithin(value: unknown, least: number, most: number): value is number {
  return typeof value === 'number' && value >= least && value <= most;
}

function range(least: number, most: number): string {
  return most === Infinity ? `at least ${least}` : `from ${least} to ${most}`;
}
