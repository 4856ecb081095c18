import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { ca, client } from '../support/certificates.ts';
import { sendRequests } from '../support/load.ts';
import { range, startQuietly, until } from '../support/pipeline.ts';
import { runScript } from '../support/process.ts';
import { PROTOCOLS } from '../support/receiver.ts';
import { inSpan } from '../support/tracing.ts';
import { startCollector } from './collector/collector.ts';

const EXPRESS_APP = `
  const { NodeSDK } = require('@opentelemetry/sdk-node');
  const { BatchSpanProcessor } = require('@opentelemetry/sdk-trace');
  const { OTLPTraceExporter } = require('@opentelemetry/exporter-trace-otlp-proto');
  const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
  const { ExpressInstrumentation } = require('@opentelemetry/instrumentation-express');
  const { createLogger, start } = require('logferry');

  const pipeline = start({ ndjson: false });
  const spans = new BatchSpanProcessor({ exporter: new OTLPTraceExporter(), maxQueueSize: 100_000 });
  const sdk = new NodeSDK({
    spanProcessors: [spans],
    logRecordProcessors: [],
    metricReaders: [],
    autoDetectResources: false,
    instrumentations: [new HttpInstrumentation(), new ExpressInstrumentation()],
  });
  sdk.start();

  const log = createLogger({ name: 'shop' });
  const app = require('express')().get('/orders/:id', async (req, res) => {
    const order = log.child({ id: Number(req.params.id) });
    order.info('received');
    await new Promise(setImmediate);
    order.warn('paid');
    res.end();
  });
  const server = app.listen(0, '127.0.0.1', () => console.log(server.address().port));
  process.on('SIGTERM', () => server.close(async () => {
    while (!(await spans.forceFlush().then(() => true, () => false)));
    await Promise.all([sdk.shutdown(), pipeline.shutdown()]);
  }));
`;

it('ties each record of 10,000 Express requests to a span that the Collector holds', async () => {
  const collector = await startCollector();
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: collector.endpoint(), OTEL_SERVICE_NAME: 'shop' };
  const app = runScript(EXPRESS_APP, { name: 'app.cjs', env });
  const port = await until(() => Number(app.output.stdout), 60_000);
  const traceOf = (id) => (id + 1).toString(16).padStart(32, '0');
  await sendRequests(port, 10_000, 32, (id) => ({
    path: `/orders/${id}`,
    headers: { traceparent: `00-${traceOf(id)}-00000000000000aa-01` },
  }));
  app.child.kill('SIGTERM');
  expect(await app).toMatchObject({ code: 0, stderr: '' });

  const [records, spans] = [collector.records(), collector.spans()];
  const known = new Set(spans.map(({ traceId, spanId }) => traceId + spanId));
  expect(new Set(records.map(({ body, attributes }) => body + attributes.id)).size).toBe(20_000);
  expect(records).toHaveLength(20_000);
  expect(
    records.filter(
      ({ traceId, spanId, attributes }) =>
        traceId !== traceOf(attributes.id) || !known.has(traceId + spanId),
    ),
  ).toEqual([]);
  expect(records[0]).toMatchObject({
    resource: { 'service.name': 'shop' },
    scope: { name: 'shop' },
    flags: 1,
  });
  // No span of our own requests to the Collector.
  expect(new Set(spans.map(({ traceId }) => traceId)).size).toBe(10_000);
});

it('takes identical records over each protocol, with and without gzip and TLS', async () => {
  const collector = await startCollector();
  const ways = PROTOCOLS.flatMap((protocol) =>
    ['none', 'gzip'].flatMap((compression) =>
      [false, true].map((tls) => ({ protocol, compression, tls })),
    ),
  );
  const err = new TypeError('bad', { cause: new Error('worse') });
  let deep = 'bottom';
  for (let i = 0; i < 100; i++) deep = { deep };
  const values = {
    text: 'é😀\ud800"\n',
    int: -7,
    big: 2n ** 60n,
    half: 0.5,
    nan: NaN,
    inf: -Infinity,
    no: false,
    nil: null,
    bytes: Buffer.from([0, 255]),
    list: [1, 'a', null, { b: [] }],
    none: {},
  };
  const ids = await inSpan(async () => {
    for (const [way, { protocol, compression, tls }] of ways.entries()) {
      const otlp = {
        endpoint: collector.endpoint({ protocol, tls }),
        protocol,
        compression,
        tls: tls ? { ca, ...client } : undefined,
      };
      const { log, pipeline, problems } = startQuietly({ service: `way ${way}`, otlp });
      log.info(values, 'values');
      log.error({ err, deep }, 'failed');
      log.warn('x'.repeat(2_000_000));
      pipeline.provider
        .getLogger('otel', '1.2')
        .emit({ eventName: 'paid', body: { a: 1 }, severityNumber: 10 });
      expect([await pipeline.shutdown(), problems]).toEqual([true, []]);
    }
  });

  const records = collector.records();
  const [first, ...others] = ways.map((_, way) =>
    records
      .filter(({ resource }) => resource['service.name'] === `way ${way}`)
      .map((record) => ({
        ...record,
        resource: undefined,
        time: record.time > 0n,
        observed: record.observed > 0n,
      }))
      .toSorted((a, b) => a.severity - b.severity),
  );
  expect(first).toMatchObject([
    {
      ...ids,
      severity: 9,
      time: true,
      attributes: { ...values, text: 'é😀\ufffd"\n', bytes: new Uint8Array([0, 255]) },
    },
    {
      ...ids,
      severity: 10,
      eventName: 'paid',
      body: { a: 1 },
      scope: { name: 'otel', version: '1.2' },
    },
    { ...ids, severity: 13, attributes: { 'logferry.truncated': true } },
    {
      ...ids,
      severity: 17,
      attributes: { 'exception.type': 'TypeError', err: { cause: { message: 'worse' } } },
    },
  ]);
  for (const other of others) expect(other).toEqual(first);
});

it.each(PROTOCOLS)(
  'misses nothing when it is killed and restarted mid-stream (%s)',
  async (protocol) => {
    const collector = await startCollector();
    const { log, pipeline } = startQuietly({
      otlp: { endpoint: collector.endpoint({ protocol }), protocol, batch: { delay: 5 } },
    });
    let logged = 0;
    const stream = setInterval(() => range(50).forEach(() => log.info({ n: logged++ }, 'm')), 5);
    await until(() => pipeline.stats().exported > 1000);
    await collector.kill();
    await sleep(1000);
    const { exported } = pipeline.stats();
    await collector.restart();
    await until(() => pipeline.stats().exported > exported);
    clearInterval(stream);
    expect(await pipeline.shutdown({ timeout: 60_000 })).toBe(true);
    expect(pipeline.stats()).toMatchObject({
      exported: logged,
      dropped: 0,
      retries: expect.toSatisfy((count) => count > 0),
    });
    expect(new Set(collector.records().map(({ attributes }) => attributes.n)).size).toBe(logged);
  },
);

it.each([
  ['grpc', 40],
  ['http/json', 200_000],
])('splits a batch that is too large for it (%s)', async (protocol, count) => {
  const collector = await startCollector();
  const { log, pipeline } = startQuietly({
    otlp: {
      endpoint: collector.endpoint({ protocol }),
      protocol,
      timeout: 60_000,
      batch: { bytes: '16m' },
    },
  });
  for (const n of range(count)) log.info({ n }, 'x'.repeat(8_000_000 / count));
  expect(await pipeline.shutdown({ timeout: 120_000 })).toBe(true);
  expect(collector.records()).toHaveLength(count);
});
