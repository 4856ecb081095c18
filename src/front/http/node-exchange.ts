import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { Bag } from '../../record/values/kinds.js';
import type { Thread } from '../threads/types.js';
import type { BodySample } from './bodies.js';
import type { Exchange } from './exchange.js';
import type { RequestListener, RequestScope } from './request-scope.js';
import type { Outcome, RequestLog } from './types.js';

/** For node:http and the frameworks on it. Handlers find `log` and `thread` on `context`. */
export class NodeExchange implements Exchange {
  constructor(
    readonly req: IncomingMessage,
    readonly res: ServerResponse,
    readonly context: object,
    readonly route: (path: string) => string | undefined,
    readonly level?: number,
  ) {}

  get head(): IncomingMessage {
    return this.req;
  }

  status(outcome: Outcome): number | undefined {
    return outcome === 'finished' || this.res.headersSent ? this.res.statusCode : undefined;
  }

  responseHeaders(): OutgoingHttpHeaders {
    return this.res.getHeaders();
  }

  setResponseHeader(name: string, value: string): void {
    if (!this.res.headersSent) this.res.setHeader(name, value);
  }

  provide(log: RequestLog, thread: Thread): void {
    const context = this.context as IncomingMessage;
    context.log = this.req.log = log;
    context.thread = this.req.thread = thread;
  }

  currentLog(): unknown {
    return (this.context as IncomingMessage).log;
  }

  error(): unknown {
    return (this.res as { err?: unknown }).err;
  }

  parsedBody(): unknown {
    const context = this.context as Bag;
    return this.req.readableDidRead ? Object(context.request).body || context.body : undefined;
  }

  watch(scope: RequestScope, listener: RequestListener, response: BodySample | undefined): void {
    response?.tap(this.res);
    scope.watch(this.req, this.res, listener);
  }
}
