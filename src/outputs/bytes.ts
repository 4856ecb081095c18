/** Up to this length, copying characters in JavaScript beats a call into the runtime. */
export const SHORT_TEXT = 40;

/** A copy that is safe to keep: it pins no pool and no batch. */
export function copyOut(bytes: Uint8Array, start: number, end: number): Buffer {
  const copy = Buffer.allocUnsafeSlow(end - start);
  copy.set(bytes.subarray(start, end));
  return copy;
}

export function put(bytes: Buffer, at: number, source: Uint8Array): number {
  bytes.set(source, at);
  return at + source.length;
}

/** Writes past a buffer's end are ignored in silence, so each record is checked once instead. */
export function checkEnd(bytes: Buffer, end: number): number {
  if (end >= bytes.length) throw new RangeError('a record outgrew its size bound');
  return end;
}
