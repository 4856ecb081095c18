import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { createLogger, withContext } from 'logferry';
import { requestLogger } from 'logferry/http';
import { createTagLogger } from 'logferry/tags';
import { createTopicLogger } from 'logferry/topics';
import { describe, expect, it } from 'vitest';
import { sendRequests } from '../../support/load.ts';
import { range, until } from '../../support/pipeline.ts';
import { parseLines, runApp } from '../../support/process.ts';
import { inSpan } from '../../support/tracing.ts';
import { APPS } from './apps.ts';
import { serve } from './serving.ts';

const other = createLogger({ name: 'db' });
const [traceId, spanId] = ['4bf92f3577b34da6a3ce929d0e0e4736', '00f067aa0ba902b7'];
const UUID = /^[0-9a-f]{8}-[0-9a-f-]{27}$/;
const JSON_TYPE = { 'content-type': 'application/json' };

describe.each(Object.keys(APPS))('%s', (framework) => {
  const route = framework === 'node:http' ? {} : { 'http.route': '/orders/:id' };

  it('logs one completion record under the semantic conventions', async () => {
    const { request, port, recorder } = await serve(framework);
    const { record } = await request('/orders/7?page=2', { headers: { 'user-agent': 'test' } });
    expect(record).toMatchObject({
      name: 'http',
      level: 'info',
      message: expect.stringMatching(/^GET \/orders\/7 200 \d+ms$/),
    });
    expect(record.fields).toEqual({
      req_id: expect.stringMatching(UUID),
      'http.request.method': 'GET',
      'url.path': '/orders/7',
      'url.query': 'page=2',
      'url.scheme': 'http',
      ...route,
      'http.response.status_code': 200,
      duration_ms: expect.any(Number),
      'server.address': '127.0.0.1',
      'server.port': port,
      'client.address': '127.0.0.1',
      'network.protocol.version': '1.1',
      'user_agent.original': 'test',
    });
    expect(recorder.records).toHaveLength(1);
  });

  it('puts the id and the incoming trace on what any logger writes, and prefers an active span', async () => {
    let inner;
    const { request, recorder } = await serve(framework, async ({ log }) => {
      log.info('own');
      await sleep(1);
      withContext({ step: 1 }, () => other.info('other'));
      createTagLogger().info('tag');
      createTopicLogger('lib').ok('topic');
      inner = await inSpan(() => log.info('in a span'));
    });
    await request('/orders/7', {
      body: '{"a":1}',
      headers: { ...JSON_TYPE, 'x-request-id': 'abc-1', traceparent: `00-${traceId}-${spanId}-01` },
    });
    const shared = { traceId, spanId, traceFlags: 1, fields: { req_id: 'abc-1' } };
    expect(recorder.records).toMatchObject([
      shared,
      shared,
      shared,
      shared,
      { ...shared, ...inner },
      shared,
    ]);
  });

  it('never mixes up 1,000 concurrent keep-alive requests', async () => {
    const waiting = [];
    const { port, recorder, completions } = await serve(
      framework,
      async ({ context, req, log }) => {
        const n = req.headers['x-request-id'];
        if (!n) return void other.info({ n: 'none' }, 'no id');
        context.log = log.child({ user: n });
        // The last to arrive runs the callbacks of all, in its own context, as a pool would.
        await new Promise((resolve) => {
          waiting.push(() => resolve(log.info({ n }, 'from a pool')));
          if (waiting.length === 1000) for (const callback of waiting.splice(0)) callback();
        });
        withContext({ n }, () => other.info('after'));
      },
    );
    await sendRequests(port, 3000, 1000, (n) => ({
      path: `/orders/${n}`,
      headers: n < 2000 ? { 'x-request-id': n } : {},
    }));
    await until(() => completions().length === 3000);
    const [given, generated] = [true, false].map((wanted) =>
      recorder.filter(({ fields }) => !UUID.test(fields.req_id) === wanted),
    );
    expect([
      given.length,
      generated.length,
      new Set(generated.map(({ fields }) => fields.req_id)).size,
    ]).toEqual([6000, 2000, 1000]);
    expect(
      given.filter(
        ({ fields }) =>
          (fields.n ?? fields.user) !== fields.req_id ||
          (fields.user && fields['url.path'] !== `/orders/${fields.user}`),
      ),
    ).toEqual([]);
    expect(generated.filter(({ fields }) => fields.user)).toEqual([]);
  });

  it('names a method that the conventions do not know _OTHER', async () => {
    const { request } = await serve(framework);
    expect((await request('/orders/7', { method: 'PURGE' })).record).toMatchObject({
      message: expect.stringMatching(/^PURGE /),
      fields: { 'http.request.method': '_OTHER', 'http.request.method_original': 'PURGE' },
    });
  });

  it('sets the level by status, and logs the error of a failed request', async () => {
    const { request } = await serve(framework, ({ req }) => {
      if (req.headers.fail) throw new TypeError('broken');
      return 404;
    });
    expect((await request()).record).toMatchObject({
      level: 'warn',
      fields: { 'http.response.status_code': 404 },
    });
    expect(await request('/orders/7', { headers: { fail: 1 } })).toMatchObject({
      status: 500,
      record: {
        level: 'error',
        fields: { ...route, 'error.type': '500', err: { name: 'TypeError', message: 'broken' } },
      },
    });
  });

  it('logs an aborted request once, with its notes', async () => {
    let [reached, answered] = [false, false];
    const { open, completions } = await serve(framework, async ({ res, thread }) => {
      thread.log('note', 'waiting');
      reached = true;
      await once(res, 'close');
      setImmediate(() => (answered = true));
    });
    const client = open();
    await until(() => reached);
    client.destroy();
    await until(() => answered);
    expect(completions()).toMatchObject([
      {
        level: 'warn',
        message: 'waiting',
        fields: { 'error.type': 'aborted', 'client.address': '127.0.0.1' },
      },
    ]);
    expect(completions()[0].fields).not.toHaveProperty(['http.response.status_code']);
  });

  it('takes hooks, a start record, paths to skip and timers', async () => {
    const options = {
      start: true,
      echoId: true,
      skip: ['/orders/health', /ping$/],
      generateId: () => 'made',
      level: ({ outcome }) => (outcome === 'started' ? undefined : 'error'),
      message: ({ outcome, path }) => `${outcome} ${path}`,
      fields: ({ status }) => ({ tenant: 'a', status }),
    };
    const { request, recorder } = await serve(
      framework,
      ({ log, req }) => {
        if (!req.headers.time) return;
        log.time('db');
        log.timeEnd('db');
        log.timeEnd('db');
      },
      options,
    );
    for (const path of ['/orders/health?a=1', '/orders/ping'])
      await request(path, { logged: false });
    expect((await request('/orders/7', { headers: { time: 1 } })).headers['x-request-id']).toBe(
      'made',
    );
    expect(recorder.records).toMatchObject([
      { level: 'info', message: 'started /orders/7', fields: { req_id: 'made' } },
      { level: 'info', fields: { label: 'db', duration_ms: expect.any(Number), req_id: 'made' } },
      { level: 'warn', fields: { label: 'db' } },
      { level: 'error', message: 'finished /orders/7', fields: { tenant: 'a', status: 200 } },
    ]);
  });

  it('masks secrets in the query, the headers and the bodies', async () => {
    const options = {
      requestHeaders: true,
      responseHeaders: ['Set-Cookie'],
      bodies: true,
      secrets: ['Tenant'],
    };
    const { request, recorder } = await serve(
      framework,
      ({ res }) => void res.setHeader('set-cookie', ['a=CANARY']),
      options,
      { redact: ['email'] },
    );
    const query =
      'access_token=CANARY&q=monkey&API%5Fkey=CANARY&code=CANARY&email=CANARY&next=%2Fa%3Fsig%3DCANARY';
    const headers = {
      ...JSON_TYPE,
      authorization: 'CANARY',
      cookie: 'CANARY',
      tenant: 'CANARY',
      referer: 'https://u:CANARY@a.test/?token=CANARY',
    };
    const { record } = await request(`/orders/7?${query}`, {
      headers,
      body: '{"user":{"name":"a","password":"CANARY","email":"CANARY"}}',
    });
    await request('/orders/7', {
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: 'a=1&passwd=CANARY',
    });
    expect(JSON.stringify(recorder.records)).not.toContain('CANARY');
    expect(record.fields).toMatchObject({
      'url.query': expect.stringContaining('&q=monkey&'),
      'http.request.header.content-type': ['application/json'],
      'http.response.header.set-cookie': ['[Redacted]'],
      'http.request.body.content': { user: { name: 'a' } },
      'http.response.body.content': { ok: true, token: '[Redacted]' },
    });
  });

  it("keeps every digit of a body's integers, and still masks it", async () => {
    const { request } = await serve(framework, undefined, { bodies: { request: true } });
    const body = '{"id":9007199254740993,"token":9007199254740993}';
    const { fields } = (await request('/orders/7', { headers: JSON_TYPE, body })).record;
    expect(fields['http.request.body.content']).toEqual({
      id: 9007199254740993n,
      token: '[Redacted]',
    });
  });

  it('caps a body, and still masks it', async () => {
    const { request } = await serve(framework, undefined, {
      bodies: { request: true, maxBytes: 60 },
    });
    const body = JSON.stringify({
      a: [1, 'x,]'],
      auth: { user: 'CANARY', more: 'x'.repeat(100_000) },
    });
    const { fields } = (await request('/orders/7', { headers: JSON_TYPE, body })).record;
    expect(Object.entries(fields).filter(([key]) => key.includes('.body.'))).toEqual([
      ['http.request.body.size', body.length],
      ['http.request.body.content', { a: [1, 'x,]'], auth: '[Redacted]' }],
      ['http.request.body.truncated', true],
    ]);
  });

  it.each([
    ['BAD'.repeat(50), `00-${'0'.repeat(32)}-${spanId}-01`],
    ['<BAD> "x"', `00-${traceId}-${spanId}-01-BAD`],
  ])(
    'replaces a bad id and traceparent, and never echoes them: case %#',
    async (id, traceparent) => {
      const { request } = await serve(framework, undefined, { echoId: true, requestHeaders: true });
      const reply = await request('/orders/7', { headers: { 'x-request-id': id, traceparent } });
      expect([reply.record.fields.req_id, reply.record.traceId]).toEqual([
        expect.stringMatching(UUID),
        undefined,
      ]);
      expect(JSON.stringify(reply)).not.toMatch(new RegExp(`BAD|${spanId}`));
    },
  );

  it('releases debug records, with their own times, only if the request fails', async () => {
    const handler = async ({ log, req }) => {
      log.trace('too low');
      for (const n of range(5)) other.debug({ n, enabled: other.debug() }, 'detail');
      await sleep(20);
      return Number(req.headers.status);
    };
    const { request, recorder, pipeline } = await serve(framework, handler, {
      debugOnFailure: { maxRecords: 3 },
    });
    await request('/orders/7', { headers: { status: 200 } });
    other.debug('outside');
    expect([recorder.records.length, other.debug()]).toEqual([1, false]);
    const { record } = await request('/orders/7', {
      headers: { status: 503, 'x-request-id': 'r' },
    });
    const released = recorder.filter({ level: 'debug' });
    expect(released.map(({ fields }) => fields)).toEqual(
      [2, 3, 4].map((n) => ({ req_id: 'r', n, enabled: true })),
    );
    expect(record.time - released[0].time).toBeGreaterThanOrEqual(15);
    expect([
      record.fields['logferry.held_dropped'],
      pipeline.counters.snapshot().levels.debug,
    ]).toEqual([2, 3]);
  });
});

