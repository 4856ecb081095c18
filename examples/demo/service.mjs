// A small shop, traced by the official SDK and logged by logferry.
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { context, SpanKind } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { TracerProvider } from '@opentelemetry/sdk-trace';
import { createLogger } from 'logferry';
import { requestLogger } from 'logferry/http';
import { createTagLogger } from 'logferry/tags';
import { createTopicLogger } from 'logferry/topics';

context.setGlobalContextManager(new AsyncLocalStorageContextManager());
const tracer = new TracerProvider().getTracer('shop');
const log = createLogger({ name: 'shop' });

async function checkout(orderId) {
  const order = log.child({ orderId });
  order.info({ card: '4111 1111 1111 1111' }, 'charging');
  await sleep(5);
  if (orderId % 2 === 0) {
    order.warn({ reason: 'insufficient funds' }, 'declined');
    return 402;
  }
  order.info({ total: 12.5 }, 'paid');
  return 200;
}

const { err } = createTagLogger({ name: 'stock' });
const db = createTopicLogger('db');

/** More steps, and more ways to log, for the panel. */
async function fullCheckout(orderId, thread) {
  thread.log('note', 'cart loaded', { items: 1 + (orderId % 4) });
  await sleep(2 + (orderId % 9));
  if (orderId % 7 === 0) {
    const cause = Object.assign(new Error('connect ETIMEDOUT'), { code: 'ETIMEDOUT' });
    const failure = err(new Error('no answer', { cause }), 'stock@reserve').m('cannot reserve');
    thread.log('unexpected').error(failure.obj);
    return 503;
  }
  db.disk('stock reserved', { orderId, ms: 2 + (orderId % 9) });
  const status = await checkout(orderId);
  thread.log('note', status === 200 ? 'order placed' : 'payment declined');
  return status;
}

const traced = (handle) =>
  createServer((req, res) => {
    tracer.startActiveSpan('POST /orders/:id', { kind: SpanKind.SERVER }, async (span) => {
      res.writeHead(await handle(Number(req.url.split('/').at(-1)), req, res)).end();
      span.end();
    });
  });

const logRequest = requestLogger();

export const service = traced(checkout);
export const busyService = traced((id, req, res) =>
  logRequest(req, res, () => fullCheckout(id, req.thread)),
);
