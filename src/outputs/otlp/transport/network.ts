import type { Agent } from 'node:http';
import { within } from '../../../platform/waiting.js';
import { messageOf } from '../../../record/text.js';
import { backgroundThread } from '../../background/thread.js';
import { toOtlpJson } from '../encode/json-request.js';
import type { OtlpRequest } from '../types.js';
import { compress, compressSync } from '../wire/compression.js';
import { basicAuth, hostOf, portOf } from '../wire/sockets.js';
import { readDefaults } from '../wire/defaults.js';
import { TLS_KEYS, type WireReply, type WireRequest, type WireTarget } from '../wire/types.js';
import { Wire } from '../wire/wire.js';
import { DynamicHeaders, type HeaderSource, type HeaderValues } from './headers.js';
import { outcomeOf, unconvertible } from './outcomes.js';
import {
  EMPTY_REQUEST,
  type BlockingTransport,
  type Failure,
  type Outcome,
  type Transport,
} from './transport.js';

export type Protocol = 'http/protobuf' | 'http/json' | 'grpc';

const BY_PROTOCOL = {
  'http/protobuf': { contentType: 'application/x-protobuf', component: 'otlp_http_log_exporter' },
  'http/json': { contentType: 'application/json', component: 'otlp_http_json_log_exporter' },
  grpc: { contentType: 'application/grpc', component: 'otlp_grpc_log_exporter' },
};

const PRODUCT = `logferry/${EMBEDDED_VERSION} (nodejs)`;
const EMPTY_JSON = Buffer.from('{"resourceLogs":[]}');

/** OTLP's bound. Only JSON can grow a batch this far. */
const MAX_REQUEST_BYTES = 64 * 1024 * 1024;

export interface NetworkConfig {
  readonly protocol: Protocol;
  readonly target: WireTarget;
  readonly headers: HeaderValues;
  readonly headerSource: HeaderSource | undefined;
  readonly agent: Agent | undefined;
}

/** OTLP over HTTP or gRPC. */
export class NetworkTransport implements Transport {
  readonly name: string;
  readonly metricAttributes: Record<string, string | number>;
  readonly runsUserCode: boolean;
  readonly #config: NetworkConfig;
  readonly #toJson: (batch: Buffer) => Buffer;
  readonly #url: string;
  readonly #headers: HeaderValues;
  readonly #dynamic: DynamicHeaders | undefined;
  readonly #wire: Wire;
  /** Names our connections in the background thread. */
  #job: number | undefined;
  #aborts = 0;

