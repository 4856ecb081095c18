// Each way to adopt logferry, from the packed package, on the real libraries and the real Collector.
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { beforeAll, expect, it } from 'vitest';
import { launch, parseLines, ROOT } from '../support/process.ts';
import { startCollector } from './collector/collector.ts';
import { newApp, nodeOf, npmInstall, packed, writeFiles } from './installing.ts';

// Within the project, so that the app also finds the frameworks that the project has installed.
const APP = join(ROOT, '.cache/adopting');
const OURS = ['--import', 'logferry/register'];
const OFFICIAL = '@opentelemetry/auto-instrumentations-node/register';
const failed = { 'exception.message': 'the bank is away' };

beforeAll(async () => {
  rmSync(join(APP, 'node_modules/logferry'), { recursive: true, force: true });
  rmSync(join(APP, 'package-lock.json'), { force: true });
  writeFiles(APP, { 'package.json': '{ "private": true }' });
  const others = [
    '@opentelemetry/auto-instrumentations-node@0.82.0',
    'oldest-pino@npm:pino@9.10.0',
  ];
  await npmInstall(APP, '--ignore-scripts', packed(), ...others);
  cpSync(join(ROOT, 'examples/adopting'), APP, { recursive: true });
});

async function run(args, { files = {}, node = process.execPath } = {}) {
  writeFiles(APP, files);
  const collector = await startCollector();
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: collector.endpoint(),
    OTEL_NODE_RESOURCE_DETECTORS: 'env',
    OTEL_METRICS_EXPORTER: 'none',
  };
  const ending = await launch(node, args, { cwd: APP, env });
  return { ...ending, records: collector.records(), spans: collector.spans() };
}

const NO_CODE_RECORDS = [
  { scope: { name: 'console' }, body: 'listening on port 8080' },
  { scope: { name: 'shop' }, body: 'paid', attributes: { orderId: 7, card: '[Redacted]' } },
  { severity: 17, attributes: failed },
];

it('ships the logs of an ES module that knows nothing of logferry', async () => {
  const { stdout, records } = await run([...OURS, 'no-code.mjs']);
  expect(records).toMatchObject(NO_CODE_RECORDS);
  expect(stdout.trim().split('\n')).toHaveLength(2);
});

it('ships them from a bundle too', async () => {
  const [entry, outfile] = ['no-code.mjs', 'bundle.cjs'].map((name) => join(APP, name));
  await build({ entryPoints: [entry], outfile, bundle: true, minify: true, platform: 'node' });
  expect((await run([...OURS, 'bundle.cjs'])).records).toMatchObject(NO_CODE_RECORDS);
});

it('captures the oldest pino that publishes its lines', async () => {
  const files = { 'old.cjs': `require('oldest-pino')().error(new Error('the bank is away'))` };
  expect((await run([...OURS, 'old.cjs'], { files })).records).toMatchObject([
    { attributes: failed },
  ]);
});

it('ships the same on Node.js 20', async () => {
  const { stderr, records } = await run([...OURS, 'no-code.mjs'], { node: await nodeOf('20.19') });
  expect(stderr).not.toContain('logferry');
  expect(records).toMatchObject(NO_CODE_RECORDS);
});

const TRACED = `
  const http = require('node:http');
  const log = require('pino')();
  const server = http.createServer((req, res) => {
    console.log('from console');
    log.child({}).info({ password: 'CANARY' }, 'from pino');
    res.end();
  });
  server.listen(0, '127.0.0.1', () => {
    const { port } = server.address();
    http.get({ host: '127.0.0.1', port, agent: false }, (res) => res.resume().on('end', () => server.close()));
  });`;

it.each([
  ['before', ['-r', 'logferry/register', '-r', OFFICIAL]],
  ['after', ['-r', OFFICIAL, ...OURS]],
])('ships each record once, in its span, %s the official preload', async (_, flags) => {
  const ending = await run([...flags, 'traced.cjs'], { files: { 'traced.cjs': TRACED } });
  const { traceId, spanId } = ending.spans.find(({ kind }) => kind === 2);
  expect(ending.records).toMatchObject([
    { body: 'from console', traceId, spanId },
    { body: 'from pino', traceId, spanId },
  ]);
  expect(ending.records[1].attributes).toEqual({
    password: '[Redacted]',
    req_id: expect.any(String),
  });
  // The official instrumentation is at work: it adds the ids to pino's line.
  expect(ending).toMatchObject({ code: 0, stderr: '' });
  expect(ending.stdout).toMatch(new RegExp(`^from console\n{.*"trace_id":"${traceId}".*}\n$`));
});

