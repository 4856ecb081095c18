// The diagnostics channels of Node.js.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';

/** Returns the function that stops listening. What `listener` throws is an uncaught exception. */
export function listenTo(channel: string, listener: (message: unknown) => void): () => void {
  subscribe(channel, listener);
  return () => void unsubscribe(channel, listener);
}
