// Hono, on any runtime: only the web's `Request` and `Response` are taken for granted.
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { published } from '../../core/running.js';
import type { Thread } from '../threads/types.js';
import { tapped, type BodySample } from './bodies.js';
import type { Exchange } from './exchange.js';
import type { RequestHead } from './incoming.js';
import { LoggedRequest } from './logged-request.js';
import type { RequestListener, RequestScope } from './request-scope.js';
import { readRequestSettings } from './settings.js';
import type { Outcome, RequestLog, RequestLoggerOptions } from './types.js';

/** For `new Hono<{ Variables: HonoVariables }>()`. */
export interface HonoVariables {
  log: RequestLog;
  thread: Thread;
}

interface Route {
  readonly path: string;
  readonly method: string;
  readonly handler: Function;
}

interface HonoRequest {
  raw: Request;
  readonly routeIndex: number;
  /** Until Hono 5. */
  readonly matchedRoutes?: readonly Route[];
  readonly [matchResult: symbol]: [[[unknown, Route]][]?] | undefined;
}

interface HonoContext {
  readonly req: HonoRequest;
  res: Response;
  readonly env?: Bindings;
  readonly error?: unknown;
  readonly finalized: boolean;
  readonly executionCtx: { waitUntil(work: Promise<unknown>): void };
  get(key: string): unknown;
  set(key: string, value: unknown): void;
  header(name: string, value: string): void;
}

/** What each runtime's adapter passes beside the request. */
interface Bindings {
  readonly incoming?: IncomingMessage;
  readonly outgoing?: ServerResponse;
  /** Deno. */
  readonly remoteAddr?: { hostname?: string };
  /** Bun. */
  requestIP?(request: Request): { address: string } | null;
}

/** A request that passes two of our middlewares is logged by the first. */
const seen = new WeakSet<object>();

/** Hooks get the web's `Request` and `Response`, and Hono's `c` as `context`. */
export function honoLogger(
  options?: RequestLoggerOptions<Request, Response | undefined>,
): (c: object, next: () => Promise<void>) => Promise<void> {
  const settings = readRequestSettings('honoLogger', options);
  return async function logRequest(context, next) {
    if (seen.has(context)) return next();
    seen.add(context);
    const exchange = new HonoExchange(context as HonoContext, settings.requestBodyBytes > 0);
    const logged = new LoggedRequest(settings, exchange);
    try {
      await logged.scope.run(next);
    } catch (error) {
      logged.error = error;
      throw error;
    } finally {
      exchange.responded();
    }
  };
}

class HonoExchange implements Exchange {
  readonly head: RequestHead;
  readonly req: Request;
  res: Response | undefined = undefined;
  #echo: [name: string, value: string] | undefined;
  #scope!: RequestScope;
  #responseBody: BodySample | undefined;

  constructor(
    readonly context: HonoContext,
    private readonly samplesRequest: boolean,
  ) {
    this.req = context.req.raw;
    this.head = headOf(this.req, context.env);
  }

  route(): string | undefined {
    const { req } = this.context;
    // A middleware that answers by itself leaves the route's own handler unreached.
    return routesOf(req)
      ?.slice(req.routeIndex)
      .find(({ method, handler }) => method !== 'ALL' || handler.length < 2)?.path;
  }

  /** Hono's server answers 500 to what its error handler did not take. */
  status(outcome: Outcome): number | undefined {
    const { outgoing } = this.context.env ?? {};
    if (outgoing?.headersSent) return outgoing.statusCode;
    return this.res?.status ?? (outcome === 'finished' ? 500 : undefined);
  }

  responseHeaders(): OutgoingHttpHeaders {
    if (!this.res) return {};
    const cookies = this.res.headers.getSetCookie();
    const headers = Object.fromEntries(this.res.headers);
    return cookies.length > 0 ? { ...headers, 'set-cookie': cookies } : headers;
  }

  /** Later, since a handler may return a `Response` of its own. */
  setResponseHeader(name: string, value: string): void {
    this.#echo = [name, value];
  }

