import { hostname } from 'node:os';
import { logs } from '@opentelemetry/api';
import { expect, it } from 'vitest';
import { capture, lineSink, range, startQuietly, stubEnv, until } from '../support/pipeline.ts';
import { runApp } from '../support/process.ts';
import { startReceiver } from '../support/receiver.ts';

/** Logs once with nothing but variables, in whose values MOCK stands for the receiver's URL. */
async function shipWith(variables, { options, ...receiverOptions } = {}) {
  const receiver = await startReceiver(receiverOptions);
  const all = Object.entries({ OTEL_EXPORTER_OTLP_ENDPOINT: 'MOCK', ...variables });
  stubEnv(
    Object.fromEntries(
      all.map(([name, value]) => [
        name,
        value.replace('MOCK', receiver.url).replace('PORT', receiver.port),
      ]),
    ),
  );
  const started = startQuietly(options);
  started.log.info('m');
  await started.pipeline.flush({ timeout: 5000 });
  return { ...started, receiver, request: receiver.requests[0] };
}

it.each([
  [{ OTEL_EXPORTER_OTLP_ENDPOINT: 'MOCK' }, '/v1/logs'],
  [{ OTEL_EXPORTER_OTLP_ENDPOINT: ' MOCK/p/ ' }, '/p/v1/logs'],
  [{ OTEL_EXPORTER_OTLP_ENDPOINT: 'MOCK/p?key=1' }, '/p/v1/logs?key=1'],
  [{ OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: 'MOCK/x' }, '/x'],
  [{ OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: 'MOCK' }, '/'],
  [{ OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: '' }, '/v1/logs'],
])('sends to the right path for %j', async (variables, path) => {
  const { request, problems } = await shipWith(variables);
  expect([request.path, problems]).toEqual([path, []]);
});

it('warns of a doubled path, and names the final URL', async () => {
  const { request, said, receiver } = await shipWith({
    OTEL_EXPORTER_OTLP_ENDPOINT: 'MOCK/v1/logs',
  });
  expect(request.path).toBe('/v1/logs/v1/logs');
  expect(said()).toContain(`${receiver.url}/v1/logs/v1/logs`);
});

it('splits and decodes headers, merges them by name, and never quotes a bad one', async () => {
  const { request, said } = await shipWith(
    {
      OTEL_EXPORTER_OTLP_HEADERS:
        'authorization=Basic%20YTpiYw==,x-k=a b=c, x-logs=0,x-code=0,CANARY,x-bad=a%0D%0ACANARY',
      OTEL_EXPORTER_OTLP_LOGS_HEADERS: 'X-Logs=1;meta,x-code=1,user-agent=mine/1',
    },
    { options: { otlp: { headers: { 'X-Code': '2' } } } },
  );
  expect(request.headers).toMatchObject({
    authorization: 'Basic YTpiYw==',
    'x-k': 'a b=c',
    'x-logs': '1',
    'x-code': '2',
  });
  expect(request.headers['user-agent']).toMatch(/^mine\/1 logferry\/\d+\.\d+\.\d+ \(nodejs\)$/);
  expect(said()).toMatch(/item 5 of .*\nitem 6 of /);
  expect(said()).not.toContain('CANARY');
});

it('takes the protocol and compression, the logs variable first and in any case', async () => {
  const { request } = await shipWith({
    OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc',
    OTEL_EXPORTER_OTLP_LOGS_PROTOCOL: 'HTTP/JSON',
    OTEL_EXPORTER_OTLP_COMPRESSION: 'gzip',
  });
  expect(request.headers).toMatchObject({
    'content-type': 'application/json',
    'content-encoding': 'gzip',
  });
});

it('takes a gRPC endpoint with no scheme', async () => {
  const variables = {
    OTEL_EXPORTER_OTLP_ENDPOINT: '127.0.0.1:PORT',
    OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc',
    OTEL_EXPORTER_OTLP_INSECURE: 'True',
  };
  const { request } = await shipWith(variables, { protocol: 'grpc' });
  expect(request.path).toBe('/opentelemetry.proto.collector.logs.v1.LogsService/Export');
});

