// After a secret's name, a sentence may go on: "bad token: it has expired".

/** False for what could be a word of a sentence, as in "Bearer token is missing". */
export function isUnlikeAWord(text: string): boolean {
  if (text.length >= 20) return true;
  // Nearly every long word has one of these endings.
  if (text.length >= 13 && !/(?:ion|al|ed|ing|ly|nt|ble|ce|ty)s?\W*$/i.test(text)) return true;
  return !/^[([]?(?:[A-Z]?[a-z'-]*|[A-Z]*|\d{1,3})[.,:!?)\]]*$/.test(text);
}

/** Whether the value looks generated, and is no word, code or file name. */
export function isLikeAKey(text: unknown): boolean {
  const value = typeof text === 'string' && /^(?:base64:)?([\w+/=.-]{8,128})/.exec(text)?.[1];
  if (!value || /\.[a-z]{2,4}$/.test(value)) return false;
  const runs = value.match(/[A-Za-z\d]{8,}/g) ?? [];
  return runs.some((run) => run.length >= 24 || (/\d/.test(run) && /\D/.test(run)));
}

/** What stands where there is no secret, or a query's placeholder. */
export function isEmptyValue(text: string): boolean {
  return /^(?:true|false|null|undefined|\?|\$(?:slonik_)?\d\d?|)$/.test(text);
}

/** As in `1,024`, `8k` or `6m0s`. */
export function isCount(value: unknown): boolean {
  if (typeof value !== 'string') return typeof value === 'number' || typeof value === 'bigint';
  return /^(?:\d[\d.,hms]{0,8}k?)?$/.test(value);
}

export function isVariable(name: string): boolean {
  return /^[A-Z\d]+_[A-Z\d_]+$/.test(name);
}

export function isPunctuation(text: string): boolean {
  return /^[^\p{L}\p{N}]{0,3}$/u.test(text);
}

const STATES =
  'not?|none|ok|found|present|yes|set|unset|empty|missing|required|invalid|valid|expired|revoked|incorrect|wrong|mismatch|unknown|unauthori[sz]ed|forbidden|denied|failed|failure|error|timeout|success|changed|updated';

const DIAGNOSTICS = [
  // A state, alone or in a code such as `user-not-found`.
  new RegExp(`^(?:[a-z]{1,16}[/_-]){0,4}(?:${STATES})(?:[/_-][a-z]{1,16}){0,4}[.,:!]?$`, 'i'),
  /^(?:is|was|must|too|flag|option|and|or|to)$/,
  /^\[?(?:(?:[A-Z][A-Za-z]{0,63})?(?:Error|Exception)|E[A-Z]{3,15})[\]:]?$/,
  // A path or a source file. Base64 may start with a slash too, but seldom with a lower-case folder.
  /^(?:(?:~|\.\.?|[A-Z]:)[\\/]|\/(?:[a-z]{2,12}|Users)\/)[\w.@\\/-]*:?$/,
  /^[\w./-]+\/[\w.-]+\.[cm]?[jt]sx?$/,
  /^[v^~]?\d{1,4}\.\d{1,4}\.\d{1,4}(?:-[a-z]{1,8}[.\d]{0,4})?$/,
];

/** A state, an error's name, a path or a version: it says what went wrong, and is no secret. */
export function isDiagnostic(text: string): boolean {
  if (text.length > 256) return false;
  return isEmptyValue(text) || isPunctuation(text) || DIAGNOSTICS.some((form) => form.test(text));
}
