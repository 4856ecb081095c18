import { now, sleepSync } from '../../platform/runtime.js';
import type { Report } from '../../record/output.js';
import { messageOf } from '../../record/text.js';
import { copyOut } from '../bytes.js';
import { countLines, type Descriptor } from './descriptor.js';

/** Lines held for one output while its reader is slow or its disk is full. */
export const MAX_BACKLOG_BYTES = 64 * 1024 * 1024;

const CHUNK_BYTES = 64 * 1024;
const MAX_SLOW_RETRY_MS = 50;
const FAILED_RETRY_MS = 500;

interface Chunk {
  readonly bytes: Buffer;
  start: number;
  end: number;
}

/** Writes what a descriptor will take now, and keeps the rest for later. */
export class Backlog {
  /** Bytes waiting. */
  size = 0;
  /** Bytes that the descriptor has taken so far. */
  written = 0;
  /** Why the last write stopped: a slow reader, an error that may pass, or one that will not. */
  state: 'open' | 'slow' | 'failing' | 'closed' = 'open';
  readonly #descriptor: Descriptor;
  readonly #report: Report;
  readonly #onLost: (lines: number) => void;
  readonly #chunks: Chunk[] = [];
  #timer: NodeJS.Timeout | undefined;
  #delay = 0;

  constructor(descriptor: Descriptor, report: Report, onLost: (lines: number) => void) {
    this.#descriptor = descriptor;
    this.#report = report;
    this.#onLost = onLost;
  }

  /** The caller may reuse `bytes` afterwards. */
  write(bytes: Buffer, end: number): void {
    if (this.size > 0 && this.state === 'slow') this.drain();
    const start = this.size === 0 ? this.#writeSome(bytes, 0, end) : 0;
    if (start === end) return;
    if (this.state === 'closed') return this.#onLost(countLines(bytes, start, end));
    const last = this.#chunks.at(-1);
    if (last && last.bytes.length - last.end >= end - start) {
      last.end += bytes.copy(last.bytes, last.end, start, end);
    } else if (end - start >= CHUNK_BYTES / 8) {
      this.#chunks.push({ bytes: copyOut(bytes, start, end), start: 0, end: end - start });
    } else {
      const room = Buffer.allocUnsafeSlow(CHUNK_BYTES);
      this.#chunks.push({ bytes: room, start: 0, end: bytes.copy(room, 0, start, end) });
    }
    this.size += end - start;
    this.#retryLater();
  }

  drain(): void {
    for (let chunk = this.#chunks[0]; chunk; chunk = this.#chunks[0]) {
      const reached = this.#writeSome(chunk.bytes, chunk.start, chunk.end);
      this.size -= reached - chunk.start;
      chunk.start = reached;
      if (reached < chunk.end) break;
      this.#chunks.shift();
    }
    if (this.state === 'closed') this.#discard();
  }

  /** Blocks for as long as the reader keeps reading, and for `patience` ms when it does not. */
  drainSync(patience: number): void {
    let progressAt = now();
    while (this.size > 0) {
      const before = this.size;
      this.drain();
      if (this.size < before) progressAt = now();
      if (this.state !== 'slow' || now() - progressAt >= patience) break;
      sleepSync(1);
    }
  }

  /** Gives up on what is waiting. */
  abandon(): void {
    const lost = this.#discard();
    if (lost > 0) {
      this.#report('lines_dropped', `${this.#descriptor.name} did not take the last lines`, lost);
    }
  }

  #discard(): number {
    let lines = 0;
    for (const { bytes, start, end } of this.#chunks.splice(0))
      lines += countLines(bytes, start, end);
    this.size = 0;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#onLost(lines);
    return lines;
  }

  /** Returns the position reached. */
  #writeSome(bytes: Buffer, start: number, end: number): number {
    if (this.state === 'closed') return start;
    let at = start;
    try {
      while (at < end) at += this.#descriptor.write(bytes, at, end);
      this.state = 'open';
    } catch (error) {
      this.#stopped(error as NodeJS.ErrnoException);
    }
    if (at > start) this.#delay = 0;
    this.written += at - start;
    return at;
  }

  #stopped(error: NodeJS.ErrnoException): void {
    const { name } = this.#descriptor;
    if (error.code === 'EAGAIN' || error.code === 'EBUSY') {
      this.state = 'slow';
    } else if (['EPIPE', 'EBADF', 'ECONNRESET', 'ENOTCONN', 'EOF'].includes(error.code!)) {
      this.state = 'closed';
      this.#report(
        'output_failed',
        `${name} closed (${error.code}); no more lines go to it`,
        0,
        error,
      );
    } else {
      this.state = 'failing';
      const problem = `cannot write to ${name}, so lines wait in memory: ${messageOf(error)}`;
      this.#report('output_failed', problem, 0, error);
    }
  }

  #retryLater(): void {
    if (this.#timer !== undefined || this.size === 0) return;
    this.#delay = Math.min(MAX_SLOW_RETRY_MS, this.#delay * 2 || 1);
    const slow = this.state === 'slow';
    this.#timer = setTimeout(
      () => {
        this.#timer = undefined;
        this.drain();
        this.#retryLater();
      },
      slow ? this.#delay : FAILED_RETRY_MS,
    );
    // As with console.log, the process waits for a slow reader. It does not wait for a full disk.
    if (!slow) this.#timer.unref();
  }
}
