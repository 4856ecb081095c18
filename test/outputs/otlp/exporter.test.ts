import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-proto';
import { expect, it } from 'vitest';
import { startQuietly, until } from '../../support/pipeline.ts';
import { startReceiver } from '../../support/receiver.ts';

/** `handle(bodies, accept, done)` stands for the exporter's work. */
function exporting(handle, { otlp, forceFlush, ...options } = {}) {
  const [calls, taken] = [[], []];
  const exporter = {
    export(records, done) {
      const bodies = records.map(({ body }) => body);
      calls.push(bodies);
      return handle(bodies, () => (taken.push(...bodies), done({ code: 0 })), done);
    },
    forceFlush,
    shutdown: async () => {},
  };
  const retry = { initialDelay: 5, maxDelay: 20 };
  return { calls, taken, ...startQuietly({ ...options, otlp: { exporter, retry, ...otlp } }) };
}

const accepting = (_, accept) => accept();

it("calls the exporter's forceFlush after the records, and waits for it", async () => {
  const seen = [];
  const forceFlush = async () => {
    await new Promise(setImmediate);
    seen.push([...taken]);
  };
  const { log, pipeline, taken } = exporting(accepting, { forceFlush });
  log.info('m');
  expect([await pipeline.flush(), seen]).toEqual([true, [['m']]]);
});

it.each([
  ['fails', () => Promise.reject(new Error('no disk')), 'no disk'],
  ['hangs', () => new Promise(() => {}), 'no answer within'],
])('says so when forceFlush %s', async (_, forceFlush, message) => {
  const { pipeline, said } = exporting(accepting, { forceFlush });
  expect(await pipeline.flush({ timeout: 50 })).toBe(false);
  await until(() => said().includes(message));
});

it('makes no call while a timed-out one runs, and takes its late success', async () => {
  const waiting = [];
  const { log, pipeline, calls, taken } = exporting(
    (_, accept) => (calls.length === 1 ? void waiting.push(accept) : accept()),
    { otlp: { timeout: 10, batch: { records: 1 } } },
  );
  log.info('a');
  log.info('b');
  await until(() => pipeline.stats().retries > 6);
  expect(calls).toEqual([['a']]);
  waiting[0]();
  expect([await pipeline.flush(), taken]).toEqual([true, ['a', 'b']]);
});

it('repeats a batch whose timed-out call fails in the end', async () => {
  const waiting = [];
  const { log, pipeline, calls, taken } = exporting(
    (_, accept, done) => (calls.length === 1 ? void waiting.push(done) : accept()),
    { otlp: { timeout: 10 } },
  );
  log.info('a');
  const flushed = pipeline.flush();
  await until(() => pipeline.stats().retries > 1);
  waiting[0]({ code: 1 });
  expect([await flushed, taken]).toEqual([true, ['a']]);
});

function choking(bodies, accept) {
  if (bodies.includes('c')) throw new TypeError('cannot serialize');
  accept();
}

it.each([
  ['throws', choking],
  ['rejects', async (bodies, accept) => choking(bodies, accept)],
])('drops only the record at which the exporter %s', async (_, handle) => {
  const { log, pipeline, taken, said } = exporting(handle);
  for (const message of 'abcdefg') log.info(message);
  expect([await pipeline.flush(), taken.toSorted()]).toEqual([false, [...'abdefg']]);
  expect(said()).toContain('cannot serialize (1 record lost)');
});

it('loses nothing to an exporter that throws at everything for a while', async () => {
  const { log, pipeline, calls, taken } = exporting((_, accept) => {
    if (calls.length < 20) throw new Error('not connected');
    accept();
  });
  for (const message of 'abcdefg') log.info(message);
  expect([await pipeline.flush(), taken.toSorted()]).toEqual([true, [...'abcdefg']]);
});

it('drops only the record that is too deep to decode for the exporter', async () => {
  const { log, pipeline, taken, said } = exporting(accepting, { limits: { depth: 64 } });
  let deep = {};
  for (let i = 0; i < 60; i++) deep = { deep };
  for (const message of 'abcde') log.info(message === 'c' ? deep : {}, message);
  await pipeline.flush();
  expect(taken).toEqual([...'abde']);
  expect(said()).toMatch(/cannot convert a record .*\(1 record lost\)/);
});

it('pauses and probes through the official exporter', async () => {
  const answer = (_, index) => (index < 3 ? { status: 401 } : undefined);
  const receiver = await startReceiver({ answer });
  const exporter = new OTLPLogExporter({ url: `${receiver.url}/v1/logs` });
  const { log, pipeline } = startQuietly({
    otlp: { exporter, batch: { records: 1 }, retry: { initialDelay: 5 } },
  });
  for (const message of 'abc') log.info(message);
  await pipeline.flush();
  expect(receiver.requests.map(({ records }) => records.length)).toEqual([1, 0, 0, 0, 1, 1]);
});
