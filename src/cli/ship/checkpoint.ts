// Checkpoint format 2: `{ v, files, named }`, which are the members of `Marks`. Format 1 had only
// the `head` and the `offset` of each file.
import { existsSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Marks, type Mark } from '../../reading/following/marks.js';
import { decodeText } from '../../record/encoding.js';
import { isBag } from '../../record/values/kinds.js';

const FORMAT_VERSION = 2;

export class Checkpoint {
  /** How far the files have been read, which is ahead of what is delivered. */
  readonly marks: Marks;
  #delivered: string;

  constructor(private readonly path: string) {
    const text = existsSync(path) ? decodeText(readFileSync(path)) : '';
    const { files, named } = text.trim() === '' ? { files: [], named: {} } : parse(path, text);
    this.marks = new Marks(files, new Map(Object.entries(named)), () => this.#write());
    this.#delivered = this.snapshot();
    mkdirSync(dirname(path), { recursive: true });
    this.#write();
  }

  /** It may be in a folder that is being shipped. */
  isOwnFile(path: string): boolean {
    return resolve(path.replace(/\.tmp$/, '')) === resolve(this.path);
  }

  snapshot(): string {
    return JSON.stringify([...this.marks.all]);
  }

  /** All that had been read when `snapshot` was taken is now delivered. */
  save(snapshot: string): void {
    if (snapshot === this.#delivered) return;
    this.#delivered = snapshot;
    this.#write();
  }

  #write(): void {
    const named = JSON.stringify(Object.fromEntries(this.marks.named));
    const text = `{"v":${FORMAT_VERSION},"files":${this.#delivered},"named":${named}}\n`;
    writeFileSync(`${this.path}.tmp`, text, { flush: true });
    renameSync(`${this.path}.tmp`, this.path);
  }
}

function parse(path: string, text: string): { files: Mark[]; named: Record<string, number> } {
  try {
    const { v, files, named = {} } = JSON.parse(text);
    const isValid =
      Array.isArray(files) &&
      files.every(isMark) &&
      isBag(named) &&
      Object.values(named).every(Number.isFinite);
    if (isValid && v === FORMAT_VERSION) return { files, named: named as Record<string, number> };
    const written = statSync(path).mtimeMs;
    if (isValid && v === 1)
      return { files: files.map(({ head, offset }) => ({ head, offset, written })), named: {} };
  } catch {
    // The same message serves.
  }
  throw new Error(`${path} is not a checkpoint of format 1 or ${FORMAT_VERSION}`);
}

function isMark(mark: unknown): mark is Mark {
  if (!isBag(mark)) return false;
  const {
    head,
    tail = '',
    file = '',
    path = '',
    offset,
    lines = 0,
    written = 0,
    sought = 0,
  } = mark;
  return (
    [head, tail, file, path].every((text) => typeof text === 'string') &&
    [offset, lines].every((count) => Number.isSafeInteger(count) && (count as number) >= 0) &&
    [written, sought].every(Number.isFinite)
  );
}
