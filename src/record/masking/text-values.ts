// Where the value that follows a name in a text starts and ends.
import { endOfRun, REDACTED, type Span } from './spans.js';
import { isDiagnostic, isEmptyValue, isPunctuation, isUnlikeAWord, isVariable } from './words.js';

/** A name as it stands in a text: after `query` (`?` or `&`), and before its closing `quote`. */
interface Pair extends Record<'before' | 'name' | 'query' | 'quote' | 'separator', string> {
  /** `redact` has the name. */
  readonly isListed: boolean;
}

// Where the value of `name=value` ends.
const IN_QUERY = /[&#\s"<>]|\\"|['),]{1,3}(?:\s|$)|$/g;
const ENCODED = /[&#\s"<>]|%26|$/g;
/** A password may hold `&` or `;`, so these end it only before another name, such as `User Id=`. */
const IN_TEXT =
  /[\s"]|\\"|[&;](?:[\s"']|\\"|$|[\w.%[\]-]{1,64}=(?!=)|[A-Z][a-z]{1,15}(?: [A-Z](?:[a-z]{1,15}|D)){1,3}=)|(?:,|(?:\\r)?\\n)\w{1,64}=|['),.}]{1,3}(?:\s|$)|$/g;
/** A value that may have spaces ends with its line, at the next name, or with the string it is in. */
const IN_LINE =
  /[\r\n]|;(?:[A-Z][a-z]{1,15} ){1,3}\w{1,16}=|(?:[&;,] ?| )[\w.%[\]-]{1,64}=(?![=\s]|$)|, [\w$]{1,64}: |;?\\?["'](?:, ?\\?["']|,? ?(?:[}\]]|$)|, \w{1,64}: )|[;,]$| \}|$/gm;
/** The rest of a value in a connection string, where only `;` parts the settings. */
const SETTING = /[^;=\r\n"]{1,128};\w[\w ]{0,32}=/y;

const SCHEME = /(?:Bearer|Basic|Token|Digest|Negotiate|NTLM|OAuth|(?:Api)?Key|Bot|SSWS|Splunk) +/iy;
const SPACES = /[ \t]{1,16}/y;
/** The name has no value, and ends a JSON string. */
const CLOSING_QUOTE = /\\{0,7}"(?:, ?\\{0,7}"|[}\]]{1,8}(?:[,"\\]|$))/y;
/** An object or a list, as JSON or `util.inspect` has it, and no `[tag]` in a sentence. */
const NESTED =
  /(?:[A-Z]\w{0,31}(?:\(\d+\))? |\[Object: null prototype\] )?[[{](?:[\s"'\\[{]|\d+,)/y;
const NUMBER = /-?\d[\d.eE+-]*/y;
/** A number or a buffer in a printed object. */
const MEMBER = /\d+(?=,\s|\s+\})|<Buffer [\w .]*>/y;

export function valueAfter(text: string, at: number, pair: Pair): Span | undefined {
  const { before, quote, separator } = pair;
  const isTight = quote === '' && (separator === '=' || separator[0] === '%');
  const from = isTight ? at : endOfRun(text, at, SPACES);
  if (quote === '' && endOfRun(text, from, CLOSING_QUOTE) > from) return undefined;
  const string = quoted(text, from);
  if (string && (isTight || quote || pair.isListed)) return string;
  // A parser's complaint is no secret: `Unexpected token: '<'`.
  if (string) return isPunctuation(text.slice(string.start, string.end)) ? undefined : string;
  if (isTight) {
    const hasSpaces = pair.isListed || before.endsWith(';') || endOfRun(text, from, SETTING) > from;
    const inText = hasSpaces && text[from] !== ' ' ? IN_LINE : IN_TEXT;
    const ending = separator !== '=' ? ENCODED : pair.query ? IN_QUERY : inText;
    const word = wordAt(text, endOfRun(text, from, SCHEME), ending);
    return isEmptyValue(text.slice(word.start, word.end)) ? undefined : word;
  }
  const isNested = quote ? '{['.includes(text[from]) : endOfRun(text, from, NESTED) > from;
  const literal = quote ? NUMBER : !pair.isListed && /[{,\s] $/.test(before) ? MEMBER : undefined;
  const end = isNested ? endOfNested(text, from) : literal ? endOfRun(text, from, literal) : from;
  // The mask is in the name's quotes, so that JSON stays valid.
  if (quote || end > from) return { start: from, end, mask: quote + REDACTED + quote };
  return looseValue(text, from, pair);
}

const OPENING_QUOTE = /\\{0,7}["'`]/y;
/** SQL doubles a quote, and `util.inspect` joins a string's lines with a plus. */
const GOES_ON = /'(?=')|. \+\n +(?=["'`])/y;

/** The inside of a string, which may itself be inside a JSON string, with its quotes escaped. */
export function quoted(text: string, from: number): Span | undefined {
  const start = endOfRun(text, from, OPENING_QUOTE);
  if (start === from) return undefined;
  const escapes = start - from - 1;
  for (let i = start, quote = text[start - 1], slashes = 0; i < text.length; i++) {
    if (text[i] === quote && slashes % (2 * escapes + 2) === escapes) {
      const next = endOfRun(text, i, GOES_ON);
      if (next === i) return { start, end: i - escapes };
      quote = text[(i = next)];
    }
    slashes = text[i] === '\\' ? slashes + 1 : 0;
  }
  return { start, end: text.length };
}

/** From `start` to the next match of `ending`, which must match the end of the text too. */
export function wordAt(text: string, start: number, ending = IN_TEXT): Span {
  ending.lastIndex = start;
  return { start, end: ending.exec(text)!.index };
}

/** A closing bracket that does not end the value: `(1), (2)` and `Map(1) { … }`. */
const ANOTHER = /[)\]](?:, ?\(| [{[](?=\s))/y;

export function endOfNested(text: string, start: number): number {
  for (let i = start, depth = 0; i < text.length; i++) {
    const inside = quoted(text, i);
    if (inside) i = inside.end + (inside.start - i) - 1;
    else if ('{[('.includes(text[i])) depth++;
    else if ('}])'.includes(text[i]) && --depth === 0 && endOfRun(text, i, ANOTHER) === i)
      return i + 1;
  }
  return text.length;
}

const HEADER_VALUE = /[^\r\n]{1,16384}(?=\r\n)/y;
const COOKIES = /[^\s;="']{1,256}=[^\s;"']*(?:; ?[^\s;"']+){0,256}/y;
/** Any word may be a scheme, if what follows it is no word. */
const ANY_SCHEME = /(?:[A-Z][A-Za-z-]{0,18}\d?|[a-z]{1,12}) (?=\S{4})(?=\S{0,12}[\d=_]|\S{13})/y;
/** As Digest, OAuth 1 and AWS have them: `a="b", c=d`. */
const PARAMETERS =
  /(?:[\w-]{1,32} )?(?:[\w-]{1,32}=(?:\\{0,7}"[^"\r\n]*"(?![\]}])|[^\s,"'\\]+)(?:, {0,2}(?=[\w-]{1,32}=))?){1,32}/y;

/** After `name: `, which may as well be part of a sentence. */
function looseValue(
  text: string,
  from: number,
  { name, before, isListed }: Pair,
): Span | undefined {
  const isLogin = /authorization$/i.test(name);
  let start = endOfRun(text, from, SCHEME);
  let end = /(?:^|\n)$/.test(before) ? endOfRun(text, start, HEADER_VALUE) : start;
  if (end === start && /cookie$/i.test(name)) end = endOfRun(text, start, COOKIES);
  if (end === start && isLogin) {
    if (start === from) start = endOfRun(text, from, ANY_SCHEME);
    end = endOfRun(text, start, PARAMETERS);
  }
  if (end > start) return { start, end };
  if (isListed) return wordAt(text, start, IN_LINE);
  const word = wordAt(text, start);
  const value = text.slice(start, word.end);
  if (isDiagnostic(value)) return undefined;
  const isPassword = endsLine(text, word) && /pass_?(?:word|wd|phrase)$/i.test(name);
  const isSure = isPassword || isVariable(name) || (isLogin && start > from);
  return isSure || isUnlikeAWord(value) ? word : undefined;
}

export function endsLine(text: string, { end }: Span): boolean {
  return end === text.length || '\r\n'.includes(text[end]);
}
