// Checkpoint format 1. A file is known by a hash of its first bytes, so it is still known after it
// has been renamed or gzipped, and a new file at the same path starts from its beginning.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { decodeText } from '../record/encoding.js';

const FORMAT_VERSION = 1;
const MAX_FILES = 10_000;

export const HEAD_BYTES = 4096;

export interface Mark {
  /** SHA-256 of the first `offset` bytes, or of the first 4,096 if that is fewer. */
  head: string;
  /** Bytes of UTF-8 text that are delivered. */
  offset: number;
}

export class Checkpoint {
  readonly #marks: Mark[] = [];

  constructor(private readonly path: string) {
    const text = existsSync(path) ? decodeText(readFileSync(path)) : '';
    if (text.trim() !== '') this.#marks = parse(path, text);
    mkdirSync(dirname(path), { recursive: true });
    this.#save();
  }

  find(head: Buffer): Mark | undefined {
    const hashes = new Map<number, string>();
    const fits = (mark: Mark): boolean => {
      const length = Math.min(mark.offset, HEAD_BYTES);
      if (!hashes.has(length)) hashes.set(length, hash(head, length));
      return length <= head.length && hashes.get(length) === mark.head;
    };
    return this.#marks.filter(fits).toSorted((a, b) => b.offset - a.offset)[0];
  }

  advance(earlier: Mark | undefined, head: Buffer, offset: number): Mark {
    const mark = { head: hash(head, Math.min(offset, HEAD_BYTES)), offset };
    const index = earlier ? this.#marks.indexOf(earlier) : -1;
    if (index >= 0) this.#marks.splice(index, 1);
    if (this.#marks.push(mark) > MAX_FILES) this.#marks.shift();
    this.#save();
    return mark;
  }

  #save(): void {
    writeFileSync(
      `${this.path}.tmp`,
      `${JSON.stringify({ v: FORMAT_VERSION, files: this.#marks })}\n`,
      { flush: true },
    );
    renameSync(`${this.path}.tmp`, this.path);
  }
}

function hash(head: Buffer, length: number): string {
  return createHash('sha256').update(head.subarray(0, length)).digest('hex');
}

function parse(path: string, text: string): Mark[] {
  try {
    const { v, files } = JSON.parse(text) as { v: number; files: Mark[] };
    if (
      v === FORMAT_VERSION &&
      files.every(({ head, offset }) => typeof head === 'string' && offset >= 0)
    )
      return files;
  } catch {
    // The same message serves.
  }
  throw new Error(`${path} is not a checkpoint of format ${FORMAT_VERSION}`);
}
