import { join } from 'node:path';
import { createProcessor, start } from 'logferry';
import { createRecorder } from 'logferry/testing';
import { expect, it } from 'vitest';
import { startQuietly, startShipping } from '../support/pipeline.ts';

it.each(
  [
    [null, 'options must be an object'],
    [{ servce: 'a' }, 'servce is not an option'],
    [{ service: 5 }, 'service must be'],
    [{ level: 'loud' }, 'level must be'],
    [{ levels: { 'db*': 'loud' } }, 'levels.db* must be'],
    [{ redact: 'password' }, 'redact must be an array'],
    [{ redact: ['a..b'] }, 'redact[0] must be'],
    [{ limits: { depth: 65 } }, 'limits.depth must be a whole number from 1 to 64'],
    [{ ndjson: process.stderr }, 'ndjson takes a stream as { stream }'],
    [{ ndjson: { path: 'a', stream: process.stderr } }, 'ndjson.stream cannot go with ndjson.path'],
    [{ ndjson: [{}, { rotate: { size: 1 } }] }, 'ndjson[1].rotate needs ndjson[1].path'],
    [{ ndjson: [{ path: 'a' }, { path: './a' }] }, 'ndjson[1].path repeats ndjson[0].path'],
    [{ ndjson: { path: 'a', rotate: { size: 'big' } } }, 'ndjson.rotate.size must be a size'],
    [{ ndjson: { path: join(import.meta.filename, 'a') } }, 'cannot open ndjson.path'],
    [{ otlp: 'yes' }, 'otlp must be true, false or an object'],
    [{ otlp: { url: 'a' } }, 'otlp.url is not an option'],
    [{ otlp: { endpoint: 'collector:4318' } }, 'otlp.endpoint must be a URL'],
    [{ otlp: { protocol: 'http' } }, 'otlp.protocol must be one of'],
    [
      { otlp: { headers: { a: 'CANARY\r\nb: c' } } },
      'otlp.headers has an invalid name or value for "a"',
    ],
    [{ otlp: { timeout: -1 } }, 'otlp.timeout must be'],
    [{ otlp: { batch: { records: 0 } } }, 'otlp.batch.records must be'],
    [{ otlp: { spool: true } }, 'otlp.spool must be'],
    [{ otlp: { tls: { ca: '/etc/ca.pem' } } }, 'otlp.tls.ca must be PEM contents'],
    [{ otlp: { exporter: {} } }, 'otlp.exporter must be'],
    [{ otlp: { proxy: 'socks5://a' } }, 'otlp.proxy must be'],
    [{ outputs: [{}] }, 'outputs[0] must be'],
    [{ outputs: [{ write() {}, level: 'loud' }] }, 'outputs[0].level must be'],
    [{ processors: [{}] }, 'processors[0] must be'],
    [{ register: 'no' }, 'register must be'],
    [{ exitHooks: { timeout: '1s' } }, 'exitHooks.timeout must be'],
    [{ onError: true }, 'onError must be'],
  ].map(([options, message]) => [message, () => options]),
)('throws "%s"', (message, options) => {
  expect(() => start(options())).toThrow(`logferry: ${message}`);
});

it("refuses the options that are the SDK's in createProcessor", () => {
  expect(() => createProcessor({ service: 'a' })).toThrow('service is not an option');
});

it('leaves the running pipeline alone when a start fails', () => {
  const recorder = createRecorder();
  const { log } = startQuietly({ outputs: [recorder] });
  expect(() => start({ level: 'loud' })).toThrow('level');
  log.info('m');
  expect(recorder.records).toHaveLength(1);
});

it('replaces an earlier pipeline, which still delivers what it holds', async () => {
  const first = await startShipping();
  first.log.info('one');
  const second = await startShipping();
  first.log.info('two');
  await Promise.all([first.pipeline.flush(), second.pipeline.flush()]);
  expect([first.receiver.bodies(), second.receiver.bodies()]).toEqual([['one'], ['two']]);
});

it('removes every process listener at shutdown', async () => {
  const listeners = () => process.eventNames().map((name) => [name, process.listenerCount(name)]);
  const before = listeners();
  const { pipeline } = startQuietly({ exitHooks: true });
  expect(listeners()).not.toEqual(before);
  await pipeline.shutdown();
  expect(listeners()).toEqual(before);
});