  constructor(config: NetworkConfig, toJson: (batch: Buffer) => Buffer = toOtlpJson) {
    const { protocol, target, headers, headerSource, agent } = config;
    const url = new URL(target.url);
    const authorization = basicAuth(url);
    const socket = target.socketPath?.replace('\0', '@');
    this.name = socket ? `unix:${socket}` : url.origin + (target.grpc ? '' : url.pathname);
    this.metricAttributes = {
      'otel.component.type': BY_PROTOCOL[protocol].component,
      'server.address': socket ?? hostOf(url),
      ...(!socket && { 'server.port': portOf(url) }),
    };
    this.runsUserCode = headerSource !== undefined || agent !== undefined;
    this.#config = config;
    this.#toJson = toJson;
    this.#url = url.origin + (target.grpc ? target.grpcMethod : url.pathname + url.search);
    this.#headers = withProduct({
      ...(authorization && { authorization }),
      ...headers,
      'content-type': BY_PROTOCOL[protocol].contentType,
    });
    const empty = protocol === 'http/json' ? EMPTY_JSON : EMPTY_REQUEST;
    this.#dynamic =
      headerSource && new DynamicHeaders(headerSource, this.#describe(this.#compressed(empty)));
    this.#wire = new Wire(target, agent);
  }

  async send(batch: Buffer): Promise<Outcome> {
    const { compression, timeout } = this.#config.target;
    const plain = this.#bodyOf(batch);
    if ('kind' in plain) return plain;
    if (!this.#dynamic)
      return this.#outcomeOf(await this.#wire.send({ headers: this.#headers, body: plain }));
    const aborts = this.#aborts;
    let body: Buffer;
    let given: HeaderValues;
    try {
      body = compression ? await compress(plain, compression) : plain;
      given = await within(timeout, this.#dynamic.next(this.#describe(body)));
      if (aborts !== this.#aborts) throw new Error('aborted');
    } catch (error) {
      return headersFailure(error);
    }
    return this.#outcomeOf(await this.#wire.send(this.#requestWith(given, body)), given);
  }

  blocking(): BlockingTransport {
    const dynamic = this.#dynamic;
    dynamic?.checkReady();
    const target = this.#targetForThread();
    const thread = backgroundThread();
    const job = (this.#job ??= thread.newJob());
    thread.setDefaults({ type: 'defaults', defaults: readDefaults(target) });
    return {
      post: (batch, done): void => {
        const plain = this.#bodyOf(batch);
        if ('kind' in plain) return done(plain);
        let request: WireRequest = { headers: this.#headers, body: plain };
        let given: HeaderValues | undefined;
        if (dynamic) {
          const body = this.#compressed(plain);
          try {
            given = dynamic.withoutWaiting(this.#describe(body));
          } catch (error) {
            return done(headersFailure(error));
          }
          request = this.#requestWith(given, body);
        }
        thread.send({ job, target, request }, (reply) => done(this.#outcomeOf(reply, given)));
      },
      wait: (timeout): void => thread.wait(timeout),
    };
  }

  abort(): void {
    this.#aborts++;
    this.#wire.close();
    if (this.#job !== undefined) backgroundThread().close(this.#job);
  }

  async shutdown(): Promise<void> {
    this.abort();
  }

  #bodyOf(batch: Buffer): Buffer | Failure {
    if (this.#config.protocol !== 'http/json') return batch;
    if (batch.length === 0) return EMPTY_JSON;
    try {
      const body = this.#toJson(batch);
      return body.length > MAX_REQUEST_BYTES ? unconvertible('it is over 64 MiB as JSON') : body;
    } catch (error) {
      return unconvertible(error);
    }
  }

  #compressed(body: Buffer): Buffer {
    const { compression } = this.#config.target;
    return compression ? compressSync(body, compression) : body;
  }

  /** The request as the `headers` function sees it. */
  #describe(body: Buffer): OtlpRequest {
    const { compression, grpc } = this.#config.target;
    const encoding = compression && { [grpc ? 'grpc-encoding' : 'content-encoding']: compression };
    return { method: 'POST', url: this.#url, headers: { ...this.#headers, ...encoding }, body };
  }

  #requestWith(given: HeaderValues, body: Buffer): WireRequest {
    return { headers: withProduct({ ...this.#headers, ...given }), body, isCompressed: true };
  }

  #outcomeOf(reply: WireReply, given?: HeaderValues): Outcome {
    const outcome = outcomeOf(reply, this.#config.target.grpc);
    return given ? { ...outcome, credentials: JSON.stringify(given) } : outcome;
  }

  /** An agent cannot cross threads, but its TLS options and its HTTP proxy can. */
  #targetForThread(): WireTarget {
    const { target } = this.#config;
    const agent = this.#config.agent as Record<string, unknown> | undefined;
    if (!agent) return target;
    const proxy = /^https?:\/\//.test(String(agent.proxy)) ? String(agent.proxy) : undefined;
    // Going round a tunnel that the user chose could expose the records.
    if (!proxy && typeof agent.connect === 'function') {
      throw new Error('otlp.agent makes its own connections, which needs the event loop');
    }
    const options = Object.entries(Object(agent.options)).filter(([key]) => TLS_KEYS.includes(key));
    return { ...target, proxy, tls: { ...target.tls, ...Object.fromEntries(options) } };
  }
}

/** The user's own name goes first. A signer may hand ours back, and then it must not change. */
function withProduct(headers: HeaderValues): HeaderValues {
  const given = headers['user-agent'];
  if (given?.endsWith(PRODUCT)) return headers;
  return { ...headers, 'user-agent': given ? `${given} ${PRODUCT}` : PRODUCT };
}

function headersFailure(error: unknown): Failure {
  return { kind: 'retry', message: `otlp.headers: ${messageOf(error)}`, errorType: 'headers' };
}
