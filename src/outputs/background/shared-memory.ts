// Shared memory is freed only once every thread that saw it has collected its garbage, and its size
// moves none of them to do so. So it is used again, and a process that starts many pipelines stays small.

const MAX_SPARE_BUFFERS = 8;

const spare: Buffer[] = [];

/** It may hold old bytes. Pages that are never written to cost no memory. */
export function takeSharedBytes(size: number): Buffer {
  const at = spare.findIndex(({ length }) => length === size);
  return at < 0 ? Buffer.from(new SharedArrayBuffer(size)) : spare.splice(at, 1)[0];
}

/** The words that describe these bytes to other threads must show them empty, for good. */
export function returnSharedBytes(bytes: Buffer): void {
  if (bytes.length > 0 && spare.push(bytes) > MAX_SPARE_BUFFERS) spare.shift();
}

export function sharedWords(count: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * count));
}
