// Keeps one request's context around its handlers, and tells when the request is over.
import type { AsyncLocalStorage } from 'node:async_hooks';
import type { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { addToRequest } from '../../core/added-fields.js';
import type { Bindings, Hold, Origin } from '../../core/call.js';
import { contextStore } from '../../core/globals.js';
import { addUnfinished, removeUnfinished, type Unfinished } from '../../core/unfinished.js';
import { activeContext, traceOf } from '../../record/trace.js';
import { isRequestId, parseTraceparent, type RequestHead } from './incoming.js';
import type { Outcome } from './types.js';

export const ID_HEADER = 'x-request-id';

export function requestIdOf(
  req: RequestHead,
  header: string | undefined,
  generate: () => unknown,
): string {
  const given = header === undefined ? undefined : req.headers[header];
  if (isRequestId(given)) return given;
  const made = generate();
  return typeof made === 'string' && made !== ''
    ? made
    : (capturedOf(req)?.request!.captured!.generatedId ?? crypto.randomUUID());
}

/** The current context, if the capture of requests made it for this very request. */
function capturedOf(req: RequestHead): Bindings | undefined {
  const context = contextStore().getStore();
  const captured = context?.request?.captured;
  // A web `Request` does not say which of Node's it was made from.
  const isSame = captured && (captured.headers === req.headers || !('rawHeaders' in req));
  return isSame ? context : undefined;
}

type Emit = (...args: unknown[]) => boolean;

export interface RequestListener {
  onEnd(outcome: Outcome): void;
  onData?(chunk: unknown, encoding?: unknown): void;
}

export class RequestScope implements Unfinished {
  slot = 0;
  readonly origin: Origin;
  readonly #bindings: Bindings;
  #listener: RequestListener | undefined;

  constructor(req: RequestHead, fields: object, hold: Hold | undefined) {
    const context = activeContext();
    const trace = traceOf(context) ?? parseTraceparent(req.headers.traceparent);
    const captured = capturedOf(req);
    if (captured) {
      addToRequest(Object.assign(captured.request!, { trace, hold, captured: undefined }), fields);
      this.#bindings = captured;
    } else {
      // A server started within `withContext` keeps those fields, but no other request's.
      let parent = contextStore().getStore();
      while (parent?.request) parent = parent.parent;
      const request = { trace, hold, chance: Math.random(), added: undefined, captured: undefined };
      this.#bindings = {
        parent,
        source: fields,
        serializers: undefined,
        request,
        cache: undefined,
      };
    }
    this.origin = { time: 0, nanos: 0, context, bindings: this.#bindings };
  }

  /** Makes a request the current one, for the handlers that its server is about to call. */
  static enter(req: IncomingMessage, res: ServerResponse): void {
    const { headers } = req;
    const given = headers[ID_HEADER];
    const id = isRequestId(given) ? given : crypto.randomUUID();
    const scope = new RequestScope(req, { req_id: id }, undefined);
    scope.#bindings.request!.captured = { headers, generatedId: id === given ? undefined : id };
    for (const emitter of [req, res]) {
      // Hidden, so that an app that prints its request prints the same.
      const value = scope.#relayed(emitter, () => {});
      Object.defineProperty(emitter, 'emit', { value, writable: true, configurable: true });
    }
    (contextStore() as AsyncLocalStorage<Bindings>).enterWith(scope.#bindings);
  }

  run<T>(work: () => T): T {
    return contextStore().run(this.#bindings, work);
  }

  /** `onEnd` is called exactly once. */
  listen(listener: RequestListener): void {
    this.#listener = listener;
    addUnfinished(this);
  }

  /** Like `listen`, and ends the request with its response. */
  watch(req: IncomingMessage, res: ServerResponse, listener: RequestListener): void {
    this.listen(listener);
    req.emit = this.#relayed(req, (event, chunk) => {
      if (event === 'data') listener.onData?.(chunk, req.readableEncoding);
    });
    res.emit = this.#relayed(res, (event) => {
      // HTTP/2 says `finish` for an aborted stream too.
      if (event === 'finish') this.end(res.writableEnded ? 'finished' : 'aborted');
      else if (event === 'close') this.end('aborted');
    });
    if (res.writableFinished || res.destroyed)
      queueMicrotask(() => this.end(res.writableFinished ? 'finished' : 'aborted'));
  }

  end(outcome: Outcome = 'exit'): void {
    const listener = this.#listener;
    if (!listener) return;
    this.#listener = undefined;
    removeUnfinished(this);
    listener.onEnd(outcome);
  }

  /** Events come from the socket, which outlives the request and so lacks its context. */
  #relayed(emitter: EventEmitter, after: (event: unknown, first: unknown) => void): Emit {
    const emit = emitter.emit as Emit;
    const store = contextStore();
    return (...args) => {
      const needsContext =
        emitter.listenerCount(args[0] as string) > 0 &&
        store.getStore()?.request !== this.#bindings.request;
      const heard = needsContext
        ? this.run(() => emit.apply(emitter, args))
        : emit.apply(emitter, args);
      after(args[0], args[1]);
      return heard;
    };
  }
}
