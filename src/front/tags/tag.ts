import { MALFORMED_TAG_KEY, MAX_TAGS, NO_TAG, SUBTAGS_KEY, TAG_KEY } from '../../record/tags.js';
import { firstCharacters } from '../../record/text.js';
import { MAX_NAME_LENGTH } from '../../record/values/limits.js';

const MAX_CACHED_TAGS = 1024;

/** No well-formed tag is longer, so nothing past this is parsed. */
const MAX_TAG_LENGTH = (MAX_TAGS + 1) * (MAX_NAME_LENGTH + 1);

export interface Tag {
  /** `main@a#b`, as repaired. */
  readonly text: string;
  readonly main: string;
  /** The subtags, or `no-tag`. */
  readonly counted: readonly string[];
  readonly fields: object;
}

const cache = new Map<string, Tag>();

/**
 * The first `@` or `#` ends the main tag, and each further one starts a subtag. Parts are trimmed
 * and cut, and empty ones are dropped. A record keeps the original of a tag that this changed.
 */
export function parseTag(given: unknown, defaultMain: string): Tag {
  const known = typeof given === 'string' ? cache.get(given) : undefined;
  if (known) return known;
  const source = typeof given === 'string' || typeof given === 'number' ? String(given) : '';
  const [first, ...rest] = source
    .slice(0, MAX_TAG_LENGTH)
    .split(/[@#]/)
    .map((part) => firstCharacters(part.trim(), MAX_NAME_LENGTH));
  const main = first || defaultMain;
  const subtags = rest.filter(Boolean).slice(0, MAX_TAGS);
  const text = subtags.length > 0 ? `${main}@${subtags.join('#')}` : main;
  const fields: Record<string, unknown> = { [TAG_KEY]: main, [SUBTAGS_KEY]: subtags };
  if (text !== given && given !== undefined) fields[MALFORMED_TAG_KEY] = given;
  const tag = { text, main, counted: subtags.length > 0 ? subtags : [NO_TAG], fields };
  // A full cache is left as it is: turning it over would move a stream of ids into the old heap.
  if (text === given && cache.size < MAX_CACHED_TAGS) cache.set(text, tag);
  return tag;
}
