// The memory in which lines wait. The app's thread appends, and either thread writes them out.
import { ifUnlocked } from '../background/lock.js';
import type { Rotation } from './rotation.js';

/** Where a descriptor leads, so that the background thread can open its own. */
export type Destination =
  { readonly fd: number } | { readonly path: string; readonly rotation: Rotation | undefined };

export interface SharedLines {
  readonly bytes: Uint8Array;
  /** The lock, then the words below. Only `END` changes without the lock. */
  readonly state: Int32Array;
}

/** What the main thread needs to write in a Worker's place. */
export interface LinesOffer {
  readonly lines: SharedLines;
  readonly destination: Destination;
}

/** A Worker that was terminated with the lock never lets go. */
const MAX_LOCK_WAIT_MS = 100;

/** The bytes from `START` to `END` are unwritten. */
export const START = 1;
export const END = 2;
/** Rises whenever the bytes move, which makes earlier positions meaningless. */
export const MOVES = 3;
/** Set by the background thread once it looks after these lines. */
export const IS_WATCHED = 4;
/** Set while only the app's thread can tell when to write. */
export const IS_HELD = 5;

/** Copies the unwritten lines, and marks them as written. */
export function takeLines({ bytes, state }: SharedLines): Buffer {
  let taken = Buffer.alloc(0);
  const take = (): void => {
    taken = Buffer.from(bytes.subarray(state[START], Atomics.load(state, END)));
    state[START] += taken.length;
  };
  for (let waited = 0; waited < MAX_LOCK_WAIT_MS; waited++) {
    if (ifUnlocked(state, take)) return taken;
    Atomics.wait(state, 0, 1, 1);
  }
  take();
  return taken;
}

/** Pages that are never written to cost no memory. */
export function allocateLines(size: number): { bytes: Buffer; state: Int32Array } {
  return {
    bytes: Buffer.from(new SharedArrayBuffer(size)),
    state: new Int32Array(new SharedArrayBuffer(24)),
  };
}
