import type { Agent } from 'node:http';
import { GrpcConnection } from './grpc.js';
import { HttpConnection } from './http.js';
import type { Connection, WireFailure, WireReply, WireRequest, WireTarget } from './types.js';

/** Sends requests to one endpoint, with compression and a time limit. Never rejects. */
export class Wire {
  readonly #target: WireTarget;
  readonly #connection: Connection;
  readonly #pending = new Set<AbortController>();

  constructor(target: WireTarget, agent?: Agent) {
    this.#target = target;
    this.#connection = target.grpc ? new GrpcConnection(target) : new HttpConnection(target, agent);
  }

  async send({ headers, body }: WireRequest): Promise<WireReply> {
    const { gzip, grpc, timeout } = this.#target;
    const control = new AbortController();
    const { signal } = control;
    const aborted = new Promise<never>((_, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason));
    });
    const giveUp = (): void => {
      control.abort(Object.assign(new Error(`no reply within ${timeout} ms`), { code: 'timeout' }));
      // Later calls would share a connection that may be dead.
      if (grpc) this.#connection.close();
    };
    const timer = timeout === Infinity ? undefined : setTimeout(giveUp, timeout).unref();
    const exchange = async (): Promise<WireReply> => {
      const payload = gzip ? await compress(body) : body;
      signal.throwIfAborted();
      return this.#connection.send({ headers, body: payload }, signal);
    };
    this.#pending.add(control);
    try {
      return await Promise.race([aborted, exchange()]);
    } catch (error) {
      return toFailure(error);
    } finally {
      clearTimeout(timer);
      this.#pending.delete(control);
    }
  }

  /** Ends what is in flight and frees the sockets. A later `send` connects again. */
  close(): void {
    for (const control of this.#pending) control.abort();
    this.#connection.close();
  }
}

/** The fastest level: log records repeat so much that it already finds most of the gain. */
function compress(body: Uint8Array): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    process
      .getBuiltinModule('node:zlib')
      .gzip(body, { level: 1 }, (error, zipped) => (error ? reject(error) : resolve(zipped)));
  });
}

function toFailure(error: unknown): WireFailure {
  const { message, code, errors } = Object(error) as NodeJS.ErrnoException & { errors?: Error[] };
  return {
    failure: String(message || errors?.[0]?.message || code || error),
    code: typeof code === 'string' ? code : '_OTHER',
  };
}