it('ships from winston', async () => {
  const { stdout, records } = await run(['winston.mjs']);
  expect(records).toMatchObject([
    { body: 'paid', attributes: { orderId: 7, region: 'eu' } },
    { severity: 17, attributes: failed },
  ]);
  expect(parseLines(stdout)).toHaveLength(2);
});

it("ships Nest's own records and the app's, with their request", async () => {
  const { records } = await run(['nest.mjs']);
  const { req_id } = records.at(-1).attributes;
  expect(records[0]).toMatchObject({ scope: { name: 'NestFactory' } });
  expect(records.slice(-3)).toMatchObject([
    { scope: { name: 'OrdersController' }, body: 'refunding', attributes: { req_id, orderId: 7 } },
    { scope: { name: 'ExceptionsHandler' }, attributes: { req_id, ...failed } },
    {
      severity: 17,
      attributes: { req_id: expect.any(String), 'http.route': '/orders/:id/refund' },
    },
  ]);
});

it('ships from Hono', async () => {
  expect((await run(['hono.mjs'])).records).toMatchObject([
    { body: 'found' },
    { attributes: { 'http.route': '/orders/:id', 'http.response.status_code': 200 } },
  ]);
});

it("ships from Fastify, with createLogger() as its logger and a route's level", async () => {
  const source = `
    import Fastify from 'fastify';
    import { createLogger, start } from 'logferry';
    import { fastifyLogger } from 'logferry/http';
    start();
    const app = Fastify({ loggerInstance: createLogger() }).register(fastifyLogger());
    app.get('/health', { logLevel: 'silent' }, async () => '').get('/a', async () => '');
    for (const path of ['/health', '/a']) await app.inject(path);`;
  const { records } = await run(['fastify.mjs'], { files: { 'fastify.mjs': source } });
  expect(records).toContainEqual(
    expect.objectContaining({ attributes: expect.objectContaining({ 'http.route': '/a' }) }),
  );
  expect(JSON.stringify(records.map(({ attributes }) => attributes))).not.toContain('/health');
});

it('ships from the pino adapter under pino-http', async () => {
  const { stdout, records } = await run(['pino.mjs']);
  const req = { url: '/orders/7', headers: { cookie: '[Redacted]' } };
  expect(parseLines(stdout)).toMatchObject([{ msg: 'found', req }, { msg: 'request completed' }]);
  expect(records).toMatchObject([
    { body: 'found', attributes: { req } },
    { body: 'request completed' },
  ]);
});

it('ships from the pino adapter under nestjs-pino', async () => {
  const source = `
    import { Module } from '@nestjs/common';
    import { NestFactory } from '@nestjs/core';
    import { start } from 'logferry';
    import pino from 'logferry/compat/pino';
    import { Logger, LoggerModule } from 'nestjs-pino';
    start();
    class App {}
    Module({ imports: [LoggerModule.forRoot({ pinoHttp: { logger: pino() } })] })(App);
    const app = await NestFactory.create(App, { bufferLogs: true });
    app.useLogger(app.get(Logger));
    await app.listen(0, '127.0.0.1');
    await fetch(await app.getUrl() + '/nowhere');
    await app.close();`;
  const { stdout, records } = await run(['nest-pino.mjs'], { files: { 'nest-pino.mjs': source } });
  expect(records.map(({ body }) => body)).toEqual(parseLines(stdout).map(({ msg }) => msg));
  expect([records[0], records.at(-1)]).toMatchObject([
    { attributes: { context: 'NestFactory' } },
    { body: 'request completed', attributes: { res: { statusCode: 404 } } },
  ]);
});

it('loads every entry in an app with none of those libraries, and names what a transport needs', async () => {
  const app = await newApp(packed());
  const source = `
    for (const name of ['register', 'winston', 'nest', 'http']) require('logferry/' + name);
    const pino = require('logferry/compat/pino');
    pino({ transport: { target: 'pino/file' } }).info('written');
    for (const target of ['pino-pretty', 'pino-roll'])
      try { pino.transport({ target }); } catch (error) { console.error(error.message); }`;
  writeFiles(app, { 'app.cjs': source });
  const { stdout, stderr } = await launch(process.execPath, ['app.cjs'], {
    cwd: app,
    env: { NODE_PATH: '' },
  });
  expect(parseLines(stdout)).toMatchObject([{ msg: 'written' }]);
  expect(stderr).toMatch(/npm install pino pino-roll\n.*npm install pino-pretty\n$/);
});
