import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { Backoff } from '../../../src/outputs/otlp/backoff.ts';
import { Batch } from '../../../src/outputs/otlp/batch.ts';
import { range, startShipping, until } from '../../support/pipeline.ts';
import { PROTOCOLS } from '../../support/receiver.ts';

async function answeredOnce(protocol, reply, count = 1) {
  const started = await startShipping({
    protocol,
    answer: (_, index) => (index === 0 ? reply : undefined),
  });
  for (const n of range(count)) started.log.info(n);
  const flushed = await started.pipeline.flush();
  return {
    ...started,
    flushed,
    requests: started.receiver.requests,
    stats: started.pipeline.stats(),
  };
}

const RETRIED = [
  ...[429, 502, 503, 504].map((status) => ['http/protobuf', { status }]),
  ...[1, 4, 10, 11, 14, 15].map((code) => ['grpc', { code }]),
  ['grpc', { status: 502 }],
  ['grpc', { code: 8, retryAfter: 0 }],
  ...PROTOCOLS.map((protocol) => [protocol, 'reset']),
];

it.each(RETRIED)('%s retries after %j', async (protocol, reply) => {
  const { flushed, requests, stats } = await answeredOnce(protocol, reply);
  expect([flushed, requests.length]).toEqual([true, 2]);
  expect(stats).toMatchObject({ exported: 1, retries: 1 });
});

it.each([
  ...[301, 400, 401, 404, 408, 500].map((status) => ['http/protobuf', { status }]),
  ['http/json', { status: 400 }],
  ...[2, 3, 7, 8, 12, 13, 16].map((code) => ['grpc', { code }]),
])("%s does not retry after %j, and shows the server's text", async (protocol, reply) => {
  const { flushed, requests, stats, said } = await answeredOnce(protocol, {
    ...reply,
    message: 'nó, 100% not',
  });
  expect([flushed, requests.length, stats.droppedBy.rejected]).toEqual([false, 1, 1]);
  expect(said()).toContain(': nó, 100% not (1 record lost)');
});

describe.each(PROTOCOLS)('%s', (protocol) => {
  it('waits as long as the server asks', async () => {
    const { requests } = await answeredOnce(protocol, { status: 429, retryAfter: 1 });
    expect(requests[1].at - requests[0].at).toBeGreaterThan(990);
  });

  it('counts a partial success, and does not retry it', async () => {
    const { requests, stats, said } = await answeredOnce(
      protocol,
      { rejected: 2, message: 'too old' },
      5,
    );
    expect([requests.length, stats.exported, stats.droppedBy.rejected]).toEqual([1, 3, 2]);
    expect(said()).toContain('too old (2 records lost)');
  });

  it('passes on a warning that rejects nothing', async () => {
    const { flushed, problems } = await answeredOnce(protocol, { message: 'deprecated' });
    expect([flushed, problems]).toMatchObject([true, [{ code: 'export_warning', lost: 0 }]]);
  });

  it('splits a batch that is too large, down to the one record at fault', async () => {
    const answer = ({ body }) => (body.length > 4000 ? { status: 413 } : undefined);
    const { log, pipeline, receiver } = await startShipping({ protocol, answer });
    for (const n of range(200)) log.info({ n }, n === 77 ? 'x'.repeat(5000) : 'm');
    await pipeline.flush();
    const arrived = receiver.records
      .map(({ attributes }) => attributes.n)
      .toSorted((a, b) => a - b);
    expect(arrived).toEqual(range(200).filter((n) => n !== 77));
    expect(pipeline.stats()).toMatchObject({
      exported: 199,
      queued: 0,
      droppedBy: { too_large: 1 },
    });
  });

  it.each([400, 503])(
    'does not let a batch that always gets %d block the others',
    async (status) => {
      const answer = ({ records }) => (records[0].body === 'poison' ? { status } : undefined);
      const { log, receiver } = await startShipping({
        protocol,
        answer,
        otlp: { batch: { records: 1 }, concurrency: 1 },
      });
      for (const message of ['poison', 'a', 'b']) log.info(message);
      await until(() => receiver.records.length === 2);
      expect(receiver.bodies()).toEqual(['a', 'b']);
    },
  );

  it('delivers once a stopped receiver is back, and says once that it is down', async () => {
    const { log, pipeline, receiver, problems } = await startShipping({
      protocol,
      otlp: { batch: { delay: 1 } },
    });
    await receiver.stop();
    for (const n of range(5)) log.info(n);
    await until(() => pipeline.stats().retries > 5);
    await receiver.restart();
    await until(() => receiver.records.length === 5);
    expect(problems.map(({ message }) => message)).toEqual([
      expect.stringMatching(/ECONNREFUSED.*will retry/),
    ]);
  });

  it('tries again when no reply comes in time', async () => {
    const answer = (_, index) => (index === 0 ? 'hang' : undefined);
    const { log, pipeline, receiver } = await startShipping({
      protocol,
      answer,
      otlp: { timeout: 300 },
    });
    log.info('m');
    expect([await pipeline.flush(), receiver.bodies()]).toEqual([true, ['m']]);
  });
});

