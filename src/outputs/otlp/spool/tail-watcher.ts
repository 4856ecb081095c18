import { renameSync, writeFileSync } from 'node:fs';
import { ifUnlocked } from '../../background/lock.js';
import type { Watcher } from '../../background/messages.js';
import { copyRecords, countOf, versionOf, type OpenBatch } from '../encode/open-batch.js';
import { frameHead } from './frames.js';

/** The end of the open batch, which the app's thread has yet to save. */
export interface Tail {
  readonly batch: OpenBatch;
  /** A spool file for the background thread alone. The app's thread removes it when it saves. */
  readonly path: string;
  /** The lock, then the words below. */
  readonly state: Int32Array;
}

/** Counts the saves of the app's thread. */
export const SAVES = 1;
export const IS_WATCHED = 2;
export const HAS_FILE = 3;
/** Set while the spool is full or failing. */
export const IS_HELD = 4;

/** By the third look, the app's thread has had the time that it takes when it is not stalled. */
const LOOKS_UNTIL_DUE = 3;

/** In the background thread: saves the records that the app's thread has left unsaved. */
export class TailWatcher implements Watcher {
  readonly #tail: Tail;
  #saves = -1;
  #looks = 0;
  #savedVersion = -1;

  constructor(tail: Tail) {
    this.#tail = tail;
    Atomics.store(tail.state, IS_WATCHED, 1);
  }

  look(): void {
    const saves = Atomics.load(this.#tail.state, SAVES);
    if (saves !== this.#saves) this.#looks = 0;
    this.#saves = saves;
    if (countOf(this.#tail.batch) > 0) this.#looks++;
  }

  work(): boolean {
    const { batch, state } = this.#tail;
    if (this.#looks >= LOOKS_UNTIL_DUE && versionOf(batch) !== this.#savedVersion)
      ifUnlocked(state, () => state[SAVES] === this.#saves && !state[IS_HELD] && this.#save());
    return false;
  }

  #save(): void {
    const { batch, path, state } = this.#tail;
    this.#savedVersion = versionOf(batch);
    const records = copyRecords(batch);
    if (!records) return;
    const frame = Buffer.concat([frameHead(records.bytes, records.count), records.bytes]);
    try {
      // A kill in the middle of a write must not cost what the last one saved.
      writeFileSync(`${path}.tmp`, frame, { mode: 0o600 });
      renameSync(`${path}.tmp`, path);
      state[HAS_FILE] = 1;
    } catch {
      // The app's thread will meet the same error, and report it.
    }
  }
}
