// A Worker can be stopped without notice. So it keeps a copy of each batch that is not on disk in
// memory that the main thread shares. Each change takes effect with one last store.
import { returnSharedBytes, sharedWords, takeSharedBytes } from '../background/shared-memory.js';
import type { Batch } from '../otlp/batch.js';
import type { Records } from '../otlp/encode/open-batch.js';

export interface SealedBatches {
  /** Two halves, one in use. An entry is a length, a count (0 once settled) and the batch. */
  readonly bytes: Uint8Array;
  readonly state: Int32Array;
}

const END = 0;
/** Rises before any entry is written over. */
const MOVES = 1;
/** Sealed records that are not on disk, whether or not there was room to copy them. */
const UNSAVED = 2;
const BATCHES = 3;

const HEAD_BYTES = 8;
const MAX_HALF_BYTES = 256 * 1024 * 1024;
/** Settled entries may take this much, beyond as much as the others do. */
const SLACK_BYTES = 2 * 1024 * 1024;

interface Entry {
  readonly count: number;
  readonly size: number;
  at: number;
}

/** The Worker's side. */
export class BatchCopies {
  readonly shared: SealedBatches;
  readonly #bytes: Buffer;
  readonly #half: number;
  readonly #entries = new Map<Batch, Entry>();
  #liveBytes = 0;

  /** With no `capacity`, batches are only counted. */
  constructor(capacity: number) {
    this.#half = Math.min(MAX_HALF_BYTES, capacity && capacity + SLACK_BYTES);
    this.#bytes = takeSharedBytes(2 * this.#half);
    this.shared = { bytes: this.#bytes, state: sharedWords(5) };
  }

  add(batch: Batch): void {
    const { state } = this.shared;
    const { bytes, count } = batch;
    state[BATCHES]++;
    if (!bytes || batch.savedCount === count) return;
    const size = HEAD_BYTES + bytes.length;
    const fits = this.#liveBytes + size < this.#half;
    const entry = { count, size: fits ? size : 0, at: 0 };
    if (fits) {
      const used = state[END] % this.#half;
      if (used + size >= this.#half || used > 2 * this.#liveBytes + SLACK_BYTES) this.#compact();
      entry.at = state[END];
      this.#bytes.writeUInt32LE(bytes.length, entry.at);
      this.#bytes.writeUInt32LE(count, entry.at + 4);
      bytes.copy(this.#bytes, entry.at + HEAD_BYTES);
      Atomics.store(state, END, entry.at + size);
    }
    this.#entries.set(batch, entry);
    this.#liveBytes += entry.size;
    state[UNSAVED] += count;
  }

  remove(batch: Batch): void {
    const { state } = this.shared;
    const entry = this.#entries.get(batch);
    state[BATCHES]--;
    if (!entry) return;
    this.#entries.delete(batch);
    this.#liveBytes -= entry.size;
    state[UNSAVED] -= entry.count;
    if (entry.size > 0) this.#bytes.writeUInt32LE(0, entry.at + 4);
  }

  close(): void {
    Atomics.store(this.shared.state, END, 0);
    Atomics.add(this.shared.state, MOVES, 1);
    returnSharedBytes(this.#bytes);
  }

  #compact(): void {
    const { state } = this.shared;
    let end = state[END] < this.#half ? this.#half : 0;
    Atomics.add(state, MOVES, 1);
    for (const entry of this.#entries.values()) {
      this.#bytes.copy(this.#bytes, end, entry.at, entry.at + entry.size);
      entry.at = end;
      end += entry.size;
    }
    Atomics.store(state, END, end);
  }
}

/** The main thread's side. `missing` counts the records of which there is no copy. */
export function copyBatches(shared: SealedBatches): { copies: Records[]; missing: number } {
  const { state } = shared;
  const bytes = Buffer.from(shared.bytes.buffer);
  const half = bytes.length / 2;
  for (;;) {
    const moves = Atomics.load(state, MOVES);
    const unsaved = Atomics.load(state, UNSAVED);
    const end = Atomics.load(state, END);
    const entries = Buffer.from(bytes.subarray(end < half ? 0 : half, end));
    if (Atomics.load(state, MOVES) !== moves) continue;
    const copies: Records[] = [];
    for (let at = 0; at < entries.length;) {
      const [start, count] = [at + HEAD_BYTES, entries.readUInt32LE(at + 4)];
      at = start + entries.readUInt32LE(at);
      if (count > 0) copies.push({ bytes: Buffer.from(entries.subarray(start, at)), count });
    }
    // A Worker that still runs may have settled a batch meanwhile.
    const expected = Math.min(unsaved, Atomics.load(state, UNSAVED));
    const copied = copies.reduce((sum, { count }) => sum + count, 0);
    return { copies, missing: Math.max(0, expected - copied) };
  }
}

/** On disk or not. */
export function holdsBatches({ state }: SealedBatches): boolean {
  return Atomics.load(state, BATCHES) > 0;
}
