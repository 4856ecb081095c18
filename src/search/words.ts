// Words and phrases: looked for in what a record says, and not in what all of a process's records share.
import { isBag, type Bag } from '../record/values/kinds.js';
import { withoutColours } from './syntax.js';

const UNSEARCHED = new Set([
  'resource',
  'hostname',
  'pid',
  'level',
  'time',
  'v',
  'trace_flags',
  'link.trace_id',
  'link.span_id',
  'otel.scope.version',
  'otel.severity_number',
]);

/** A row shows their values alone. */
const UNNAMED = /^(?:msg|name|service|err|src|thread|req_id|logferry\..*)$/;

/** A shorter word would turn up in random ids by chance. */
const LEAST_ID_PREFIX = 8;

/** `word` is in lower case. */
export function hasWord(record: Bag, word: string): boolean {
  const isIn = (text: string): boolean => withoutColours(text).toLowerCase().includes(word);
  const isWithin = (value: unknown, withKeys: boolean): boolean => {
    if (Array.isArray(value)) return value.some((item) => isWithin(item, withKeys));
    if (!isBag(value)) return value !== undefined && isIn(String(value));
    return Object.keys(value).some(
      (key) => (withKeys && isIn(key)) || isWithin(value[key], withKeys),
    );
  };
  return Object.keys(record).some((key) => {
    const value = record[key];
    if (UNSEARCHED.has(key)) return false;
    if (key === 'trace_id' || key === 'span_id')
      return word.length >= LEAST_ID_PREFIX && String(value).toLowerCase().startsWith(word);
    if (!UNNAMED.test(key)) return isIn(key) || isWithin(value, true);
    // The SDKs' name for a service that was given none ends in the runtime's.
    const isDefault =
      key !== 'msg' && typeof value === 'string' && value.startsWith('unknown_service:');
    return !isDefault && isWithin(value, false);
  });
}
