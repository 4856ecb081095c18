// A lock on shared memory, in its first word. The thread that fills the memory owns it, and others
// visit. Either can be stopped with the lock in hand, so neither waits for ever.
import { now } from '../../platform/runtime.js';

const [FREE, OWNER, VISITOR] = [0, 1, 2];

/** A visitor that keeps the lock this long is taken for dead. */
const MAX_VISIT_MS = 2000;
/** The same for an owner, when the process is ending. */
const MAX_OWNER_WAIT_MS = 100;

/** Finding the lock its own, the owner goes on: `vm` stopped an earlier call before its `finally`. */
export function asOwner(state: Int32Array, work: () => void): void {
  let until: number | undefined;
  while (Atomics.compareExchange(state, 0, FREE, OWNER) === VISITOR) {
    if (now() >= (until ??= now() + MAX_VISIT_MS)) Atomics.store(state, 0, FREE);
    else Atomics.wait(state, 0, VISITOR, 1);
  }
  try {
    work();
  } finally {
    Atomics.store(state, 0, FREE);
  }
}

/** Runs `work` unless another thread has the lock, and says whether it did. */
export function visit(state: Int32Array, work: () => void): boolean {
  if (Atomics.compareExchange(state, 0, FREE, VISITOR) !== FREE) return false;
  try {
    work();
  } finally {
    Atomics.compareExchange(state, 0, VISITOR, FREE);
    Atomics.notify(state, 0);
  }
  return true;
}

/** False if the owner has given up on this visit. */
export function isVisiting(state: Int32Array): boolean {
  return Atomics.load(state, 0) === VISITOR;
}

/** Runs `work` in any case, since the owner may have been terminated with the lock. */
export function lastVisit(state: Int32Array, work: () => void): void {
  for (let waited = 0; !visit(state, work); waited++) {
    if (waited >= MAX_OWNER_WAIT_MS) return work();
    Atomics.wait(state, 0, state[0], 1);
  }
}
