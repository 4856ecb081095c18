// Secrets that a text names without `=` or `:`, as on a command line.
import { DASHES, LABEL, QUOTE, TAG } from '../masking/clues.js';
import { endOf, type Form, type Span } from '../masking/spans.js';
import { endsLine, quoted, wordAt } from '../masking/text-values.js';
import { isDiagnostic, isUnlikeAWord, isVariable } from '../masking/words.js';

const ARGUMENTS = /(?:'[^']*'|"[^"]*"|\\\r?\n|[^\n|;&'"])*?/.source;
/** Its flag takes no space. Before two ports, the name was a container's. */
const MYSQL = new RegExp(`^${ARGUMENTS} -p(?!\\d+:\\d)`);
const DOCKER = new RegExp(`^(?: --[\\w-]+[ =]\\S+){0,2} login${ARGUMENTS} -p[ =]`);
const REDIS = new RegExp(`^${ARGUMENTS} -a `);

/** A one-letter flag is a password's only to these: alone, in `bin`, or after an escaped newline. */
export const SHORT_FLAG: Form = {
  clue: DASHES,
  pattern:
    /(?<![\w/-](?<!bin\/|\.\/|\\n))(?:(mysql|mariadb)[a-z-]{0,8}|(docker|podman)|(redis|valkey)-cli|sshpass)(?:\.exe)?(?= )/g,
  locate(match) {
    const flag = match[1] ? MYSQL : match[2] ? DOCKER : match[3] ? REDIS : /^ -p ?/;
    const found = flag.exec(match.input.slice(endOf(match), endOf(match) + 256));
    return found ? argumentAt(match.input, endOf(match) + found[0].length) : undefined;
  },
};

export const PHRASES: Form[] = [
  SHORT_FLAG,
  // What follows is neither another flag nor a usage text's `<value>`.
  {
    clue: DASHES,
    pattern: /(?<![\w-])--(?!no-)(?<name>[\w-]{1,64})[ \t]{1,8}(?![-<[])/g,
    locate(match) {
      const span = argumentAt(match.input, endOf(match));
      return isDiagnostic(match.input.slice(span.start, span.end)) ? undefined : span;
    },
  },
  // To other programs than curl, `-u a:b` is a user and a group.
  {
    clue: DASHES,
    pattern: / (?:-[uU] ?|--(?:proxy-)?user[ =])(?=["']?[^\s:"']{0,128}:)/g,
    locate(match) {
      const [text, from] = [match.input, endOf(match)];
      if (!text.slice(Math.max(0, from - 1024), from).includes('curl')) return undefined;
      const [start, login] = [text.indexOf(':', from) + 1, quoted(text, from)];
      return login ? { start, end: login.end } : argumentAt(text, start);
    },
  },
  // XML.
  {
    clue: TAG,
    pattern:
      /<(?<name>[\w.:-]{1,64})(?: [^<>]{0,256})?>(?!(?:true|false|null)<)(?<value><!\[CDATA\[.{0,256}?\]\]>|[^<]+)(?=<\/\k<name>>)/dg,
  },
  // A name beside its value, printed: `[['pin', '…']]`, `name: 'pin', value: '…'`, `'--pin', '…'`.
  {
    clue: QUOTE,
    pattern:
      /['"],(?=\s{0,64}['"]?(?:[Vv]alue"?: ?['"]|(?<=['"])(?!--)))(?<=(?:[[\]],?\s{0,64}\[ ?['"]|(?:[Nn]ame|[Kk]ey|path)"?: ?['"](?=[^,]{1,65},\s{0,64}"?[Vv]alue)|['"]--)(?<name>[\w.-]{1,64})['"],)\s*(?:"?[Vv]alue"?: ?)?/g,
    locate: (match) => quoted(match.input, endOf(match)),
  },
  // What `console.log('JWT_SECRET', value)` prints.
  {
    clue: LABEL,
    pattern:
      /(?:pass(?:word|wd|phrase)?|pwd|secret|token|key|jwt|otp|pin) (?<=(?:^|[\s\]])(?<name>[a-z]{1,16} key|[a-z][\w.-]{2,63}) )(?![-=:(<[{\s]|\w{1,32}(?:=[^=\s]|:\/\/))/gi,
    locate: locateLabelled,
  },
];

/** Most often a sentence goes on here, so the value must look the part. */
function locateLabelled(match: RegExpExecArray): Span | undefined {
  const [text, name] = [match.input, match.groups!.name];
  const span = quoted(text, endOf(match)) ?? wordAt(text, endOf(match));
  const value = text.slice(span.start, span.end);
  if (isDiagnostic(value)) return undefined;
  if (/^(?!\d[\d.:T-]*(?:m?s|Z)?$)(?=.*\d).{6}/.test(value)) return span;
  if (!endsLine(text, span)) return undefined;
  const startsLine = '\n'.includes(text[endOf(match) - name.length - 2] ?? '');
  if (startsLine && isVariable(name)) return /^[a-z]+(?:ed|ing)$/.test(value) ? undefined : span;
  return value.length >= 6 && isUnlikeAWord(value) ? span : undefined;
}

function argumentAt(text: string, start: number): Span {
  return quoted(text, start) ?? wordAt(text, start, /[\s"']|$/g);
}
