// How a Worker tells the main thread what it would have to deliver in the Worker's place.

/** Names the channel, and the mark by which a Worker knows that the main thread listens on it. */
export const WORKERS_CHANNEL = 'logferry.workers.v1';

const threads = process.getBuiltinModule('node:worker_threads');

export interface Notice<T> {
  /** The thread's id, a dot, and a random part, since it may hold several copies of the package. */
  readonly key: string;
  /** Undefined withdraws the earlier notice with this key. */
  readonly offer: T | undefined;
}

export function isWatchedWorker(): boolean {
  return !threads.isMainThread && threads.getEnvironmentData(WORKERS_CHANNEL) === true;
}

/** Returns the function that withdraws it. */
export function offerToMainThread(offer: object): () => void {
  const key = `${threads.threadId}.${Math.random()}`;
  post({ key, offer });
  return () => post({ key, offer: undefined });
}

function post(notice: Notice<object>): void {
  const channel = new threads.BroadcastChannel(WORKERS_CHANNEL);
  channel.postMessage(notice);
  channel.close();
}
