// test/interop/counters.test.ts sends these to the Collector, by each protocol.
import http from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, it, vi } from 'vitest';
import { startQuietly } from '../../support/pipeline.ts';
import { listen } from '../../support/receiver.ts';

/** Answers with `statuses` in turn, then with 200. */
async function startExporting(statuses = [], more = {}) {
  const accepted = [];
  const { url } = await listen(
    http.createServer(async (req, res) => {
      const [{ resource, scopeMetrics }] = JSON.parse(await text(req)).resourceMetrics;
      res.statusCode = statuses.shift() ?? 200;
      if (res.statusCode === 200)
        accepted.push({ path: req.url, resource, ...scopeMetrics[0].metrics[0].sum });
      res.end();
    }),
  );
  const otlp = { endpoint: url, protocol: 'http/json', compression: 'none', ...more };
  const counts = () => accepted.map(({ dataPoints }) => dataPoints[0].asDouble);
  return { ...startQuietly({ counters: { otlp } }), accepted, counts };
}

it('sends running totals of one instance, and tries again after a 503', async () => {
  const { log, pipeline, accepted, counts } = await startExporting([503]);
  for (const round of [1, 2]) {
    log.info('round %d', round);
    expect(await pipeline.flush()).toBe(true);
  }
  expect(counts()).toEqual([1, 2]);
  expect(accepted[0]).toMatchObject({
    path: '/v1/metrics',
    aggregationTemporality: 2,
    isMonotonic: true,
  });
  expect(accepted[0].resource.attributes.map(({ key }) => key)).toContain('service.instance.id');
  expect(accepted[1].resource).toEqual(accepted[0].resource);
});

it('sends deltas if asked to, with what a refused one held', async () => {
  vi.stubEnv('OTEL_EXPORTER_OTLP_METRICS_TEMPORALITY_PREFERENCE', 'Delta');
  const { log, pipeline, accepted, counts } = await startExporting([200, 400]);
  for (const delivered of [true, false, true]) {
    log.info('m');
    expect(await pipeline.flush()).toBe(delivered);
  }
  expect([counts(), accepted[1].aggregationTemporality]).toEqual([[1, 2], 1]);
  expect(accepted[1].dataPoints[0].startTimeUnixNano).toBe(accepted[0].dataPoints[0].timeUnixNano);
});

it('sends at each interval', async () => {
  const { log, counts } = await startExporting([], { interval: 100 });
  log.info('m');
  await expect.poll(() => counts().slice(0, 2), { timeout: 20_000 }).toEqual([1, 1]);
});

it.each([
  [
    'http/json',
    JSON.stringify({ partialSuccess: { rejectedDataPoints: '2', errorMessage: 'old' } }),
  ],
  // Field 1, which holds the count as field 1 and the message as field 2.
  ['http/protobuf', Buffer.from('\x0a\x07\x08\x02\x12\x03old')],
])('reports a partial success over %s, and does not send it again', async (protocol, body) => {
  let requests = 0;
  const { url } = await listen(
    http.createServer((req, res) => {
      requests++;
      res.setHeader('content-type', req.resume().headers['content-type']).end(body);
    }),
  );
  const { log, pipeline, said } = startQuietly({ counters: { otlp: { endpoint: url, protocol } } });
  log.info('m');
  expect([await pipeline.flush(), requests]).toEqual([false, 1]);
  expect(said()).toMatch(/rejected 2 data points of the counters: old$/);
});
