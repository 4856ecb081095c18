import { isRedisLogin } from '../masking/arguments.js';
import { CleanTexts } from '../masking/clean-texts.js';
import { cluesIn } from '../masking/clues.js';
import { NAMED_VALUES } from '../masking/named-values.js';
import { ALWAYS, LISTED, maskText, type Hiding, type Judge } from '../masking/spans.js';
import type { SecretScanner } from '../secrets/scanner.js';
import { REDACTED, segmentsOf } from './redact-option.js';

/** Keys remembered at each step, and the longest key worth remembering. */
const MAX_CACHED_KEYS = 2048;
const MAX_CACHED_KEY_LENGTH = 128;

/** What is left to match of one dotted path. */
type Remainder = readonly string[];

/** A bare name's path starts with the one, and a path of `secrets.allow` ends with the other. */
const [ANY_DEPTH, ALLOW] = ['ANY DEPTH', 'ALLOW']; // Keys are compared in lower case, so none is these.

/** What a value's key says of it. */
type Form =
  | 'text' // it has names and values in it
  | 'pairs' // a list of names and values by turns
  | 'sibling' // the fields beside it say whether it is secret
  | undefined;

/** The name of what follows, as in `name=` or `"name": "Bearer `. */
const NAME_BEFORE = /(?<=([\w.-]{1,128})[\\"'`]{0,8} ?(?:=>?|:) ?[\\"'`]{0,8}(?:[A-Z][a-z]+ )?)/y;

/** URLs, queries, bodies, raw headers, and the texts of an error, which may quote any of them. */
const TEXT_KEY =
  /(?:url|uri|href|referr?er|body)$|(?:^|\.)(?:path|search|query|location|url\.full|data|_?header|message|stack)$/;
const PAIRS_KEY = /^raw(?:headers|trailers)$/;

interface Rules {
  readonly patterns: readonly string[];
  readonly secrets: SecretScanner | undefined;
  /** By their remainders, so their number depends on the rules and not on the data. */
  readonly steps: Map<string, RedactionStep[]>;
}

/** A position in a value, as `redact` and `secrets` see it. */
export class RedactionStep {
  /** Undefined too at a position that `secrets.allow` names. */
  readonly secrets: SecretScanner | undefined;
  readonly #rules: Rules;
  readonly #remainders: readonly Remainder[];
  readonly #hasPaths: boolean;
  readonly #form: Form;
  /** For a name under which only some values are secret. */
  readonly #judge: Judge | undefined;
  readonly #clean = new CleanTexts();
  readonly #next = new Map<string, RedactionStep | null>();

  private constructor(rules: Rules, remainders: readonly Remainder[], form?: Form, judge?: Judge) {
    this.secrets = remainders.some(isAllowed) ? undefined : rules.secrets;
    this.#rules = rules;
    this.#remainders = remainders;
    this.#hasPaths = remainders.some(([head]) => head !== ANY_DEPTH);
    this.#form = form;
    this.#judge = judge;
  }

  /** The step at the top of a record. Undefined if nothing is to be hidden. */
  static compile(patterns: readonly string[], secrets?: SecretScanner): RedactionStep | undefined {
    if (patterns.length === 0 && secrets === undefined) return undefined;
    const allowed = (secrets?.allow ?? []).map((pattern) => [
      ...pathOf(withoutSeparators(pattern)),
      ALLOW,
    ]);
    const rules: Rules = { patterns, secrets, steps: new Map() };
    return new RedactionStep(rules, [...patterns.map(pathOf), ...allowed]);
  }

  /** The step at the top of a record, under the rules of `base` and these too. */
  static extend(
    base: RedactionStep | undefined,
    patterns: readonly string[],
  ): RedactionStep | undefined {
    return this.compile([...(base ? base.#rules.patterns : []), ...patterns], base?.secrets);
  }

  /** The text at this position, without its secrets. `isUrl`: whatever its key says. */
  mask(text: string, isUrl = false): string {
    const { secrets } = this;
    if (this.#rules.secrets === undefined && this.#form !== 'text' && !isUrl) return text;
    if (this.#judge?.(text) && text !== REDACTED) {
      secrets!.counts.name++;
      return REDACTED;
    }
    if (this.#clean.has(text)) return text;
    const clues = cluesIn(text) | (secrets?.clues ?? 0);
    const masked = clues === 0 ? text : this.#search(text, clues);
    if (masked === text) this.#clean.offer(text);
    return masked;
  }

  #search(text: string, clues: number): string {
    const { secrets } = this;
    let isQuery: boolean | undefined;
    const hasQuery = (): boolean => (isQuery ??= secrets!.hasQuery(text));
    return maskText(text, clues, secrets?.forms ?? NAMED_VALUES, {
      hiding: (name, inQuery) => this.#judgeOf(name, inQuery, hasQuery),
      counts: this.#rules.secrets?.counts,
      isAllowed: secrets?.allow.length ? this.#isAllowedAt : undefined,
    });
  }

  readonly #hiding: Hiding = (name) => this.#judgeOf(name);

  #judgeOf(name: string, inQuery = false, hasQuery?: () => boolean): Judge | undefined {
    const path = name.includes('[') ? name.replaceAll('[', '.').replaceAll(']', '') : name;
    const step = this.enter(path);
    if (step === null) return this.#remaindersBelow(path) ? this.secrets && ALWAYS : LISTED;
    const secrets = this.secrets && step.secrets;
    if (secrets === undefined) return undefined;
    if (step.#form === 'sibling' && hasQuery) return secrets.judgeOfBound(name, hasQuery);
    return (inQuery && secrets.judgeOfParameter(name)) || step.#judge;
  }

  readonly #isAllowedAt = (text: string, start: number): boolean => {
    NAME_BEFORE.lastIndex = start;
    const name = NAME_BEFORE.exec(text)?.[1];
    return name !== undefined && this.allows(name);
  };

  /** True if `secrets.allow` names the key, and `redact` does not. */
  allows(key: string): boolean {
    const step = this.enter(key);
    return step !== null && step.#remainders.some(isAllowed);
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

  /** As `enter`, where the value and the fields beside it have a say too. */
  enterField(source: object, key: string, value: unknown): RedactionStep | null {
    const step = this.enter(key);
    // That a secret is there, or is not, is no secret.
    if (step === null)
      return isFlag(value) && this.#remaindersBelow(key) !== undefined ? this : null;
    if (step.#judge !== undefined)
      return typeof value !== 'string' && !isFlag(value) && step.#judge(value, source)
        ? null
        : step;
    if (step.#form !== 'sibling') return step;
    if (step.secrets?.hidesField(source, key, value, this.#hiding)) return null;
    return key === 'args' && isRedisLogin(source, value) && step.#judgeOf('password') ? null : step;
  }

  /** The item after `earlier`, which may name it. `isEntry`: the list is a pair in another list. */
  enterItem(earlier: readonly unknown[], value: unknown, isEntry: boolean): RedactionStep | null {
    const index = earlier.length;
    const step = this.#enterIndex(index);
    const name = index > 0 ? earlier[index - 1] : undefined;
    if (step === null || typeof name !== 'string') return step;
    if (this.#form === 'pairs' && index % 2 === 1) return this.enter(name);
    return step.secrets?.hidesItem(name, value, isEntry, this.#hiding) ? null : step;
  }

  /** A path may name an item by its index or `*`, or pass through the list without naming one. */
  #enterIndex(index: number): RedactionStep | null {
    if (!this.#hasPaths) return this;
    const paths = this.#remainders.filter(([head]) => head !== ANY_DEPTH);
    const named = advance(paths, String(index));
    if (named.length === 0) return this;
    if (named.some(isMatched)) return null;
    const judge = named.some(isAllowed) ? undefined : this.#judge;
    return this.#stepFor([...this.#remainders, ...named], this.#form, judge);
  }

  #follow(key: string): RedactionStep | null {
    const remainders = this.#remaindersBelow(key);
    const { secrets } = this.#rules;
    const namesItself = secrets?.noteKey(key);
    if (remainders === undefined) return null;
    const isJudged = !namesItself && !remainders.some(isAllowed);
    const judge = isJudged ? secrets?.judgeOf(key, this.#judge) : undefined;
    return judge === ALWAYS ? null : this.#stepFor(remainders, this.#formOf(key), judge);
  }

  /** Undefined if `redact` hides the key. A dotted one counts as a path, as in OpenTelemetry. */
  #remaindersBelow(key: string): readonly Remainder[] | undefined {
    let remainders = this.#remainders;
    if (remainders.length === 0) return remainders;
    for (const segment of key.toLowerCase().split('.')) {
      remainders = advance(remainders, segment);
      if (remainders.some(isMatched)) return undefined;
    }
    return remainders;
  }

  #formOf(key: string): Form {
    const lower = key.toLowerCase();
    if (key === 'args' || this.#rules.secrets?.siblingKey.test(lower)) return 'sibling';
    return TEXT_KEY.test(lower) ? 'text' : PAIRS_KEY.test(lower) ? 'pairs' : undefined;
  }

  #stepFor(remainders: readonly Remainder[], form: Form, judge: Judge | undefined): RedactionStep {
    const distinct = new Map(remainders.map((path) => [path.join('.'), path]));
    const id = JSON.stringify([form, ...[...distinct.keys()].toSorted()]);
    const steps = this.#rules.steps.get(id) ?? [];
    let step = steps.find((one) => one.#judge === judge);
    if (!step) {
      step = new RedactionStep(this.#rules, [...distinct.values()], form, judge);
      this.#rules.steps.set(id, [...steps, step]);
    }
    return step;
  }
}

function pathOf(pattern: string): string[] {
  const path = segmentsOf(pattern);
  return path.length === 1 && path[0] !== '*' ? [ANY_DEPTH, ...path] : path;
}

function advance(remainders: readonly Remainder[], segment: string): Remainder[] {
  return remainders.flatMap((path) => {
    const name = path.at(-1) === ALLOW ? withoutSeparators(segment) : segment;
    if (path[0] === ANY_DEPTH) return path[1] === name ? [path, path.slice(2)] : [path];
    return path[0] === name || path[0] === '*' ? [path.slice(1)] : [];
  });
}

/** `secrets` finds a name however its words are joined, so `allow` must know it likewise. */
function withoutSeparators(name: string): string {
  return name.replace(/[-_]/g, '');
}

function isFlag(value: unknown): boolean {
  return value === null || typeof value === 'boolean';
}

function isMatched(remainder: Remainder): boolean {
  return remainder.length === 0;
}

function isAllowed(remainder: Remainder): boolean {
  return remainder[0] === ALLOW;
}
