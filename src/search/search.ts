// The search language of the panel's box, of its API's `q` and of `logferry query --where`.
import { isTraceId } from '../reading/dialects/trace-ids.js';
import type { Filter } from '../reading/filter.js';
import type { Bag } from '../record/values/kinds.js';
import { comparisonOf } from './comparisons.js';
import { parseSearch, SearchError, type Term } from './syntax.js';
import { hasWord } from './words.js';

export interface Search {
  matches(record: Bag): boolean;
  /** Met by every line that matches, so that a source can pass over the rest unparsed. */
  readonly hint: Pick<Filter, 'trace' | 'search'>;
}

/** Throws a `SearchError`, which points at the mistake. */
export function compileSearch(text: string): Search {
  const terms = parseSearch(text);
  const tests = terms.map((term): ((record: Bag) => boolean) => {
    const word = term.value.toLowerCase();
    if (term.path === undefined) return (record) => hasWord(record, word);
    return comparisonOf(term, (reason) => {
      throw new SearchError(reason, text, term.valueStart);
    });
  });
  return {
    matches: (record) => tests.every((test, i) => test(record) !== terms[i].isNegated),
    hint: hintOf(terms),
  };
}

function hintOf(terms: Term[]): Search['hint'] {
  const required = terms.filter(
    ({ isNegated, path, operator = '=' }) =>
      !isNegated && operator === '=' && path !== 'level' && path !== 'time',
  );
  const trace = required.find(({ path, value }) => path === 'trace_id' && isTraceId(value));
  if (trace) return { trace: trace.value.toLowerCase() };
  // A line may spell a fraction or an id in another way than its record does.
  const [search] = required
    .filter(({ value }) => !/^[+-]?[\d.]*[.e][+-]?\d*$|^[+-]?0\d|^[[{]/i.test(value))
    .flatMap(({ value }) => value.match(/[a-z\d]+/gi) ?? [])
    .map((run) => (/^[\da-f]{9,}$/i.test(run) ? run.slice(0, 8) : run))
    .toSorted((a, b) => b.length - a.length);
  return search ? { search } : {};
}
