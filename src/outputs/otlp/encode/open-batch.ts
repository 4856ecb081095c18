// The batch that is still growing, in memory that another thread can read at any moment.
import { sharedWords, takeSharedBytes } from '../../background/shared-memory.js';

/** A tag and a length padded to four bytes, so that a whole batch never has to move for it. */
export const OPENING_BYTES = 5;

/** Fills in the length of the field that opens at `at`. */
export function closeOpening(bytes: Uint8Array, at: number, end: number): void {
  const length = end - at - OPENING_BYTES;
  bytes[at + 1] = length | 0x80;
  bytes[at + 2] = (length >> 7) | 0x80;
  bytes[at + 3] = (length >> 14) | 0x80;
  bytes[at + 4] = length >> 21;
}

export interface OpenBatch {
  readonly bytes: Uint8Array;
  /** The two words below, then two descriptions of the batch: one to read, and one to write. */
  readonly state: Int32Array;
}

/** Rises with each description. Its last bit says which one is whole. */
const VERSION = 0;
/** Rises before the bytes are used for another batch. */
const GENERATION = 1;
const DESCRIPTION_WORDS = 5;

/** A complete ExportLogsServiceRequest. */
export interface Records {
  readonly bytes: Buffer;
  readonly count: number;
}

export function allocateOpenBatch(size: number): OpenBatch & { readonly bytes: Buffer } {
  return { bytes: takeSharedBytes(size), state: sharedWords(2 + 2 * DESCRIPTION_WORDS) };
}

/** The `count` records from `start` to `end` are nowhere else. Two fields are still open. */
export function describe(
  { state }: OpenBatch,
  start: number,
  end: number,
  count: number,
  resourceAt: number,
  scopeAt: number,
): void {
  const version = state[VERSION] + 1;
  const at = descriptionAt(version);
  state[at] = start;
  state[at + 1] = end;
  state[at + 2] = count;
  state[at + 3] = resourceAt;
  state[at + 4] = scopeAt;
  Atomics.store(state, VERSION, version);
}

export function startOver(batch: OpenBatch): void {
  describe(batch, 0, 0, 0, 0, 0);
  Atomics.add(batch.state, GENERATION, 1);
}

/** Changes with every record. */
export function versionOf({ state }: OpenBatch): number {
  return Atomics.load(state, VERSION);
}

export function countOf(batch: OpenBatch): number {
  return batch.state[descriptionAt(versionOf(batch)) + 2];
}

/** Safe while the owner goes on adding, and after it was stopped at any point. */
export function copyRecords(batch: OpenBatch): Records | undefined {
  const { state } = batch;
  for (;;) {
    const generation = Atomics.load(state, GENERATION);
    const version = versionOf(batch);
    const at = descriptionAt(version);
    const [start, end, count, resourceAt, scopeAt] = state.subarray(at, at + DESCRIPTION_WORDS);
    if (versionOf(batch) !== version) continue;
    if (count === 0) return undefined;
    const bytes = Buffer.from(batch.bytes.subarray(start, end));
    if (Atomics.load(state, GENERATION) !== generation) continue;
    closeOpening(bytes, resourceAt - start, bytes.length);
    closeOpening(bytes, scopeAt - start, bytes.length);
    return { bytes, count };
  }
}

function descriptionAt(version: number): number {
  return 2 + (version & 1) * DESCRIPTION_WORDS;
}
