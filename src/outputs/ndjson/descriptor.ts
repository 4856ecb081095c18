import { fstatSync, writeSync } from 'node:fs';

/** Somewhere that takes whole lines without blocking. */
export interface Descriptor {
  /** For messages. */
  readonly name: string;
  /** Writes some of the lines in `bytes` from `start` on, and returns how many bytes. May throw. */
  write(bytes: Buffer, start: number, end: number): number;
  reopen(): void;
  /** A later write opens it again. */
  close(): void;
}

const NEWLINE = 0x0a;

/** A pipe takes a write of up to this size whole or not at all. */
const ATOMIC_PIPE_WRITE = 4096;

/** The end of the last line that fits in `room` bytes, or `start` if not even the first does. */
export function endOfLines(bytes: Buffer, start: number, end: number, room: number): number {
  if (end - start <= room) return end;
  return room <= 0 ? start : Math.max(start, bytes.lastIndexOf(NEWLINE, start + room - 1) + 1);
}

export function endOfFirstLine(bytes: Buffer, start: number): number {
  return bytes.indexOf(NEWLINE, start) + 1;
}

export function countLines(bytes: Buffer, start: number, end: number): number {
  let count = 0;
  for (let at = start; at < end; at = endOfFirstLine(bytes, at)) count++;
  return count;
}

/**
 * stdout or stderr, written directly. The stream object would queue without bound behind a slow
 * reader, lose that queue at `process.exit`, and raise an error event when the reader goes away.
 */
export class StandardStream implements Descriptor {
  readonly name: string;
  readonly #fd: number;
  readonly #isPipe: boolean;

  constructor(name: 'stdout' | 'stderr') {
    this.name = name;
    this.#fd = name === 'stdout' ? 1 : 2;
    // Asking for the stream makes Node set a pipe to non-blocking.
    void process[name];
    const stats = fstatSync(this.#fd);
    this.#isPipe = stats.isFIFO() || stats.isSocket();
  }

  write(bytes: Buffer, start: number, end: number): number {
    let stop = end;
    if (this.#isPipe) {
      // Whole lines in atomic writes: `console.log` or another process cannot land inside one.
      stop = endOfLines(bytes, start, end, ATOMIC_PIPE_WRITE);
      if (stop === start) stop = endOfFirstLine(bytes, start);
    }
    return writeSync(this.#fd, bytes, start, stop - start);
  }

  reopen(): void {}

  close(): void {}
}
