// From the chunks written to stdout or stderr to whole lines, each with the origin of its start.
import { StringDecoder } from 'node:string_decoder';
import type { Origin } from '../core/call.js';
import { currentOrigin } from '../core/origin.js';
import type { StreamName } from '../platform/stdio.js';
import type { CaptureHost } from './host.js';
import type { Printed } from './printed.js';

/** In characters. The rest of a longer line is left out. */
const MAX_LINE = 4 * 1024 * 1024;
const SLICE_BYTES = 256 * 1024;

/** What a write prints, for a chunk that is a string or is known to end with a character. */
export function textOfChunk(chunk: string | Uint8Array, encoding: unknown): string {
  const given = decoded(chunk, encoding);
  return typeof given === 'string' ? given : given.toString();
}

function decoded(chunk: string | Uint8Array, encoding: unknown): string | Buffer {
  if (typeof chunk !== 'string')
    return Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  const isText = typeof encoding !== 'string' || /^utf-?8$/i.test(encoding);
  return isText ? chunk : Buffer.from(chunk, encoding as BufferEncoding);
}

export class StreamLines {
  #decoder: StringDecoder | undefined;
  /** The line that has no end yet. */
  #start = '';
  #origin: Origin | undefined;

  constructor(
    private readonly name: StreamName,
    private readonly printed: Printed,
    private readonly host: CaptureHost,
  ) {}

  write(chunk: string | Uint8Array, encoding: unknown): void {
    const given = decoded(chunk, encoding);
    if (typeof given === 'string') return this.#take(given, true);
    if (given.includes(0)) {
      // Binary data, which is not worth decoding.
      this.end();
      this.host.counts.passedOver++;
      return;
    }
    this.#decoder ??= new StringDecoder();
    for (let at = 0; at < given.length; at += SLICE_BYTES)
      this.#take(this.#decoder.write(given.subarray(at, at + SLICE_BYTES)), false);
  }

  /** No more of the last line will come. */
  end(): void {
    const [line, origin] = [this.#start, this.#origin];
    [this.#start, this.#origin] = ['', undefined];
    if (origin) this.printed.takeLines(this.name, [lastDrawn(line)], origin, false);
  }

  /** A logger writes each record as one string. Bytes come from a pipe, in chunks of any size. */
  #take(text: string, mayBeOneCall: boolean): void {
    let from = 0;
    if (this.#origin) {
      from = text.indexOf('\n') + 1;
      this.#hold(from > 0 ? text.slice(0, from - 1) : text);
      if (from === 0) return;
      this.end();
    }
    const end = text.lastIndexOf('\n');
    if (end >= from) {
      const lines = text.slice(from, end).split('\n');
      for (let i = 0; i < lines.length; i++) lines[i] = lastDrawn(cut(lines[i]));
      this.printed.takeLines(this.name, lines, currentOrigin(), mayBeOneCall && from === 0);
    }
    if (end + 1 < text.length) this.#hold(text.slice(end + 1));
  }

  #hold(text: string): void {
    if (text.length > 1 && text.lastIndexOf('\r', text.length - 2) >= 0) this.#start = '';
    if (this.#start === '') this.#origin = currentOrigin();
    if (this.#start.length <= MAX_LINE) this.#start = cut(this.#start + text);
  }
}

function cut(line: string): string {
  return line.length > MAX_LINE ? `${line.slice(0, MAX_LINE)}…[Truncated]` : line;
}

/** A progress bar draws over its own line, after a carriage return. */
function lastDrawn(line: string): string {
  if (!line.includes('\r')) return line;
  return line.split('\r').findLast((part) => part !== '') ?? '';
}
