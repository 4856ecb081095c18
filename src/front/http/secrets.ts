import type { CoreLogger } from '../../core/call.js';
import { judgeInRequest, judgeOfParameter } from '../../record/masking/names.js';
import { decodeAscii, REDACTED } from '../../record/masking/spans.js';

/** Knows secrets by their names: our list, the user's list, and the pipeline's `redact`. */
export class Masker {
  constructor(
    private readonly names: readonly string[],
    private readonly core: CoreLogger,
  ) {}

  /** Without a `value`, the name alone decides. */
  isSecret(name: string, value?: unknown, judgeOf = judgeInRequest): boolean {
    if (this.names.includes(name.toLowerCase()) || this.core.isRedacted(name)) return true;
    return judgeOf(name)?.(value) === true && !this.core.isAllowed?.(name);
  }

  query(query: string): string {
    return query.replace(
      /(^|[&;#])([^&;#=]*)=([^&#]*)/g,
      (pair, before: string, name: string, value: string) => {
        // A value may itself be a URL with a query, as a redirect target is.
        const names = [name, ...(decodeAscii(value).match(/[^?&;#=]+(?==[^=])/g) ?? [])];
        const isSecret = names.some((one, i) =>
          this.isSecret(decodeAscii(one), i === 0 ? value : undefined, judgeOfParameter),
        );
        return isSecret && value !== '' ? `${before}${name}=${REDACTED}` : pair;
      },
    );
  }

  url(url: string): string {
    const at = url.search(/[?#]/) + 1 || url.length;
    return url.slice(0, at).replace(/\/\/[^/]*@/, `//${REDACTED}@`) + this.query(url.slice(at));
  }

  /** For `JSON.parse`, and for copies of parsed data. */
  readonly reviver = (key: string, value: unknown): unknown =>
    key !== '' && this.isSecret(key, value) ? REDACTED : value;
}
