// One unary call over node:http2. The body is already protobuf, so grpc-js would add only weight.
import type { ClientHttp2Session, IncomingHttpHeaders } from 'node:http2';
import type { Socket } from 'node:net';
import { gunzipBody, readBody } from './response-body.js';
import { openSocket } from './sockets.js';
import type { Connection, WireRequest, WireResponse, WireTarget } from './types.js';

const METHOD = '/opentelemetry.proto.collector.logs.v1.LogsService/Export';
const FRAME_HEAD_BYTES = 5;
const MAX_TIMEOUT_MS = 99_999_999;

export class GrpcConnection implements Connection {
  readonly #target: WireTarget;
  #session: Promise<ClientHttp2Session> | undefined;
  /** Those of sessions that the server has sent away too, which may still be finishing calls. */
  readonly #sockets = new Set<Socket>();

  constructor(target: WireTarget) {
    this.#target = target;
  }

  async send({ headers, body }: WireRequest, signal: AbortSignal): Promise<WireResponse> {
    const { gzip, timeout } = this.#target;
    const session = await (this.#session ??= this.#connect(signal));
    const stream = session.request(
      {
        ...headers,
        ':method': 'POST',
        ':path': METHOD,
        te: 'trailers',
        ...(gzip && { 'grpc-encoding': 'gzip' }),
        ...(timeout <= MAX_TIMEOUT_MS && { 'grpc-timeout': `${Math.ceil(timeout)}m` }),
      },
      { signal },
    );
    const received: IncomingHttpHeaders = {};
    stream.on('response', (head) => Object.assign(received, head));
    stream.on('trailers', (trailers) => Object.assign(received, trailers));
    const head = Buffer.from([gzip ? 1 : 0, 0, 0, 0, 0]);
    head.writeUInt32BE(body.length, 1);
    stream.write(head);
    stream.end(body);

    // A server that refuses a call may reset the stream right after its status.
    const frame = await readBody(stream).catch((error: Error) => {
      if (received['grpc-status'] === undefined) throw error.cause ?? error;
      return Buffer.alloc(0);
    });
    const status = Number(received[':status']);
    if (!status || (status === 200 && frame && received['grpc-status'] === undefined)) {
      throw new Error('the connection closed before the gRPC status');
    }
    const message = frame?.subarray(FRAME_HEAD_BYTES);
    return {
      status,
      headers: Object.fromEntries(Object.entries(received)),
      body: frame?.[0] === 1 ? gunzipBody(message!) : message,
    };
  }

  close(): void {
    this.#session = undefined;
    for (const socket of this.#sockets) socket.destroy();
  }

  #connect(signal: AbortSignal): Promise<ClientHttp2Session> {
    const forget = (): void => {
      if (this.#session === connecting) this.#session = undefined;
    };
    const connecting = openSocket(this.#target, signal).then((socket) => {
      this.#sockets.add(socket);
      socket.on('close', () => this.#sockets.delete(socket));
      const session = process
        .getBuiltinModule('node:http2')
        .connect(this.#target.url, { createConnection: () => socket });
      session.on('error', forget).on('goaway', forget).on('close', forget).unref();
      return session;
    });
    connecting.catch(forget);
    return connecting;
  }
}
