export const REDACTED = '[Redacted]';

/** Keys remembered at each step, and the longest key worth remembering. */
const MAX_CACHED_KEYS = 2048;
const MAX_CACHED_KEY_LENGTH = 128;

/** What is left to match of one dotted path. */
type Remainder = readonly string[];

interface Rules {
  readonly names: ReadonlySet<string>;
  /** One step per set of remainders, so their number depends on the rules and not on the data. */
  readonly steps: Map<string, RedactionStep>;
}

/** A position in a value, as the redaction rules see it. */
export class RedactionStep {
  readonly #rules: Rules;
  readonly #remainders: readonly Remainder[];
  readonly #next = new Map<string, RedactionStep | null>();

  private constructor(rules: Rules, remainders: readonly Remainder[]) {
    this.#rules = rules;
    this.#remainders = remainders;
  }

  /** The step at the top of a record. Undefined if nothing is to be redacted. */
  static compile(patterns: readonly string[]): RedactionStep | undefined {
    if (patterns.length === 0) return undefined;
    const paths = patterns.map(segmentsOf);
    const isName = (path: Remainder): boolean => path.length === 1 && path[0] !== '*';
    const names = new Set(paths.filter(isName).flat());
    return new RedactionStep(
      { names, steps: new Map() },
      paths.filter((path) => !isName(path)),
    );
  }

  /** The step below `key`, or null if that key's value is secret. */
  enter(key: string): RedactionStep | null {
    const known = this.#next.get(key);
    if (known !== undefined) return known;
    const step = this.#follow(key);
    if (this.#next.size >= MAX_CACHED_KEYS) this.#next.clear();
    if (key.length <= MAX_CACHED_KEY_LENGTH) this.#next.set(key, step);
    return step;
  }

  /** A path may name an item by its index or `*`, or pass through the list without naming one. */
  enterItem(index: number): RedactionStep | null {
    if (this.#remainders.length === 0) return this;
    const named = advance(this.#remainders, String(index));
    if (named.length === 0) return this;
    return named.some(isMatched) ? null : this.#stepFor([...this.#remainders, ...named]);
  }

  /** A dotted key counts as a path: OpenTelemetry attributes flatten nested data that way. */
  #follow(key: string): RedactionStep | null {
    let remainders = this.#remainders;
    for (const segment of key.toLowerCase().split('.')) {
      remainders = advance(remainders, segment);
      if (this.#rules.names.has(segment) || remainders.some(isMatched)) return null;
    }
    return this.#stepFor(remainders);
  }

  #stepFor(remainders: readonly Remainder[]): RedactionStep {
    const distinct = new Map(remainders.map((path) => [path.join('.'), path]));
    const id = JSON.stringify([...distinct.keys()].toSorted());
    let step = this.#rules.steps.get(id);
    if (!step) {
      step = new RedactionStep(this.#rules, [...distinct.values()]);
      this.#rules.steps.set(id, step);
    }
    return step;
  }
}

/** Also takes the bracket forms `a[*].b`, `a[0]` and `a["b-c"]`. */
export function segmentsOf(pattern: string): string[] {
  return pattern
    .toLowerCase()
    .replace(/\[(["']?)(.*?)\1\]/g, '.$2')
    .replace(/^\./, '')
    .split('.');
}

function advance(remainders: readonly Remainder[], segment: string): Remainder[] {
  return remainders
    .filter(([head]) => head === segment || head === '*')
    .map((path) => path.slice(1));
}

function isMatched(remainder: Remainder): boolean {
  return remainder.length === 0;
}
