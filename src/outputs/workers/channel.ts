// How a Worker tells the main thread what it would have to deliver in the Worker's place. Either
// side may be an older copy of the package, so these shapes may only gain members.
import type { Destination, SharedLines } from '../lines/shared-lines.js';
import type { OpenBatch } from '../otlp/encode/open-batch.js';
import type { OtlpConfig } from '../otlp/otlp-output.js';
import type { NetworkConfig } from '../otlp/transport/network.js';
import type { SealedBatches } from './sealed-batches.js';

/** Names the channel, and the mark by which a Worker knows that the main thread listens on it. */
export const WORKERS_CHANNEL = 'logferry.workers.v1';

/** What the main thread needs to send in a Worker's place. */
export interface QueueOffer {
  readonly queue: {
    readonly config: Omit<OtlpConfig, 'transport'>;
    /** Undefined if sending takes code that only the Worker has. */
    readonly network: NetworkConfig | undefined;
    readonly open: OpenBatch;
    readonly sealed: SealedBatches;
    /** The tail that its background thread saves, and its `.owner` file. */
    readonly spoolFiles: readonly string[];
  };
  /** How long an ending waits for its collector. */
  readonly timeout: number;
  /** The lock, then the words that shared-queue.ts names. An older copy of the package gives none. */
  readonly handover?: Int32Array;
}

export interface LinesOffer {
  readonly lines: SharedLines;
  readonly destination: Destination;
}

export interface Notice {
  /** The thread's id, a dot, and a random part, since it may hold several copies of the package. */
  readonly key: string;
  /** Undefined withdraws the earlier notice with this key. */
  readonly offer: QueueOffer | LinesOffer | undefined;
}

export const workerThreads = (): typeof import('node:worker_threads') =>
  process.getBuiltinModule('node:worker_threads');

/** In a Worker. */
export function isMainThreadListening(): boolean {
  return workerThreads().getEnvironmentData(WORKERS_CHANNEL) === true;
}

/** Returns the function that withdraws it, if anyone listens. */
export function offerToMainThread(offer: QueueOffer | LinesOffer): (() => void) | undefined {
  if (!isMainThreadListening()) return undefined;
  const key = `${workerThreads().threadId}.${Math.random()}`;
  post({ key, offer });
  return () => post({ key, offer: undefined });
}

function post(notice: Notice): void {
  const channel = new (workerThreads().BroadcastChannel)(WORKERS_CHANNEL);
  channel.postMessage(notice);
  channel.close();
}
