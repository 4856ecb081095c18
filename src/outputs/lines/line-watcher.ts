import { isVisiting, visit } from '../background/lock.js';
import type { Watcher } from '../background/watchers.js';
import type { Descriptor } from './descriptor.js';
import { LogFile } from './log-file.js';
import { END, HAS_GATHERED, IS_HELD, MOVES, START } from './shared-lines.js';
import type { Destination, SharedLines } from './shared-lines.js';
import { standardWriter } from './standard-writer.js';

/** In the background thread: writes the lines that the app's thread has left since the last check. */
export class LineWatcher implements Watcher {
  readonly #bytes: Buffer;
  readonly #state: Int32Array;
  readonly #destination: Destination;
  #seen = { moves: -1, end: 0 };
  #due = this.#seen;

  constructor({ bytes, state }: SharedLines, destination: Destination) {
    this.#bytes = Buffer.from(bytes.buffer);
    this.#state = state;
    this.#destination = destination;
  }

  check(): boolean {
    const state = this.#state;
    this.#due = this.#seen;
    this.#seen = { moves: Atomics.load(state, MOVES), end: Atomics.load(state, END) };
    return Atomics.exchange(state, HAS_GATHERED, 0) === 1 || this.#seen.end > state[START];
  }

  writeOverdue(): boolean {
    if (!this.#isDue()) return false;
    const before = this.#state[START];
    visit(this.#state, () => this.#isDue() && this.#write());
    return this.#state[START] > before && this.#isDue();
  }

  #isDue(): boolean {
    const state = this.#state;
    return state[MOVES] === this.#due.moves && state[START] < this.#due.end && !state[IS_HELD];
  }

  #write(): void {
    const [state, destination, { end }] = [this.#state, this.#destination, this.#due];
    let file: Descriptor | undefined;
    try {
      const writer =
        'fd' in destination
          ? standardWriter(destination.fd, undefined)
          : (file = new LogFile(destination.path, destination.rotation, () => {}));
      while (state[START] < end) {
        const written = writer.write(this.#bytes, state[START], end);
        if (!isVisiting(state)) return;
        state[START] += written;
      }
    } catch (error) {
      // The app's thread will meet the same error, and report it.
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') state[IS_HELD] = 1;
    } finally {
      file?.close();
    }
  }
}
