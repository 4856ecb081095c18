import { ifUnlocked } from '../background/lock.js';
import type { Watcher } from '../background/messages.js';
import type { Descriptor } from './descriptor.js';
import { LogFile } from './log-file.js';
import { END, IS_HELD, IS_WATCHED, MOVES, START } from './shared-lines.js';
import type { Destination, SharedLines } from './shared-lines.js';
import { standardWriter } from './standard-writer.js';

/** In the background thread: writes the lines that the app's thread has left since the last look. */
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
    Atomics.store(state, IS_WATCHED, 1);
  }

  look(): void {
    this.#due = this.#seen;
    this.#seen = { moves: Atomics.load(this.#state, MOVES), end: Atomics.load(this.#state, END) };
  }

  work(): boolean {
    if (!this.#isDue()) return false;
    const before = this.#state[START];
    ifUnlocked(this.#state, () => this.#isDue() && this.#write());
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
      while (state[START] < end) state[START] += writer.write(this.#bytes, state[START], end);
    } catch (error) {
      // The app's thread will meet the same error, and report it.
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') state[IS_HELD] = 1;
    } finally {
      file?.close();
    }
  }
}
