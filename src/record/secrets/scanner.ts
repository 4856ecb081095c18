// The one way in to this folder. An instance exists only while `secrets` is on.
import { ANY, cluesIn } from '../masking/clues.js';
import { NAMED_VALUES } from '../masking/named-values.js';
import { judgeOf, judgeOfParameter } from '../masking/names.js';
import { maskText, REDACTED, type Form, type Hiding } from '../masking/spans.js';
import { noneMasked, type SecretKind } from '../stats.js';
import { DATABASE_FORMS, hasQuery, judgeOfBound } from './databases.js';
import { LOOKS } from './looks.js';
import { PHRASES } from './phrases.js';
import { hidesField, hidesItem, SIBLING_KEY } from './siblings.js';

const hidingInKey: Hiding = (name, inQuery) => (inQuery ? judgeOfParameter(name) : judgeOf(name));

/** What `secrets` adds to `redact`: more names, more forms, and a count of what is masked. */
export class SecretScanner {
  counts: Record<SecretKind, number> = noneMasked();
  /** Until then, no map's keys need to be masked. */
  hasMetSecretKey = false;
  readonly forms: Form[];
  /** The clues that every text has: no clue rules out the user's own patterns. */
  readonly clues: number;
  readonly judgeOf = judgeOf;
  readonly judgeOfParameter = judgeOfParameter;
  readonly judgeOfBound = judgeOfBound;
  readonly hasQuery = hasQuery;
  readonly siblingKey = SIBLING_KEY;
  readonly hidesField = hidesField;
  readonly hidesItem = hidesItem;

  constructor(
    patterns: readonly RegExp[] = [],
    readonly allow: readonly string[] = [],
  ) {
    const own = patterns
      .map(({ source, flags }) => new RegExp(source, `${flags.replace(/[dgy]/g, '')}g`))
      .map((pattern): Form => ({ kind: 'pattern', clue: ANY, pattern }));
    this.forms = [...own, ...LOOKS, ...DATABASE_FORMS, ...PHRASES, ...NAMED_VALUES];
    this.clues = own.length > 0 ? ANY : 0;
  }

  /** A key may be a secret itself, as in a map from tokens to users. */
  maskKey(key: string): string {
    const search = { hiding: hidingInKey, counts: this.counts };
    return maskText(key, cluesIn(key) | this.clues, this.forms, search);
  }

  /** In place. True if any was masked. */
  maskKeys(keys: string[]): boolean {
    if (!this.hasMetSecretKey) return false;
    const given = [...keys];
    given.forEach((key, i) => (keys[i] = this.maskKey(key)));
    return given.some((key, i) => key !== keys[i]);
  }

  /** True if the key has the secret's value in it too, as `token=…` has, and so does not name one. */
  noteKey(key: string): boolean {
    const masked = this.uncounted(() => this.maskKey(key));
    this.hasMetSecretKey ||= masked !== key;
    return masked.includes(`=${REDACTED}`) || masked.includes(`: ${REDACTED}`);
  }

  /** For a second copy of values that a record has, or will have, too. */
  uncounted<T>(work: () => T): T {
    const { counts } = this;
    this.counts = noneMasked();
    try {
      return work();
    } finally {
      this.counts = counts;
    }
  }
}
