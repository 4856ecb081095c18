// One pass over a text says which forms of secret it could hold. For most texts, none.

export const [SEPARATOR, AT, TAG, QUOTE, COLOUR, TABLE] = [1, 2, 4, 8, 16, 32];
/** A run of word characters as long as the shortest key. */
export const LONG_WORD = 128;
/** As many digits as the shortest card number, with at most a space or a dash between two. */
export const DIGITS = 256;
/** A space or `(` after what ends like a word that leads to a secret: `Bearer`, `token`, `column`. */
export const LABEL = 512;
/** A word that starts with a dash, or has two in a row. */
export const DASHES = 1024;
/** Not found here: for what every text may hold. */
export const ANY = 2048;

/** The shortest secret is as in `pin=1`. */
const [SHORTEST_SECRET, SHORTEST_CARD, SHORTEST_KEY] = [5, 13, 16];

/** A hash or a UUID, alone. Every kind of key has more to it. */
const ID = /^[\da-f-]+$/;

const [LETTER, DIGIT, DASH, SPACE] = [128, 129, 130, 131];
const KINDS = [LETTER, DIGIT, DASH, SPACE, SEPARATOR, AT, TAG, QUOTE];
const MEMBERS = [/[a-z_]/i, /\d/, /-/, /[\s(]/, /[=:%]/, /@/, /</, /['"`]/];
const CLASSES = Uint8Array.from({ length: 128 }, (_, code) =>
  code === 0x1b ? COLOUR : KINDS[MEMBERS.findIndex((one) => one.test(String.fromCharCode(code)))],
);

const LABEL_ENDINGS = new Uint8Array(1 << 15);
const ENDINGS = 'rer sic ord swd ass ase pwd ret ken key jwt otp pin ied ins umn ath ues';
for (const ending of ENDINGS.split(' ')) LABEL_ENDINGS[endingOf(ending, 3)] = 1;

export function cluesIn(text: string): number {
  const { length } = text;
  if (length < SHORTEST_SECRET) return 0;
  let clues = 0;
  let word = 0;
  let digits = 0;
  for (let i = 0; i < length; i++) {
    const code = text.charCodeAt(i);
    const kind = code < 128 ? CLASSES[code] : code === 0x2502 ? TABLE : 0;
    if (kind === LETTER) {
      word++;
      digits = 0;
    } else if (kind === DIGIT) {
      word++;
      if (++digits === SHORTEST_CARD) clues |= DIGITS;
    } else if (kind === DASH) {
      if (++word === 1 || text.charCodeAt(i - 1) === code) clues |= DASHES;
    } else {
      if (word >= SHORTEST_KEY) clues |= LONG_WORD;
      if (kind !== SPACE) digits = 0;
      clues |= kind !== SPACE ? kind : word >= 3 && LABEL_ENDINGS[endingOf(text, i)] ? LABEL : 0;
      word = 0;
    }
  }
  return word >= SHORTEST_KEY && !(word === length && ID.test(text)) ? clues | LONG_WORD : clues;
}

/** The three letters before `end`, in either case, as a number. */
function endingOf(text: string, end: number): number {
  const first = ((text.charCodeAt(end - 3) & 31) << 5) | (text.charCodeAt(end - 2) & 31);
  return (first << 5) | (text.charCodeAt(end - 1) & 31);
}
