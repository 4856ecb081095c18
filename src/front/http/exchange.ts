// A request and its response, whichever server they come from.
import type { OutgoingHttpHeaders } from 'node:http';
import type { Thread } from '../threads/types.js';
import type { BodySample } from './bodies.js';
import type { RequestHead } from './incoming.js';
import type { RequestListener, RequestScope } from './request-scope.js';
import type { Outcome, RequestLog } from './types.js';

export interface Exchange {
  readonly head: RequestHead;
  /** These three are what the user's hooks see. */
  readonly req: unknown;
  readonly res: unknown;
  readonly context: object;
  /** The route's own minimum level, if it has one. */
  readonly level?: number;
  route(path: string): string | undefined;
  /** Undefined if no response was begun. */
  status(outcome: Outcome): number | undefined;
  responseHeaders(): OutgoingHttpHeaders;
  setResponseHeader(name: string, value: string): void;
  /** Puts them where handlers find them. */
  provide(log: RequestLog, thread: Thread): void;
  /** What handlers find there now. */
  currentLog(): unknown;
  /** An error that the framework noted. */
  error(): unknown;
  /** The request's body, if a parser used its bytes up before they could be sampled. */
  parsedBody(): unknown;
  watch(scope: RequestScope, listener: RequestListener, response: BodySample | undefined): void;
}