it('still logs the request when a hook throws', async () => {
  const broken = () => {
    throw new Error('no');
  };
  const { request, said } = await serve('Koa', undefined, {
    level: broken,
    message: broken,
    fields: broken,
    generateId: broken,
    skip: broken,
  });
  expect(await request()).toMatchObject({ status: 200, record: { level: 'info' } });
  expect(said()).toContain("the request logger's level failed: no");
});

it('logs a request that a crash cuts off, with its debug records', async () => {
  const { stdout, code } = await runApp(
    { ndjson: true },
    `import http from 'node:http'; import { requestLogger } from 'logferry/http';
    const logRequest = requestLogger({ debugOnFailure: true });
    const server = http.createServer((req, res) => logRequest(req, res, () => { log.debug('detail'); throw new Error('crash'); }));
    server.listen(0, '127.0.0.1', () => http.get({ host: '127.0.0.1', port: server.address().port }));`,
  );
  expect([code, parseLines(stdout)]).toMatchObject([
    1,
    [
      { level: 60 },
      { msg: 'detail' },
      { level: 50, 'error.type': 'exit', err: { message: 'crash' } },
    ],
  ]);
});

it.each([
  [{ skip: '/a' }, 'requestLogger.skip'],
  [{ logger: console }, 'requestLogger.logger'],
  [{ bodies: { maxBytes: '1g' } }, 'requestLogger.bodies.maxBytes'],
  [{ thread: { groups: { a: { overlap: 'mean' } } } }, 'thread.groups.a.overlap'],
  [{ thread: { types: { a: { level: 'loud' } } } }, 'thread.types.a.level'],
  [{ thread: { types: { unexpected: null } } }, 'thread.types.unexpected'],
])('names a bad option, case %#', (options, name) => {
  expect(() => requestLogger(options)).toThrow(name);
});
