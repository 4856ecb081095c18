// What is peculiar to one framework. requests.test.ts has what they share.
import { once } from 'node:events';
import { serve } from '@hono/node-server';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { fastifyLogger, honoLogger } from 'logferry/http';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startRecording, startShipping, until } from '../../support/pipeline.ts';
import { parseLines, runScript } from '../../support/process.ts';

it("honours the logLevel of a Fastify route, and of a plugin's routes", async () => {
  const { messages } = startRecording();
  const app = Fastify().register(fastifyLogger({ message: ({ path }) => `done ${path}` }));
  const handler = async ({ log, url }) => (log.debug(`debug ${url}`), log.warn(`warn ${url}`), '');
  for (const logLevel of ['silent', 'warn', 'debug'])
    app.get(`/${logLevel}`, { logLevel }, handler);
  app.get('/plain', handler);
  app.register(async (plugin) => void plugin.get('/inner', handler), { logLevel: 'error' });
  for (const path of ['/silent', '/warn', '/inner', '/debug', '/plain']) await app.inject(path);
  await until(() => messages().includes('done /plain'));
  expect(messages()).toEqual([
    'warn /warn',
    'debug /debug',
    'warn /debug',
    'done /debug',
    'warn /plain',
    'done /plain',
  ]);
});

describe("Hono on the web's Request and Response alone", () => {
  it('logs the route, also when a middleware answers, and none for a 404', async () => {
    const { recorder } = startRecording();
    const app = new Hono().use(honoLogger({ echoId: true }), honoLogger());
    app.use('/admin/*', async (c, _next) => c.text('no', 401));
    app.get('/admin/:page', (c) => c.text('yes'));
    app.route(
      '/v1',
      new Hono().get('/go/:id', () => Response.redirect('https://a.test/')),
    );
    const reply = await app.request('https://shop.test:8443/v1/go/1?a=1');
    for (const path of ['/admin/users', '/nowhere']) await app.request(path);
    const fields = recorder.records.map((record) => record.fields);
    expect(fields[0]).toMatchObject({
      req_id: reply.headers.get('x-request-id'),
      'url.scheme': 'https',
      'url.path': '/v1/go/1',
      'url.query': 'a=1',
      'server.address': 'shop.test',
      'server.port': 8443,
    });
    expect(fields.map((one) => [one['http.route'], one['http.response.status_code']])).toEqual([
      ['/v1/go/:id', 302],
      ['/admin/:page', 401],
      [undefined, 404],
    ]);
  });

  it('samples bodies without changing them, and ends with the streamed one', async () => {
    const { recorder } = startRecording();
    const app = new Hono().use(honoLogger({ bodies: true, fields: ({ res }) => ({ ok: res.ok }) }));
    app.post('/', (c) => new Response(c.req.raw.body, { headers: c.req.raw.headers }));
    const reply = await app.request('/', { method: 'POST', body: 'héllo' });
    expect(recorder.records).toEqual([]);
    expect(await reply.text()).toBe('héllo');
    await (await app.request('/', { method: 'POST', body: 'unread' })).body.cancel();
    expect(recorder.records.map(({ fields }) => fields)).toMatchObject([
      { ok: true, 'http.request.body.content': 'héllo', 'http.response.body.size': 6 },
      { 'error.type': 'aborted' },
    ]);
  });

  it('logs a request whose client leaves, and an error that its handler throws on', async () => {
    const { recorder } = startRecording();
    const client = new AbortController();
    const app = new Hono().use(honoLogger());
    app.get('/leave', (c) => (client.abort(), c.text('late')));
    app.get('/throw', () => Promise.reject(new Error('first')));
    app.onError(() => Promise.reject('plain'));
    await app.request('/leave', { signal: client.signal });
    await expect(app.request('/throw')).rejects.toBe('plain');
    expect(recorder.records).toMatchObject([
      { level: 'warn', fields: { 'error.type': 'aborted' } },
      { level: 'error', fields: { 'http.response.status_code': 500, err: 'plain' } },
    ]);
  });

  it('asks the runtime to wait until the record is delivered', async () => {
    const { receiver } = await startShipping({ otlp: { batch: { delay: 60_000 } } });
    const waits = [];
    const app = new Hono().use(honoLogger()).get('/', (c) => c.text('ok'));
    await app.request('/', {}, {}, { waitUntil: (work) => waits.push(work) });
    await Promise.all(waits);
    expect(receiver.records).toMatchObject([{ attributes: { 'http.route': '/' } }]);
  });
});

it('takes the known methods from the environment', async () => {
  const source = `
    import { Hono } from 'hono';
    import { honoLogger } from 'logferry/http';
    const app = new Hono().use(honoLogger());
    for (const method of ['PURGE', 'POST']) await app.request('/', { method });`;
  const env = { OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS: 'GET, PURGE' };
  const lines = parseLines((await runScript(source, { env })).stdout);
  expect(lines.map((line) => line['http.request.method'])).toEqual(['PURGE', '_OTHER']);
});

it.each([
  ['has sent', (outgoing) => outgoing.end('raw')],
  ['is about to send', (outgoing) => setTimeout(() => outgoing.end('raw'), 20)],
])('echoes no id on a response that a Hono handler %s by itself', async (_, answer) => {
  const { recorder } = startRecording();
  const printed = vi.spyOn(console, 'error');
  const app = new Hono().use(honoLogger({ echoId: true }));
  app.get('/', (c) => (answer(c.env.outgoing), RESPONSE_ALREADY_SENT));
  const server = serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' });
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const reply = await fetch(`http://127.0.0.1:${server.address().port}/`);
  expect([await reply.text(), reply.headers.has('x-request-id')]).toEqual(['raw', false]);
  await until(() => recorder.records.length === 1);
  expect(printed).not.toHaveBeenCalled();
});
