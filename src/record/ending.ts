// What is asked of anything that holds records, at a flush and when the process ends.
import type { Deadline, Steps } from '../platform/waiting.js';

/** `needs-loop`: records that `drain` cannot deliver, since that takes code that awaits. */
export type Pending = 'nothing' | 'records' | 'needs-loop';

/** What an output owes, beside taking records. */
export interface Lifecycle {
  /** Resolves by the deadline: true if all that was written before the call is delivered. */
  flush(deadline: Deadline): Promise<boolean>;
  /** Like `flush`, then releases files, sockets and timers. */
  shutdown(deadline: Deadline): Promise<boolean>;
  /** The process is ending: delivers what it can without the event loop, and reports the rest. */
  drain?(deadline: Deadline): Steps | void;
  /** An ending flushes a pipeline only if one of its outputs says here that it holds something. */
  pending?(): Pending;
}

/** What the process's endings drive. Copies of the package share it, so it may only gain members. */
export interface Participant extends Partial<Pick<Lifecycle, 'flush' | 'pending'>> {
  /** The user's own limit in ms, which no progress extends. */
  readonly timeout?: number;
  /** `isLast` says that no other call follows, so later records must go within their log call. */
  drain(deadline: Deadline, isLast: boolean): Steps | void;
}

/**
 * What a participant makes logferry listen for. `exit`: only that, which no app can notice.
 * `signals`: also those, and a drained event loop. `pipeline`: also uncaught errors, to log them.
 */
export type Role = 'exit' | 'signals' | 'pipeline';

export interface Endings {
  /** Joining again changes the role. During the exit, it drains the participant at once. */
  join(participant: Participant, role?: Role): void;
  leave(participant: Participant): void;
}

export const DEFAULT_EXIT_TIMEOUT_MS = 2000;

export function mostPending(all: Iterable<Pick<Lifecycle, 'pending'>>): Pending {
  const each = Array.from(all, (one) => one.pending?.());
  return (['needs-loop', 'records'] as const).find((kind) => each.includes(kind)) ?? 'nothing';
}
