import { isUtf8 } from 'node:buffer';
import type { Bytes } from './bytes.js';

export const DEFAULT_MAX_LINE = 16 * 1024 * 1024;

const [LF, CR] = [0x0a, 0x0d];

export interface LineBatch {
  readonly lines: string[];
  /** Bytes read up to the end of the last line. */
  readonly end: number;
  /** The input ended within this one line. */
  readonly isCut?: boolean;
}

export interface LineLimit {
  readonly maxLine: number;
  /** A line was skipped for its length. Lines are numbered from 1. */
  onTooLong(lineNumber: number): void;
  onNotUtf8(lineNumber: number): void;
}

/** Whole lines, a chunk's worth at a time. They may end in LF, CRLF or CR. */
export async function* linesOf(
  bytes: Bytes,
  { maxLine, onTooLong, onNotUtf8 }: LineLimit,
): AsyncIterable<LineBatch> {
  let partial: Buffer[] = [];
  let partialSize = 0;
  let read = 0;
  let count = 0;
  let afterCr = false;
  for await (const whole of bytes) {
    if (whole.length === 0) continue;
    read += whole.length;
    const chunk: Buffer = afterCr && whole[0] === LF ? whole.subarray(1) : whole;
    afterCr = chunk.at(-1) === CR;
    const lastLf = chunk.lastIndexOf(LF);
    const end = Math.max(lastLf, chunk.includes(CR, lastLf + 1) ? chunk.lastIndexOf(CR) : -1) + 1;
    if (end > 0) {
      const size = partialSize + end;
      const raw =
        partial.length > 0
          ? Buffer.concat([...partial, chunk.subarray(0, end)])
          : chunk.subarray(0, end);
      const text = raw.toString();
      let lines = text.split(text.includes('\r') ? /\r\n?|\n/ : '\n');
      lines.pop();
      if (count === 0) lines[0] = lines[0].replace(/^\ufeff/, '');
      const before = count;
      const firstIsLong = partialSize > maxLine;
      if (!firstIsLong && !isUtf8(raw))
        onNotUtf8(before + 1 + lines.findIndex((line) => line.includes('\ufffd')));
      count += lines.length;
      if (size > maxLine) {
        lines = lines.filter((line, i) => {
          const isLong = (i === 0 && firstIsLong) || Buffer.byteLength(line) > maxLine;
          if (isLong) onTooLong(before + i + 1);
          return !isLong;
        });
      }
      [partial, partialSize] = [[], 0];
      yield { lines, end: read - (chunk.length - end) };
    }
    partialSize += chunk.length - end;
    if (partialSize > maxLine) partial = [];
    else if (end < chunk.length) partial.push(chunk.subarray(end));
  }
  const last = Buffer.concat(partial)
    .toString()
    .replace(/^\ufeff/, '');
  if (partialSize > maxLine) onTooLong(count + 1);
  else if (last !== '') yield { lines: [last], end: read, isCut: true };
}
