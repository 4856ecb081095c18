// A line's JSON, straight into bytes. It must be what `JSON.stringify` gives, to the byte, so all
// but plain data is left to that.
import { writeNumber } from '../../outputs/digits.js';
import type { Bag } from '../../record/values/kinds.js';

export type Stringify = (value: unknown) => string | undefined;

const [QUOTE, COMMA, COLON, BACKSLASH] = [0x22, 0x2c, 0x3a, 0x5c];
const USUAL_BYTES = 16 * 1024;
/** Up to this length, copying characters in JavaScript beats a call into the runtime. */
const SHORT_TEXT = 24;
/** Anything deeper may be a cycle. */
const MAX_DEPTH = 6;
const MAX_NUMBER_BYTES = 32;

// oxlint-disable-next-line no-control-regex
const NEEDS_ESCAPE = /[\u0000-\u001f"\\\ud800-\udfff]/;

const { hasOwnProperty } = Object.prototype;

/** A stack of lines, since a getter may log in the middle of one. */
export class LineWriter {
  bytes: Buffer = Buffer.allocUnsafeSlow(USUAL_BYTES);
  end = 0;

  /** Drops what was written from `start` on. */
  cut(start: number): void {
    this.end = start;
    if (start === 0 && this.bytes.length > USUAL_BYTES * 16)
      this.bytes = Buffer.allocUnsafeSlow(USUAL_BYTES);
  }

  textFrom(start: number): string {
    return this.bytes.toString('utf8', start, this.end);
  }

  /** Text that is JSON already. */
  raw(text: string): void {
    const { length } = text;
    const bytes = this.room(length * 3);
    const { end } = this;
    let i = 0;
    if (length <= SHORT_TEXT)
      for (let code; i < length && (code = text.charCodeAt(i)) < 0x80; i++) bytes[end + i] = code;
    this.end = end + (i === length ? length : bytes.write(text, end));
  }

  /** The own fields of a line's top level, each after a comma. */
  fields(source: Bag, stringify: Stringify): void {
    for (const key in source)
      if (hasOwnProperty.call(source, key)) this.field(key, source[key], stringify);
  }

  field(key: string, value: unknown, stringify: Stringify): void {
    if (value === undefined) return;
    const start = this.end;
    this.key(key);
    const afterKey = this.end;
    try {
      if (this.plain(value, 0)) return;
    } catch {
      // A getter threw, which `stringify` has a marker for.
    }
    this.end = afterKey;
    const json = stringify(value);
    if (json === undefined) this.end = start;
    else this.raw(json);
  }

  /** Turns the members from `start` on, each of which begins with a comma, into an object or a list. */
  enclose(start: number, open: number): void {
    const bytes = this.room(2);
    if (this.end === start) this.end++;
    bytes[start] = open;
    bytes[this.end++] = open + 2;
  }

  key(key: string): void {
    this.room(1)[this.end++] = COMMA;
    this.string(key);
    this.room(1)[this.end++] = COLON;
  }

  /** False, with the work half done, for anything but plain data. */
  private plain(value: unknown, depth: number): boolean {
    if (typeof value === 'string') this.string(value);
    else if (typeof value === 'number' && value >= 0 && value < 1e9)
      this.end = writeNumber(this.room(MAX_NUMBER_BYTES), this.end, value || 0);
    else if (typeof value === 'number') this.raw(Number.isFinite(value) ? `${value}` : 'null');
    else if (typeof value === 'boolean') this.raw(value ? 'true' : 'false');
    else if (value === null) this.raw('null');
    else
      return typeof value === 'object' && depth < MAX_DEPTH && this.nested(value as Bag, depth + 1);
    return true;
  }

  private nested(value: Bag, depth: number): boolean {
    if (value.toJSON !== undefined) return false;
    const start = this.end;
    if (Array.isArray(value)) {
      for (let i = 0; i < value.length; i++) {
        this.room(1)[this.end++] = COMMA;
        if (!this.plain(value[i], depth)) return false;
      }
      this.enclose(start, 0x5b);
      return true;
    }
    if (value.constructor !== Object) return false;
    for (const key in value) {
      if (!hasOwnProperty.call(value, key)) continue;
      const member = value[key];
      if (member === undefined) continue;
      this.key(key);
      if (!this.plain(member, depth)) return false;
    }
    this.enclose(start, 0x7b);
    return true;
  }

  private string(text: string): void {
    const { length } = text;
    const bytes = this.room(length * 3 + 2);
    let at = this.end;
    bytes[at++] = QUOTE;
    if (length > SHORT_TEXT) {
      if (NEEDS_ESCAPE.test(text)) return this.raw(JSON.stringify(text));
      at += bytes.write(text, at);
    } else {
      for (let i = 0; i < length; i++) {
        const code = text.charCodeAt(i);
        if (code < 0x80) {
          if (code < 0x20 || code === QUOTE || code === BACKSLASH)
            return this.raw(JSON.stringify(text));
          bytes[at++] = code;
          continue;
        }
        if (code >= 0xd800) return this.raw(JSON.stringify(text));
        if (code < 0x800) {
          bytes[at++] = 0xc0 | (code >> 6);
        } else {
          bytes[at++] = 0xe0 | (code >> 12);
          bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
        }
        bytes[at++] = 0x80 | (code & 0x3f);
      }
    }
    bytes[at] = QUOTE;
    this.end = at + 1;
  }

  private room(size: number): Buffer {
    return this.end + size <= this.bytes.length ? this.bytes : this.grow(size);
  }

  private grow(size: number): Buffer {
    const larger = Buffer.allocUnsafeSlow(this.end * 2 + size);
    this.bytes.copy(larger, 0, 0, this.end);
    return (this.bytes = larger);
  }
}

export const writer: LineWriter = new LineWriter();
