// Writing to stdout or stderr without ever waiting for a pipe's reader. Whether a pipe blocks is a
// setting that all its holders share, and starting a child that inherits it turns blocking on.
import { constants, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import { now } from '../../platform/runtime.js';
import { endOfFirstLine, endOfLines } from './newlines.js';

/** A pipe takes a write of up to this size whole or not at all. */
export const ATOMIC_PIPE_WRITE = 4096;

/** Starting a child takes longer than this. */
const MODE_FRESH_MS = 1;

/** Node has no public way to set the mode, or to learn how much of a write is left. */
export interface PipeHandle {
  setBlocking?(isBlocking: boolean): void;
  readonly writeQueueSize?: number;
}

export interface StandardWriter {
  readonly isPipe: boolean;
  write(bytes: Buffer, start: number, end: number): number;
}

const writers: StandardWriter[] = [];

export function handleOf(stream: object): PipeHandle | undefined {
  return (stream as { _handle?: PipeHandle })._handle;
}

/** `handle` is that of the process's own stream, which only the main thread has. */
export function standardWriter(fd: number, handle: PipeHandle | undefined): StandardWriter {
  return (writers[fd] ??= createWriter(fd, handle));
}

function createWriter(fd: number, handle: PipeHandle | undefined): StandardWriter {
  const stats = fstatSync(fd);
  if (!stats.isFIFO() && !stats.isSocket())
    return {
      isPipe: false,
      write: (bytes, start, end) => writeSync(fd, bytes, start, end - start),
    };
  // Linux can open a pipe again with a mode of our own. It cannot do that for a socket.
  const own = stats.isFIFO()
    ? openInProc(`fd/${fd}`, constants.O_WRONLY | constants.O_NONBLOCK)
    : undefined;
  const shared = own === undefined ? new SharedPipe(fd, handle) : undefined;
  return {
    isPipe: true,
    write(bytes, start, end) {
      // Whole lines in atomic writes, so that another process cannot land inside one.
      let stop = endOfLines(bytes, start, end, ATOMIC_PIPE_WRITE);
      if (stop === start) stop = endOfFirstLine(bytes, start);
      return shared
        ? shared.write(bytes, start, stop)
        : writeSync(own!, bytes, start, stop - start);
    },
  };
}

function openInProc(path: string, flags: number): number | undefined {
  try {
    // Deno would ask the user for permission.
    if (process.platform === 'linux' && !process.versions.deno)
      return openSync(`/proc/self/${path}`, flags);
  } catch {
    // The pipe is another user's, or /proc is not there.
  }
  return undefined;
}

/** Turns blocking off for each write, and back on for the child that relies on it. */
class SharedPipe {
  readonly #fd: number;
  readonly #info: number | undefined;
  readonly #text = Buffer.alloc(64);
  #handle: PipeHandle | undefined;
  #wasBlocking = false;
  #checkedAt = -Infinity;

  constructor(fd: number, handle: PipeHandle | undefined) {
    this.#fd = fd;
    this.#handle = handle;
    this.#info = openInProc(`fdinfo/${fd}`, constants.O_RDONLY);
  }

  write(bytes: Buffer, start: number, end: number): number {
    const time = now();
    if (time - this.#checkedAt >= MODE_FRESH_MS) {
      this.#checkedAt = time;
      // Where the mode cannot be read, it is left as Node itself sets it.
      if (this.#info === undefined) this.#setBlocking(false);
      else this.#wasBlocking = this.#isBlocking(this.#info);
    }
    if (this.#wasBlocking) this.#setBlocking(false);
    try {
      return writeSync(this.#fd, bytes, start, end - start);
    } catch (error) {
      // The pipe is full, so the next write is one that could block.
      this.#checkedAt = -Infinity;
      throw error;
    } finally {
      if (this.#wasBlocking) this.#setBlocking(true);
    }
  }

  #isBlocking(info: number): boolean {
    const text = this.#text.toString('latin1', 0, readSync(info, this.#text, 0, 64, 0));
    return (parseInt(text.slice(text.indexOf('flags:') + 6), 8) & constants.O_NONBLOCK) === 0;
  }

  #setBlocking(isBlocking: boolean): void {
    (this.#handle ??= this.#openHandle()).setBlocking?.(isBlocking);
  }

  #openHandle(): PipeHandle {
    if (process.versions.deno || process.versions.bun) return {};
    try {
      const { Socket } = process.getBuiltinModule('node:net');
      return handleOf(new Socket({ fd: this.#fd, readable: false }).unref()) ?? {};
    } catch {
      return {};
    }
  }
}
