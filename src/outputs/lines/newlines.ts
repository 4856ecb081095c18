export const NEWLINE = 0x0a;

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
  for (let at = start; at < end; at = endOfFirstLine(bytes, at) || end) count++;
  return count;
}