it('warns of each bad value, and goes on as if it were unset', async () => {
  const bad = {
    OTEL_EXPORTER_OTLP_PROTOCOL: 'pigeon',
    OTEL_EXPORTER_OTLP_TIMEOUT: '5s',
    OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: 'nowhere',
    OTEL_EXPORTER_OTLP_CERTIFICATE: '/no/such/file',
    OTEL_BLRP_MAX_QUEUE_SIZE: '-1',
    OTEL_RESOURCE_ATTRIBUTES: 'a=1,b',
    OTEL_LOGS_EXPORTER: 'zipkin',
    OTEL_SDK_DISABLED: 'yes',
    OTEL_CONFIG_FILE: 'otel.yaml',
  };
  const { receiver, said } = await shipWith(bad);
  expect(receiver.records[0].resource).not.toHaveProperty('a');
  for (const name of Object.keys(bad)) expect(said()).toContain(`${name} is ignored`);
});

it.each([
  [{ OTEL_LOGS_EXPORTER: 'none' }, {}, 0],
  [{ OTEL_LOGS_EXPORTER: 'console' }, {}, 0],
  [{ OTEL_LOGS_EXPORTER: 'console, OTLP' }, {}, 1],
  [{ OTEL_LOGS_EXPORTER: 'none' }, { otlp: true }, 1],
  [{}, { otlp: false }, 0],
])('with %j and %j ships %d', async (variables, options, count) => {
  const { receiver } = await shipWith(variables, { options });
  expect(receiver.records).toHaveLength(count);
});

it('has no OTLP output unless something asks for it', () => {
  const { log, pipeline } = startQuietly({ ndjson: { stream: lineSink() } });
  log.info('m');
  expect(pipeline.stats()).toMatchObject({ accepted: 0, queued: 0 });
});

it('keeps only the local outputs under OTEL_SDK_DISABLED', async () => {
  const stream = lineSink();
  const { receiver, pipeline } = await shipWith(
    { OTEL_SDK_DISABLED: 'TRUE' },
    { options: { otlp: true, ndjson: { stream } } },
  );
  expect([receiver.records.length, stream.text.length]).toEqual([0, 1]);
  expect(logs.getLoggerProvider()).not.toBe(pipeline.provider);
});

it('follows the batch variables', async () => {
  const variables = {
    OTEL_BLRP_MAX_EXPORT_BATCH_SIZE: '4',
    OTEL_BLRP_MAX_QUEUE_SIZE: '10',
    OTEL_BLRP_SCHEDULE_DELAY: '1',
  };
  const { log, pipeline, receiver } = await shipWith(variables);
  for (const n of range(12)) log.warn(n);
  await until(() => pipeline.stats().queued === 0);
  expect(receiver.requests.map(({ records }) => records.length).toSorted()).toEqual([1, 2, 4, 4]);
});

it.each(['OTEL_EXPORTER_OTLP_TIMEOUT', 'OTEL_BLRP_EXPORT_TIMEOUT'])(
  'gives up on a request after %s',
  async (name) => {
    const { said } = await shipWith(
      { [name]: '300' },
      { answer: (_, index) => (index === 0 ? 'hang' : undefined) },
    );
    expect(said()).toContain('no reply within 300 ms');
  },
);

it('is silent about its own trouble under OTEL_LOG_LEVEL=none', async () => {
  const run = (env) => runApp({}, '', { env: { LOG_LEVEL: '\u001b[2J', ...env } });
  expect((await run({})).stderr).toBe(
    'logferry: LOG_LEVEL is ignored: "\\u001b[2J" is not a level\n',
  );
  expect((await run({ OTEL_LOG_LEVEL: 'none' })).stderr).toBe('');
});

it('detects the resource', async () => {
  const { record } = await capture((log) => log.info('m'));
  expect(record.resource).toMatchObject({
    'service.name': 'unknown_service:node',
    'telemetry.sdk.name': 'logferry',
    'telemetry.sdk.language': 'nodejs',
    'host.name': hostname(),
    'host.arch': process.arch.replace('x64', 'amd64'),
    'process.pid': process.pid,
  });
});

it('lets code beat OTEL_SERVICE_NAME, and that beat the other variables', async () => {
  const resourceWith = async (options) =>
    (await capture((log) => log.info('m'), options)).record.resource;
  stubEnv({
    OTEL_RESOURCE_ATTRIBUTES: 'service.name=attr, team=a%2Cb',
    OTEL_ENTITIES: 'host{host.id=7}[host.type=big]',
  });
  expect(await resourceWith()).toMatchObject({
    'service.name': 'attr',
    team: 'a,b',
    'host.id': '7',
    'host.type': 'big',
  });
  stubEnv({ OTEL_SERVICE_NAME: 'env' });
  expect(await resourceWith({ resource: { 'service.name': undefined } })).toMatchObject({
    'service.name': 'env',
  });
  expect(await resourceWith({ service: 'code', resource: { team: 7 } })).toMatchObject({
    'service.name': 'code',
    team: 7,
  });
});
