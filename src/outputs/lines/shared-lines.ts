// The memory in which lines wait. One thread appends, and any may write them out.
import type { Rotation } from './rotation.js';

/** Where a descriptor leads, so that another thread can open its own. */
export type Destination =
  { readonly fd: number } | { readonly path: string; readonly rotation: Rotation | undefined };

export interface SharedLines {
  readonly bytes: Uint8Array;
  /** The lock, then the words below. Only `END` and `HAS_GATHERED` change without the lock. */
  readonly state: Int32Array;
}

/** The bytes from `START` to `END` are unwritten. */
export const START = 1;
export const END = 2;
/** Rises whenever the bytes move, which makes earlier positions meaningless. */
export const MOVES = 3;
/** Set when lines were written together, which keeps the background thread awake. It clears this. */
export const HAS_GATHERED = 4;
/** Set while only the appending thread can tell when to write. */
export const IS_HELD = 5;
export const LINE_WORDS = 6;
