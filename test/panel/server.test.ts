import { readdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { gzipSync, zstdCompressSync } from 'node:zlib';
import { OTLPLogExporter as JsonExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { OTLPLogExporter as ProtobufExporter } from '@opentelemetry/exporter-logs-otlp-proto';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import express from 'express';
import { createPanel } from 'logferry/panel';
import { createFileStore } from 'logferry/stores';
import { describe, expect, it } from 'vitest';
import { fileWith, logferry, ndjson, record } from '../cli/command.ts';
import { sendRequests } from '../support/load.ts';
import { encode } from '../support/otlp.ts';
import { range, startQuietly, until } from '../support/pipeline.ts';
import { ROOT, tempFolder } from '../support/process.ts';
import { listen } from '../support/receiver.ts';
import { inSpan } from '../support/tracing.ts';
import { serve } from './serving.ts';

const requestOf = (...logRecords) => ({ resourceLogs: [{ scopeLogs: [{ logRecords }] }] });
const post = (url, body, headers) =>
  fetch(`${url}/v1/logs`, {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/json', ...headers },
  });
const statusOf = async (port, path, headers) =>
  (await sendRequests(port, 1, 1, () => ({ path, headers })))[0].status;

describe('receiving', () => {
  it.each([
    [JsonExporter, 'none'],
    [JsonExporter, 'gzip'],
    [ProtobufExporter, 'none'],
    [ProtobufExporter, 'gzip'],
  ])('takes the official exporters, case %#', async (Exporter, compression) => {
    const { url, get } = await serve();
    const provider = new LoggerProvider({
      processors: [
        new BatchLogRecordProcessor({
          exporter: new Exporter({ url: `${url}/v1/logs`, compression }),
        }),
      ],
    });
    const emit = () =>
      provider.getLogger('sdk', '1').emit({
        severityNumber: 18,
        body: 'é',
        attributes: { list: [1, 2] },
        exception: new TypeError('bad'),
      });
    const { traceId } = await inSpan(emit);
    await provider.shutdown();
    expect((await get(`logs?trace=${traceId}`)).records).toMatchObject([
      {
        name: 'sdk',
        level: 50,
        'otel.severity_number': 18,
        msg: 'é',
        list: [1, 2],
        err: { name: 'TypeError' },
        resource: { 'telemetry.sdk.language': 'nodejs' },
      },
    ]);
    expect((await get('counters')).rows).toMatchObject([
      { counts: { loggers: { sdk: { error: 1 } } } },
    ]);
  });

  it('keeps all that it acknowledged after kill -9', async () => {
    const { url, kill, dir } = await serve();
    const acknowledged = [];
    const senders = range(4).map(async (sender) => {
      for (let n = 0; ; n++) {
        const stringValue = `${sender}-${n}`;
        if ((await post(url, JSON.stringify(requestOf({ body: { stringValue } })))).ok)
          acknowledged.push(stringValue);
      }
    });
    await until(() => acknowledged.length > 300);
    await Promise.allSettled([kill(), ...senders]);
    const stored = await Array.fromAsync(createFileStore({ path: dir, dated: true }).stream());
    expect(stored.map(({ msg }) => msg)).toEqual(expect.arrayContaining(acknowledged));
  });

  it('refuses what is too large, too deep or not OTLP, and goes on', async () => {
    const { url, messages } = await serve();
    const protobuf = { 'content-type': 'application/x-protobuf' };
    const field = (tag, inner) =>
      Buffer.concat([Buffer.from([tag, (inner.length & 0x7f) | 0x80, inner.length >> 7]), inner]);
    const deep = [0x2a, 0x12, 0x12, 0x0a].reduce(
      (inner, tag) => field(tag, inner),
      range(200).reduce((inner) => field(0x2a, field(0x0a, inner)), Buffer.alloc(0)),
    );
    const wide = {
      resourceLogs: [
        {
          resource: { attributes: [{ key: 'a', value: { stringValue: 'x'.repeat(500_000) } }] },
          scopeLogs: [{ logRecords: range(1000).map(() => ({})) }],
        },
      ],
    };
    const cases = [
      [413, ' '.repeat(9e6)],
      [413, gzipSync(Buffer.alloc(1e8)), { 'content-encoding': 'gzip' }],
      [
        413,
        encode('ExportLogsServiceRequest', {
          resourceLogs: [{ scopeLogs: [{ logRecords: range(500_000).map(() => ({})) }] }],
        }),
        protobuf,
      ],
      [413, JSON.stringify(wide)],
      [400, '['.repeat(1e6)],
      [400, deep, protobuf],
      [400, 'not protobuf', protobuf],
      [400, '{"resourceLogs":[{"scopeLogs":7}]}'],
      [400, '[]'],
      [400, 'x', { 'content-encoding': 'gzip' }],
      [415, '{}', { 'content-type': 'text/plain' }],
      [415, zstdCompressSync('{}'), { 'content-encoding': 'zstd' }],
      [200, JSON.stringify(requestOf({ body: { stringValue: 'fine' } }))],
    ];
    const statuses = [];
    for (const [, ...request] of cases) statuses.push((await post(url, ...request)).status);
    expect([statuses, await messages()]).toEqual([cases.map(([status]) => status), ['fine']]);
  });

  it('keeps its folder within --max-size', async () => {
    const { url, dir } = await serve(['--max-size', '64k']);
    for (const _ of range(20))
      await post(
        url,
        JSON.stringify(
          requestOf(...range(20).map(() => ({ body: { stringValue: 'x'.repeat(500) } }))),
        ),
      );
    const sizes = readdirSync(dir, { recursive: true })
      .filter((name) => name.endsWith('.ndjson'))
      .map((name) => statSync(join(dir, name)).size);
    expect(sizes.reduce((sum, size) => sum + size)).toSatisfy(
      (total) => total > 40_000 && total < 70_000,
    );
  });
});

describe('access', () => {
  it('checks the Host header, and reads nothing outside its folders', async () => {
    const [folder, secret] = [tempFolder(), fileWith(ndjson([record({ msg: 'secret' })]))];
    writeFileSync(join(folder, 'app.log'), ndjson([record()]));
    symlinkSync(secret, join(folder, 'link.log'));
    const { url, messages } = await serve([folder, '--allow-host', 'logs.test'], null);
    const { port } = new URL(url);
    const hosts = [`localhost:${port}`, 'logs.test', 'evil.test', '127.0.0.1.evil.test'];
    expect(await Promise.all(hosts.map((host) => statusOf(port, '/api/logs', { host })))).toEqual([
      200, 200, 403, 403,
    ]);
    expect(
      await Promise.all(['', `part=${secret}`, 'part=../', 'part=link.log'].map(messages)),
    ).toEqual([['m'], [], [], []]);
    expect(
      await Promise.all(
        ['/../package.json', '/constructor', '/v1/logs', '/api/logs?source=9'].map((path) =>
          statusOf(port, path),
        ),
      ),
    ).toEqual([404, 404, 404, 400]);
  });

  it('refuses a request that came through a proxy, until someone checks who is asking', async () => {
    const file = fileWith(ndjson([record()]));
    const statuses = async (...flags) => {
      const { port } = new URL((await serve([file, ...flags], null)).url);
      const names = ['Forwarded', 'X-Forwarded-Proto', 'X-Real-IP', 'Via', 'X-Other'];
      return Promise.all(names.map((name) => statusOf(port, '/api/logs', { [name]: 'a' })));
    };
    expect(await statuses()).toEqual([403, 403, 403, 403, 200]);
    expect(await statuses('--allow-host', 'logs.test')).toEqual([200, 200, 200, 200, 200]);
  });

  it('needs a token off loopback, and then for reading and for sending', async () => {
    expect(
      await logferry(['serve', '--host', '0.0.0.0', '--port', '0', '--dir', tempFolder()]),
    ).toMatchObject({ code: 1, stderr: expect.stringContaining('needs --token') });
    const { url } = await serve(['--token', 'sesame']);
    const statuses = async (authorization) => [
      (await fetch(`${url}/api/logs`, { headers: { authorization } })).status,
      (await post(url, '{}', { authorization })).status,
    ];
    expect([
      await statuses(''),
      await statuses('Bearer sesam'),
      await statuses('Bearer sesame'),
    ]).toEqual([
      [401, 401],
      [401, 401],
      [200, 200],
    ]);
  });

  it('turns away a client on another machine when mounted with no token', async () => {
    const panel = createPanel({ logs: fileWith('') });
    const elsewhere = (req, res) =>
      panel(
        Object.defineProperty(req, 'socket', {
          value: Object.create(req.socket, { remoteAddress: { value: '192.0.2.1' } }),
        }),
        res,
      );
    expect(await statusOf((await listen(http.createServer(elsewhere))).port, '/api/logs')).toBe(
      403,
    );
  });
});

describe('the API', () => {
  it('pages in both directions through files of any encoding', async () => {
    const folder = tempFolder();
    const part = (from) => ndjson(range(50).map((n) => record({ msg: `${from + n}` })));
    writeFileSync(join(folder, 'app.log.2.gz'), gzipSync(part(0)));
    writeFileSync(join(folder, 'app.log.1'), Buffer.from(`\ufeff${part(50)}`, 'utf16le'));
    writeFileSync(join(folder, 'app.log'), part(100));
    const { get, messages } = await serve([folder], null);
    for (const [order, expected] of [
      ['oldest', range(150)],
      ['newest', range(150).toReversed()],
    ]) {
      const seen = [];
      for (let cursor = ''; cursor !== null;) {
        const page = await get(`logs?limit=40&order=${order}&cursor=${cursor}`);
        seen.push(...page.records.map(({ msg }) => Number(msg)));
        ({ cursor } = page);
      }
      expect(seen).toEqual(expected);
    }
    expect([
      (await get('info')).sources[0].parts,
      await messages('part=app.log.1&limit=1'),
    ]).toEqual([['app.log', 'app.log.1', 'app.log.2.gz'], ['99']]);
    expect([await get('summary'), await get('logs?level=loud')]).toMatchObject([
      { total: 150, buckets: [[expect.any(Number), 150, 0, 0]], facets: { logger: ['api'] } },
      { message: expect.stringContaining('level must be') },
    ]);
  });

  it.each(['\r', '\r\n'])(
    'reads, searches, links and follows lines that end in %j',
    async (end) => {
      const lines = (messages) =>
        ndjson(messages.map((msg) => record({ msg }))).replaceAll('\n', end);
      // More than one chunk.
      const all = range(8000).map((n) => `m${n}`);
      const path = join(tempFolder(), 'app.log');
      writeFileSync(path, lines(all));
      const { get, messages } = await serve([path], null);
      const { ids } = await get('logs?q=m4321');
      expect([
        (await get('summary')).total,
        await messages('limit=2'),
        await messages('limit=2&order=oldest'),
        (await get(`record?id=${ids[0]}&around=1`)).records.map(({ msg }) => msg),
      ]).toEqual([8000, ['m7999', 'm7998'], ['m0', 'm1'], ['m4320', 'm4321', 'm4322']]);
      const { follower } = await get('poll');
      writeFileSync(path, lines(['new']), { flag: 'a' });
      await expect
        .poll(async () => (await get(`poll?follower=${follower}`)).records, { timeout: 20_000 })
        .toMatchObject([{ msg: 'new' }]);
    },
  );

  it('reads the counter file of another process', async () => {
    const { get } = await serve(
      ['--counters', join(ROOT, 'test/fixtures/counters-v1.ndjson')],
      null,
    );
    expect([(await get('info')).counters.alerts, await get('counters?interval=1d')]).toMatchObject([
      [{ alert: 'info@cart', max: 1 }],
      { rows: [{ counts: { topics: { ok: 1 } } }], breaches: [{ count: 2 }] },
    ]);
  });

  it('mounts under any path, in Express and in node:http', async () => {
    const store = createFileStore(join(tempFolder(), 'app.log'));
    const { log, pipeline } = startQuietly({
      outputs: [store],
      counters: { intervals: { minutes: [1] } },
    });
    log.info('a');
    const options = { logs: store, counters: pipeline.counters };
    for (const handler of [
      express().use('/admin/logs', createPanel(options)),
      createPanel({ ...options, basePath: '/admin/logs' }),
    ]) {
      const { url } = await listen(http.createServer(handler));
      const page = await fetch(`${url}/admin/logs?level=info`);
      expect([page.url, page.headers.get('content-security-policy')]).toEqual([
        `${url}/admin/logs/?level=info`,
        expect.stringContaining("script-src 'self'"),
      ]);
      const get = async (path) => (await fetch(new URL(path, page.url))).json();
      expect([await get('api/logs'), await get('api/counters')]).toMatchObject([
        { records: [{ msg: 'a' }] },
        { rows: [{ counts: { levels: { info: 1 } } }] },
      ]);
    }
    const { port } = await listen(
      http.createServer(
        createPanel({ ...options, authorize: (req) => req.headers.user === 'admin' }),
      ),
    );
    expect([
      await statusOf(port, '/api/logs'),
      await statusOf(port, '/api/logs', { user: 'admin', host: 'app.test' }),
    ]).toEqual([403, 200]);
  });
});
