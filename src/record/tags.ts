export const TAG_KEY = 'logferry.tag';
export const SUBTAGS_KEY = 'logferry.subtags';
/** What the caller gave, where that was not a well-formed tag. */
export const MALFORMED_TAG_KEY = 'logferry.malformed_tag';
/** Those of `log.tag(...)`. */
export const FREE_TAGS_KEY = 'logferry.tags';

/** Subtags of one tag, and free tags of one record, that are counted. */
export const MAX_TAGS = 16;

/** The subtag under which a tag with none is counted, and the sum of a tag's subtags. */
export const NO_TAG = 'no-tag';
export const TAG_TOTAL = 'tag-total';
