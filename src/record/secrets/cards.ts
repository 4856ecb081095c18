import { DIGITS } from '../masking/clues.js';
import type { Form } from '../masking/spans.js';

/** Whole or in the groups printed on a card, and no part of a longer id or of a decimal. */
export const CARD: Form = {
  kind: 'card',
  clue: DIGITS,
  pattern:
    /(?<!\w|\w-|\d\.)[2-6](?=(\d{12,18}|\d{3}([ -])(?:\d{4}\2\d{4}\2\d{4}(?:\2\d{3})?|\d{6}\2\d{4,5}))(?!\w|-\w|\.\d))/g,
  locate({ 0: first, 1: rest, 2: gap, index: start }) {
    // A fifth group may be some other number.
    const card = [first + rest, gap ? first + rest.slice(0, 18) : ''].find(isCard);
    return card === undefined ? undefined : { start, end: start + card.length };
  },
};

/** By a number's length, its prefixes: Visa, Diners, Amex, Mastercard, Discover, UnionPay, JCB, Maestro, Mir. */
const ISSUERS: Record<number, RegExp | undefined> = {
  13: /^4/,
  14: /^3(?:0[0-5]|[689])/,
  15: /^3[47]/,
  16: /^(?:4|5[1-5]|222[1-9]|22[3-9]|2[3-6]|27[01]|2720|6011|64[4-9]|6[25]|35(?:2[89]|[3-8])|3(?:0[0-5]|[689])|50(?:18|20|38)|5893|6304|6759|676[1-3]|220[0-4])/,
  19: /^(?:4|6011|64[4-9]|6[25]|50(?:18|20|38)|5893|6304|6759|676[1-3]|220[0-4])/,
};

/** The Luhn check, which passes over the spaces or dashes between groups, and then the issuer. */
function isCard(text: string): boolean {
  let [sum, length] = [0, 0];
  for (let i = text.length - 1; i >= 0; i--) {
    const digit = text.charCodeAt(i) - 0x30;
    if (digit >= 0) sum += length++ % 2 === 0 ? digit : digit * 2 - (digit > 4 ? 9 : 0);
  }
  return sum % 10 === 0 && ISSUERS[length]?.test(text.replace(/\D/g, '')) === true;
}
