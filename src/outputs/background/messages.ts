// What the app's thread and the background thread say to each other. All of it is plain data.
import type { MessagePort } from 'node:worker_threads';
import type { Destination, SharedLines } from '../lines/shared-lines.js';
import type { Tail } from '../otlp/spool/tail-watcher.js';
import type { WireReply, WireRequest, WireTarget } from '../otlp/wire/types.js';

export interface ThreadSetup {
  readonly port: MessagePort;
  /** At `IS_UP` and `REPLIES`. */
  readonly signals: Int32Array;
}

export const IS_UP = 0;
/** Counts the replies posted, for the app's thread to wait on. */
export const REPLIES = 1;

export type Job =
  | { readonly kind: 'wire'; readonly target: WireTarget }
  | { readonly kind: 'tail'; readonly tail: Tail }
  | { readonly kind: 'lines'; readonly lines: SharedLines; readonly destination: Destination };

/** A job that looks after memory which the app's thread fills. */
export interface Watcher {
  /** Called at intervals. What was already there at the last look is overdue. */
  look(): void;
  /** Sees to what is overdue. True if it should be called again very soon. */
  work(): boolean;
}

export type Command =
  | { readonly type: 'begin'; readonly job: number; readonly what: Job }
  | { readonly type: 'end'; readonly job: number }
  | {
      readonly type: 'send';
      readonly job: number;
      readonly id: number;
      readonly request: WireRequest;
    };

export interface Reply {
  readonly id: number;
  readonly reply: WireReply;
}
