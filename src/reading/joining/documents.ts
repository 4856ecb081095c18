import { endOfString } from '../../record/exact-json.js';
import { parseLine } from '../parse.js';
import type { Give, Joiner, JoinLimit, Piece } from './joiner.js';

const OPENING = /^[\s,]*(?:\{|\[\s*(?:\{|$))/;
const PUNCTUATION = /^\s*[\],]\s*$/;
const WORD = /[\d.eE+-]*Infinity|[\d.eE+-]+|true|false|null|NaN/y;

/**
 * Joins the lines of indented JSON. An array is given one object at a time, so it may be of any
 * length. As soon as the lines cannot be JSON, they are given as they came.
 */
export class DocumentJoiner implements Joiner {
  /** The last text given, which tells whose closing bracket a lone `]` is. */
  last = '';
  #pieces: Piece[] = [];
  #size = 0;
  /** The brackets that are open, from the outermost object in. */
  #open: string[] = [];
  #previous = '';
  #hasObject = false;

  constructor(
    private readonly give: Give,
    private readonly limit: JoinLimit,
  ) {}

  get held(): Piece[] {
    return this.#pieces.slice(0, 1);
  }

  take(piece: Piece): void {
    const { text } = piece;
    if (this.#pieces.length > 0 && !this.#scan(text)) this.release();
    if (this.#pieces.length === 0) {
      if (PUNCTUATION.test(text) && parseLine(this.last).entries.length > 0) {
        this.last = '';
        return;
      }
      const isWhole = text[0] === '{' && text.endsWith('}');
      if (isWhole || !OPENING.test(text) || !this.#scan(text)) return this.#finish([piece]);
    }
    this.#pieces.push(piece);
    this.#size += text.length + 1;
    if (this.#hasObject && this.#open.length === 0) {
      this.#finish([{ ...this.#pieces[0], text: this.#pieces.map((one) => one.text).join('\n') }]);
    } else if (this.#size > this.limit.maxLine) {
      this.limit.onTooLong(this.#pieces[0]);
      this.release();
    }
  }

  release(): void {
    this.#finish(this.#pieces);
  }

  #finish(pieces: Piece[]): void {
    [this.#pieces, this.#size, this.#open, this.#hasObject] = [[], 0, [], false];
    for (const piece of pieces) {
      if (piece.text.trim() !== '') this.last = piece.text;
      this.give(piece);
    }
  }

  /** False if the line cannot go on from those before it. */
  #scan(text: string): boolean {
    const open = this.#open;
    for (let at = 0; at < text.length; at++) {
      const character = text[at];
      if (character === ' ' || character === '\t') continue;
      if (character === '{') {
        // A record at the margin follows a torn line. It is no value of that line.
        const isMember = open.at(-1) === '[' && '[,'.includes(this.#previous);
        if (open.length > 0 && !isMember && (at === 0 || this.#previous !== ':')) return false;
        this.#hasObject = open.push(character) > 0;
      } else if (open.length === 0) {
        if (!'[],'.includes(character)) return false;
      } else if (character === '[') {
        open.push(character);
      } else if (character === '}' || character === ']') {
        if (open.pop() !== (character === '}' ? '{' : '[')) return false;
      } else if (character !== ',' && character !== ':') {
        WORD.lastIndex = at;
        const end =
          character === '"' ? endOfString(text, at) : WORD.test(text) ? WORD.lastIndex : -1;
        if (end < 0) return false;
        at = end - 1;
      }
      this.#previous = character;
    }
    return true;
  }
}
