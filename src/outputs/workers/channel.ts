// How a Worker tells the main thread what it would have to deliver in the Worker's place. Either
// side may be an older copy of the package, so these shapes may only gain members.
import type { Destination, SharedLines } from '../lines/shared-lines.js';
import type { QueueOffer } from './shared-queue.js';

/** Names the channel, and the mark by which a Worker knows that the main thread listens on it. */
export const WORKERS_CHANNEL = 'logferry.workers.v1';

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
