// The names whose values are secret. A name is read as words: `X-Api-Key` and `xApiKey` are one.
import { peek } from './arguments.js';
import { ALWAYS, type Judge } from './spans.js';
import { isCount, isLikeAKey, isUnlikeAWord, isVariable } from './words.js';

/** Secret wherever they stand in a name, even inside a word. */
const PARTS =
  /pass_?(?:word|wd|phrase|code)|secret(?!ar)|token(?!s|i[sz])|(?:access|refresh|auth|api|id|bearer)_?tokens|credential|authori[sz]ation|(?:api|access|private|subscription|signing|encryption|master|account|license|auth|session)_?key|jwt|csrf|xsrf|samlre|card_?number/;

/** They have other meanings too, so a field's name must end in one, or in one and a `VALUE` word. */
const LONG_WORDS = 'cookies?|session|signature|assertion|verifier';
const SHORT_WORDS = 'auth|pass|pwd|sig|t?otp|pin|sid|cv[vc]';
const VALUE = 'id|code|value|header|string|hash';
const LAST_WORD = new RegExp(`(?:${LONG_WORDS}|_(?:${SHORT_WORDS}))(?:_?(?:${VALUE}))?_$`);
const isSecret = (words: string): boolean => PARTS.test(words) || LAST_WORD.test(words);
const ANY_WORD = new RegExp(`${LONG_WORDS}|_(?:${SHORT_WORDS}|key)_`);

/** These say something about a secret, or are another kind of key: `tokenCount`, `sort_key`. */
const HARMLESS =
  /^_(?:has|is|use|with|num|needs|requires)_|_(?:count|length|size|limit|usage|used|budget|total|type|kind|name|arn|path|file|url|uri|endpoint|at|time|ms|seconds|ttl|expiry|expires|expires_in|expiration|expired|valid|enabled|required|policy|status|error|exception|method|provider|version|stdin|symbol|action|address|strength|issuer|scopes?|attempts|algorithm)_$|^_jsonwebtoken_$|_(?:token|secret|credential|key)_id_$|_(?:sort|partition|primary|foreign|cache|idempotency|public)_key_$|_allow_credentials_$/;

/** The keys that look like a login and are none. */
const KEY_VARIABLE =
  /[A-Z\d](?<!(?<![A-Z])(?:S3|OBJECT|SORT|PARTITION|CACHE|IDEMPOTENCY|SITE|PUBLIC|PUBLISHABLE))_KEY$/;

/** A model's tokens or a currency's are measured: `costPerToken`. */
const MEASURE = /_(?:per|first|to_last|inter|max|min|avg|total)_(?:[a-z]+_)?token_$/;
const TOKEN_LAST = new RegExp(`tokens?(?:_?(?:${VALUE}))?_$`);

/** In a text, a list or an object counts if a string is among its first values. */
const hasText: Judge = (value) =>
  typeof value === 'string' &&
  !isCount(value) &&
  /^(?:.?[A-Za-z]|[^[{]|\[\s*\\*["']|[^\]}]{0,256}?: ?\\*["'])/.test(value.slice(0, 300));
const isNoCount: Judge = (value) => !isCount(value);
const isNoWord: Judge = (value) =>
  isCount(value) ? /^\d{6}/.test(`${value}`) : typeof value !== 'string' || isUnlikeAWord(value);
const isNoPath: Judge = (value) => typeof value !== 'string' || !/^(?:\/|[A-Z]:[\\/])/.test(value);
/** A pass may be a round of some work, or the number of tests that passed. */
const isNoTally: Judge = (value, around) =>
  !isCount(value) || String(value).length > (countsFailures(around) ? 5 : 2);

function countsFailures(around: object | string = ''): boolean {
  if (typeof around === 'string') return /\bfail(?:ed|ures)?\\?["']?[=:] ?\d/i.test(around);
  return ['fail', 'failed', 'failures'].some((key) => isCount(peek(around, key)));
}

/** Undefined for a name that is not secret. `above` is the judge of the object that has the name. */
export function judgeOf(name: string, above?: Judge): Judge | undefined {
  const words = wordsOf(name);
  const otherwise = KEY_VARIABLE.test(name) ? isLikeAKey : undefined;
  // OpenTelemetry's attribute names a visit, and is no login.
  if (name === 'session.id' || HARMLESS.test(words)) return otherwise;
  if (!isSecret(words)) return above === hasText || words.endsWith('tokens_') ? hasText : otherwise;
  if (words === '_pwd_') return isNoPath;
  if (words.endsWith('_pass_')) return isNoTally;
  if (isSecret(words.replaceAll('token', '')) || words.includes('tokens')) return ALWAYS;
  if (MEASURE.test(words)) return isNoCount;
  return TOKEN_LAST.test(words) || isVariable(name) ? ALWAYS : isNoWord;
}

/** In a request, a word such as `auth` or `key` is seldom anything else. */
export function judgeInRequest(name: string): Judge | undefined {
  const words = wordsOf(name);
  if (HARMLESS.test(words)) return undefined;
  return (isSecret(words) && judgeOf(name)) || (ANY_WORD.test(words) ? ALWAYS : undefined);
}

/** In a query, `code` and `ticket` are how OAuth and single sign-on hand over a login. */
export function judgeOfParameter(name: string): Judge | undefined {
  return /^(?:code|ticket)$/i.test(name) ? ALWAYS : judgeInRequest(name);
}

function wordsOf(name: string): string {
  return `_${name.replace(/([a-z\d])([A-Z])/g, '$1_$2')}_`.toLowerCase().replace(/[^a-z]+/g, '_');
}