it('takes Retry-After as a date', async () => {
  const { requests } = await answeredOnce('http/protobuf', {
    status: 503,
    get retryAfter() {
      return new Date(Date.now() + 2000).toUTCString();
    },
  });
  expect(requests[1].at - requests[0].at).toBeGreaterThan(900);
});

it('refuses a reply over 4 MiB, and warns of one that is not OTLP', async () => {
  expect((await answeredOnce('http/protobuf', { body: Buffer.alloc(5 << 20) })).said()).toContain(
    'over 4 MiB',
  );
  expect((await answeredOnce('http/protobuf', { body: '<html>Welcome</html>' })).said()).toContain(
    'is the endpoint right?',
  );
});

it('gives a batch up after retry.maxElapsed', async () => {
  const retry = { initialDelay: 5, maxElapsed: 50 };
  const { log, pipeline } = await startShipping({
    answer: () => ({ status: 503 }),
    otlp: { retry },
  });
  log.info('m');
  expect([await pipeline.flush(), pipeline.stats().droppedBy.retry_expired]).toEqual([false, 1]);
});

it('backs off with jitter up to its limit, and outlasts a 30 s outage in a 2 min window', () => {
  let time = 0;
  const backoff = new Backoff(
    { initialDelay: 200, maxDelay: 5000, maxElapsed: 120_000 },
    () => time,
  );
  const batch = Object.assign(new Batch(1, 5), { attempts: 1 });
  const delays = [];
  for (; backoff.failed(batch); batch.attempts++) {
    delays.push(backoff.resumesAt - time);
    time += Math.ceil(delays.at(-1));
  }
  const shares = delays.map((delay, i) => delay / Math.min(5000, 200 * 2 ** i));
  expect(shares.every((share) => share >= 0.5 && share <= 1)).toBe(true);
  expect(new Set(shares).size).toBe(shares.length);
  expect(time).toBeGreaterThan(114_000);
});

it('waits an hour at most, however long the server asks for', () => {
  const backoff = new Backoff({ initialDelay: 200, maxDelay: 5000, maxElapsed: Infinity }, () => 0);
  backoff.failed(new Batch(1, 5), 365 * 86_400_000);
  expect(backoff.resumesAt).toBe(3_600_000);
});

it('sends one request at a time during an outage, and several again after it', async () => {
  let [open, isDown] = [0, true];
  const overlaps = { down: [], up: [] };
  const answer = async () => {
    const wasDown = isDown;
    overlaps[wasDown ? 'down' : 'up'].push(++open);
    await sleep(40);
    open--;
    return wasDown ? { status: 503 } : {};
  };
  const { log, pipeline } = await startShipping({ answer, otlp: { batch: { records: 1 } } });
  for (const n of range(12)) log.info(n);
  await until(() => overlaps.down.length >= 8);
  isDown = false;
  await pipeline.flush();
  expect([Math.max(...overlaps.down.slice(4)), Math.max(...overlaps.up) > 1]).toEqual([1, true]);
});
