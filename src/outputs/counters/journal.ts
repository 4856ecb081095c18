// Where the lines of the counter history are kept.
import {
  appendFileSync,
  closeSync,
  fstatSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  realpathSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { withFileLock } from '../../platform/file-lock.js';
import { decodeText, encodingOf } from '../../record/encoding.js';

/** Far above what compaction leaves, so a larger file is not a counter file. */
const MAX_READ_BYTES = 64 * 1024 * 1024;

export interface Journal {
  readonly name: string;
  read(): string;
  /** Appends, and returns the new size. */
  append(lines: string): number;
  replace(lines: string): void;
  /** Runs `work` with other writers shut out. False if they did not let go within `wait` ms. */
  exclusively(wait: number, work: () => void): boolean;
}

export class MemoryJournal implements Journal {
  readonly name = 'memory';
  #text = '';

  read(): string {
    return this.#text;
  }

  append(lines: string): number {
    return (this.#text += lines).length;
  }

  replace(lines: string): void {
    this.#text = lines;
  }

  exclusively(_wait: number, work: () => void): boolean {
    work();
    return true;
  }
}

export class FileJournal implements Journal {
  constructor(readonly name: string) {}

  /** Throws if the file cannot be written. */
  check(): this {
    mkdirSync(dirname(this.name), { recursive: true });
    appendFileSync(this.name, '');
    return this;
  }

  read(): string {
    const size = statSync(this.name, { throwIfNoEntry: false })?.size ?? 0;
    if (size > MAX_READ_BYTES)
      throw new RangeError(`${this.name} is over 64 MiB, too large for a counter file`);
    return size === 0 ? '' : decodeText(readFileSync(this.name));
  }

  append(lines: string): number {
    const fd = openSync(this.name, 'a+');
    try {
      const { size } = fstatSync(fd);
      const edges = Buffer.alloc(5, '\n');
      readSync(fd, edges, 0, 4, 0);
      if (size > 0) readSync(fd, edges, 4, 1, size - 1);
      // An editor may have saved it as UTF-16, and a crash may have left half a line.
      if (encodingOf(edges) !== 'utf-8') this.replace(`${this.read()}\n${lines}`);
      else appendFileSync(fd, edges[4] === 0x0a ? lines : `\n${lines}`);
      return size + Buffer.byteLength(lines);
    } finally {
      closeSync(fd);
    }
  }

  replace(lines: string): void {
    const path = realpathSync(this.name);
    const fd = openSync(`${path}.tmp`, 'w', statSync(path).mode);
    try {
      writeFileSync(fd, lines);
      fsyncSync(fd);
    } finally {
      closeSync(fd);
    }
    renameSync(`${path}.tmp`, path);
  }

  exclusively(wait: number, work: () => void): boolean {
    mkdirSync(dirname(this.name), { recursive: true });
    return withFileLock(`${this.name}.lock`, wait, work);
  }
}
