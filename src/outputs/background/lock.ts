// A lock between the app's thread and the background thread, in the first word of shared state.

/** Runs `work` once the other thread has let go. */
export function withLock(state: Int32Array, work: () => void): void {
  while (!ifUnlocked(state, work)) Atomics.wait(state, 0, 1, 1);
}

/** Runs `work` unless the other thread has the lock, and says whether it did. */
export function ifUnlocked(state: Int32Array, work: () => void): boolean {
  if (Atomics.compareExchange(state, 0, 0, 1) !== 0) return false;
  try {
    work();
  } finally {
    Atomics.store(state, 0, 0);
    Atomics.notify(state, 0);
  }
  return true;
}
