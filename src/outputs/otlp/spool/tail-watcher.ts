import { renameSync, writeFileSync } from 'node:fs';
import { visit } from '../../background/lock.js';
import type { Watcher } from '../../background/watchers.js';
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
export const HAS_FILE = 2;
/** Set while the spool is full or failing. */
export const IS_HELD = 3;
export const TAIL_WORDS = 4;

/** By the third check, the app's thread has had the time that it takes when it is not stalled. */
const CHECKS_UNTIL_DUE = 3;

/** In the background thread: saves the records that the app's thread has left unsaved. */
export class TailWatcher implements Watcher {
  readonly #tail: Tail;
  #saves = -1;
  #checksUnsaved = 0;
  #savedVersion = -1;

  constructor(tail: Tail) {
    this.#tail = tail;
  }

  check(): boolean {
    const saves = Atomics.load(this.#tail.state, SAVES);
    if (saves !== this.#saves) this.#checksUnsaved = 0;
    this.#saves = saves;
    if (countOf(this.#tail.batch) === 0) return false;
    this.#checksUnsaved++;
    return versionOf(this.#tail.batch) !== this.#savedVersion;
  }

  writeOverdue(): boolean {
    const { batch, state } = this.#tail;
    if (this.#checksUnsaved >= CHECKS_UNTIL_DUE && versionOf(batch) !== this.#savedVersion)
      visit(state, () => state[SAVES] === this.#saves && !state[IS_HELD] && this.#save());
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