  provide(log: RequestLog, thread: Thread): void {
    this.context.set('log', log);
    this.context.set('thread', thread);
  }

  currentLog(): unknown {
    return this.context.get('log');
  }

  error(): unknown {
    return this.context.error;
  }

  parsedBody(): undefined {}

  watch(scope: RequestScope, listener: RequestListener, response: BodySample | undefined): void {
    this.#scope = scope;
    this.#responseBody = response;
    scope.listen(listener);
    const { req } = this;
    const { outgoing, remoteAddr } = this.context.env ?? {};
    if (outgoing) {
      outgoing.once('finish', () => scope.end(outgoing.writableEnded ? 'finished' : 'aborted'));
      outgoing.once('close', () => scope.end('aborted'));
      if (outgoing.destroyed) queueMicrotask(() => scope.end('aborted'));
    } else if (!remoteAddr) {
      // Not on Deno, whose signal also fires for a request that succeeds.
      req.signal.addEventListener('abort', () => scope.end('aborted'));
    }
    if (!this.samplesRequest || !req.body || req.bodyUsed) return;
    const body = tapped(req.body, (chunk) => listener.onData?.(chunk));
    // From its parts, since @hono/node-server's request is not always a real one.
    const { url, method, headers, signal, cf } = req as Request & { cf?: unknown };
    const init = { method, headers, signal, cf, body, duplex: 'half' as const };
    this.context.req.raw = new Request(url, init);
  }

  /** The handlers are done. The request ends with its response's body, where that can be seen. */
  responded(): void {
    const { context } = this;
    if (this.#echo && canTakeHeader(context)) context.header(...this.#echo);
    const res = (this.res = context.finalized ? context.res : undefined);
    const isOnNode = context.env?.outgoing !== undefined;
    const end = isOnNode ? undefined : this.#ending();
    const sample = this.#responseBody;
    const body = sample && this.head.method !== 'HEAD' ? res?.body : undefined;
    if (!body) return end?.('finished');
    context.res = new Response(
      tapped(body, (chunk) => sample!.add(chunk), end),
      res,
    );
  }

  /** A worker is frozen once it has answered, unless it is asked to wait for delivery. */
  #ending(): (outcome: Outcome) => void {
    let resolve: () => void;
    const ended = new Promise<void>((done) => (resolve = done));
    try {
      const { executionCtx } = this.context;
      executionCtx.waitUntil(ended.then(() => published.pipeline?.flush()));
    } catch {
      // Hono throws where the runtime has no such context, and there the process lives on.
    }
    return (outcome) => {
      this.#scope.end(outcome);
      resolve();
    };
  }
}

/** To add a header Hono makes a new response, which its server would send after the first. */
function canTakeHeader(context: HonoContext): boolean {
  if (!context.finalized || context.env?.outgoing?.headersSent) return false;
  return context.res.status !== 101 && !context.res.headers.has('x-hono-already-sent');
}

/** `hono/route` reads them through a symbol, and importing it would make Hono a dependency. */
function routesOf(req: HonoRequest): readonly Route[] | undefined {
  const [matchResult] = Object.getOwnPropertySymbols(Object.getPrototypeOf(req));
  return req.matchedRoutes ?? req[matchResult]?.[0]?.map(([[, route]]) => route);
}

function headOf(request: Request, env: Bindings | undefined): RequestHead {
  const { method, url } = request;
  const { cf } = request as { cf?: { httpProtocol?: string } };
  const headers = Object.fromEntries(request.headers);
  headers.host ??= new URL(url).host;
  const remoteAddress =
    env?.incoming?.socket?.remoteAddress ??
    env?.remoteAddr?.hostname ??
    (typeof env?.requestIP === 'function' ? env.requestIP(request)?.address : undefined) ??
    (cf && headers['cf-connecting-ip']);
  return {
    method,
    url,
    headers,
    httpVersion: env?.incoming?.httpVersion ?? cf?.httpProtocol?.replace('HTTP/', ''),
    socket: { remoteAddress, encrypted: url.startsWith('https:') },
  };
}
