import { fstatSync } from 'node:fs';
import { endOfFirstLine, NEWLINE } from './newlines.js';
import type { Destination } from './shared-lines.js';
import { ATOMIC_PIPE_WRITE, handleOf, standardWriter } from './standard-writer.js';
import type { StandardWriter } from './standard-writer.js';

/** Somewhere that takes whole lines without blocking. */
export interface Descriptor {
  /** For messages. */
  readonly name: string;
  /** Without one, the background thread cannot write here. */
  readonly destination?: Destination;
  /** Writes some of the lines in `bytes` from `start` on, and returns how many bytes. May throw. */
  write(bytes: Buffer, start: number, end: number): number;
  /** Lines are left waiting, which `drain` would write; or, with undefined, none are any more. */
  setWaiting?(drain: (() => void) | undefined): void;
  /** Whether another writer has a write under way, which only this thread can see. */
  isBusy?(): boolean;
  /** The lines can no longer wait for another writer to finish its own. */
  stopYielding?(): void;
  reopen(): void;
  /** A later write opens it again. */
  close(): void;
}

/** Another writer has the pipe. */
const BUSY = Object.assign(new Error('another writer is in the middle of a line'), {
  code: 'EBUSY',
});

/** By file descriptor, the output whose lines wait for it, and so go first. */
const first: ({ readonly stream: StandardStream; drain(): void } | undefined)[] = [];

/**
 * stdout or stderr, written directly. The stream object would queue without bound behind a slow
 * reader, lose that queue at `process.exit`, and raise an error event when the reader goes away.
 * A full pipe cuts a long line in two, so this and the stream object take turns, line by line.
 */
export class StandardStream implements Descriptor {
  readonly name: string;
  readonly destination: { readonly fd: number };
  readonly #writer: StandardWriter;
  /** The stream objects that lead into the same pipe. */
  readonly #streams: NodeJS.WriteStream[] = [];
  #isCorked = false;
  #yields = true;
  /** What was left of a stream's write when we ended its line for it. */
  #cutAt = 0;

  constructor(name: 'stdout' | 'stderr') {
    const fd = name === 'stdout' ? 1 : 2;
    this.name = name;
    this.destination = { fd };
    this.#writer = standardWriter(fd, handleOf(process[name]));
    if (!this.#writer.isPipe) return;
    const isJoined = fstatSync(1).ino === fstatSync(2).ino;
    this.#streams = isJoined ? [process.stdout, process.stderr] : [process[name]];
  }

  write(bytes: Buffer, start: number, end: number): number {
    if (!this.#writer.isPipe) return this.#writer.write(bytes, start, end);
    this.#awaitTurn(bytes, start);
    const written = this.#writer.write(bytes, start, end);
    if (bytes[start + written - 1] === NEWLINE) this.#cork(false);
    return written;
  }

  setWaiting(drain: (() => void) | undefined): void {
    const { fd } = this.destination;
    this.#cork(drain !== undefined);
    if (drain) first[fd] ??= { stream: this, drain };
    else if (first[fd]?.stream === this) first[fd] = undefined;
    if (!drain) this.#yields = true;
  }

  isBusy(): boolean {
    return this.#streams.some(isWriting);
  }

  stopYielding(): void {
    this.#yields = false;
  }

  reopen(): void {}

  close(): void {}

  #awaitTurn(bytes: Buffer, start: number): void {
    const { fd } = this.destination;
    if (first[fd] !== undefined && first[fd].stream !== this) {
      first[fd].drain();
      if (first[fd] !== undefined) throw BUSY;
    }
    for (const stream of this.#streams) {
      const left = restOfWrite(stream);
      if (left === 0) continue;
      if (left >= lengthOfWrite(stream)) {
        // A cork does not hold back a queued write, which would land inside a long line.
        if (this.#yields && endOfFirstLine(bytes, start) - start > ATOMIC_PIPE_WRITE) throw BUSY;
      } else if (left !== this.#cutAt) {
        if (this.#yields) throw BUSY;
        this.#writer.write(Buffer.of(NEWLINE), 0, 1);
        this.#cutAt = left;
      }
    }
  }

  #cork(isCorked: boolean): void {
    if (isCorked === this.#isCorked) return;
    this.#isCorked = isCorked;
    for (const stream of this.#streams) stream[isCorked ? 'cork' : 'uncork']();
  }
}

function isWriting(stream: NodeJS.WriteStream): boolean {
  return stream.writableLength > 0;
}

/** The bytes left of a write that waits for room in the pipe. */
function restOfWrite(stream: NodeJS.WriteStream): number {
  return isWriting(stream) ? (handleOf(stream)?.writeQueueSize ?? 0) : 0;
}

function lengthOfWrite(stream: NodeJS.WriteStream): number {
  return (stream as { _writableState?: { writelen?: number } })._writableState?.writelen ?? 0;
}
