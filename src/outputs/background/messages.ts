// What the app's thread and the background thread say to each other. All of it is plain data.
import type { MessagePort } from 'node:worker_threads';
import type { Destination, SharedLines } from '../lines/shared-lines.js';
import type { Tail } from '../otlp/spool/tail-watcher.js';
import type { NetworkDefaults } from '../otlp/wire/defaults.js';
import type { WireReply, WireRequest, WireTarget } from '../otlp/wire/types.js';

export interface ThreadSetup {
  /** Above zero, and new for each thread that is started. */
  readonly id: number;
  readonly port: MessagePort;
  /** The words below. */
  readonly signals: Int32Array;
}

/** The id of the thread in charge: 0 for none, and negated once that thread has ended. */
export const IN_CHARGE = 0;
/** Counts the replies posted, for the app's thread to wait on. */
export const REPLIES = 1;
/** The id of the last request that the thread has begun, which shows that it lives. */
export const LAST_BEGUN = 2;

/** Memory that the app's thread fills, and may stall before it empties. */
export type Watched =
  | { readonly kind: 'tail'; readonly tail: Tail }
  | { readonly kind: 'lines'; readonly lines: SharedLines; readonly destination: Destination };

export interface WatchCommand {
  readonly type: 'watch';
  readonly job: number;
  readonly what: Watched;
  /** The thread keeps its id in this word for as long as it watches. */
  readonly watchedBy: Int32Array;
}

export interface SendCommand {
  readonly type: 'send';
  /** Requests of one job share their connections. */
  readonly job: number;
  readonly id: number;
  readonly target: WireTarget;
  readonly request: WireRequest;
}

export type Command =
  | WatchCommand
  | SendCommand
  | { readonly type: 'defaults'; readonly defaults: NetworkDefaults }
  | { readonly type: 'close'; readonly job: number };

export interface Reply {
  readonly id: number;
  readonly reply: WireReply;
}
